"""The physics and its values: systems, series, weather and expected output. No Django."""
