"""What is particular to the exports of known meters, portals and weather services."""
