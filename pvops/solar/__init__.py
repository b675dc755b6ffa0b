"""The physics: systems, series, weather, modelled output and the methods that calibrate it. No Django."""

from pvops.solar import _aliases  # noqa: F401
