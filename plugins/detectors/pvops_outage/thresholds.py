"""The thresholds of the outage detector. An operator adjusts them under [outage]."""

from dataclasses import dataclass

from pvops.sdk import Basis
from pvops.solar.thresholds import Thresholds, empirical


@dataclass(frozen=True)
class AssuredShare(Thresholds):
    """How much of the healthy output would have come even if the basis overstates the light."""

    sensor: float = empirical(1.0, "of healthy output", "By a sensor on the site")
    weather_service: float = empirical(0.7, "of healthy output", "By a weather service")
    neighbours: float = empirical(0.8, "of healthy output", "By other inverters or nearby systems")
    clear_sky: float = empirical(0.55, "of healthy output", "Without weather, when the day may have been very dark")

    def of(self, basis: Basis) -> float:
        return getattr(self, basis.name.lower())


@dataclass(frozen=True)
class TripThresholds(Thresholds):
    min_loss: float = empirical(0.3, "kWh/kWp", "The assured loss from which a short stop counts", adjustable=(0.05, 5))
    min_count: int = empirical(4, "trips", "So many short stops are one finding", adjustable=(2, 50))
    max_apart_days: int = empirical(7, "days", "Short stops that are no further apart have one cause")


@dataclass(frozen=True)
class OutageThresholds(Thresholds):
    min_loss: float = empirical(
        0.5, "kWh/kWp", "The assured loss from which a stop is an outage: a bright hour or two", adjustable=(0.1, 20)
    )
    min_hours: int = empirical(2, "h", "A shorter stop that is over may be a power cut or a service visit")
    max_apart_hours: int = empirical(24, "h", "An inverter that stops again so soon has the same outage")
    likely_loss: float = empirical(2.5, "× min_loss", "From here an outage is likely, not just suspected")
    long_hours: int = empirical(48, "h", "A longer stop is no trip, and is confirmed if the light is known")
    partial_hour: float = empirical(0.7, "of healthy output", "An hour beside a stop that gave less was lost in part")
    partial_hours: int = empirical(2, "h", "So many of them on either side belong to it")
    apart_hours: int = empirical(2, "h", "Inverters stopped together if one ran without the other for no longer")
    apart_share: float = empirical(0.15, "of the stopped hours", "or for no more than this")
    assured_share: AssuredShare = AssuredShare()
    trips: TripThresholds = TripThresholds()


THRESHOLDS = OutageThresholds()
