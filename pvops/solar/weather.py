"""The light and warmth that reach a place."""

from enum import StrEnum


class Basis(StrEnum):
    """What an expectation rests on, best first."""

    SENSOR = "sensor"
    WEATHER_SERVICE = "weather_service"
    NEIGHBOURS = "neighbours"
    CLEAR_SKY = "clear_sky"
