"""The thresholds of the outage detector. An operator adjusts them under [outage]."""

from dataclasses import dataclass

from pvops.sdk import Basis
from pvops.solar.thresholds import Thresholds, empirical, physical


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
class SilenceThresholds(Thresholds):
    max_stop_hours: int = empirical(48, "h", "After a longer stop, silence is taken to be more of it")
    min_hours: int = empirical(36, "h", "So is a shorter silence")
    margin_hours: int = empirical(12, "h", "Each end of a silence is left out, since loggers wake at their own times")
    max_logged: float = empirical(0.1, "of the hours", "With more readings from any inverter, the logger was working")


@dataclass(frozen=True)
class OutageThresholds(Thresholds):
    min_loss: float = empirical(
        0.9, "kWh/kWp", "The assured loss from which a stop is an outage: a few bright hours", adjustable=(0.1, 20)
    )
    min_daylight: float = empirical(
        0.7, "of a clear day's energy", "A stop that ends sooner is a trip", adjustable=(0.1, 3)
    )
    min_healthy_output: float = empirical(0.04, "kW/kWp", "In less light an inverter may be asleep")
    long_interval: float = physical(0.1, "days", "Longer readings are spread over their hours by the light")
    long_standstill: float = empirical(0.01, "of healthy output", "What such a reading may show while nothing is given")
    likely_loss: float = empirical(1.5, "× min_loss", "From here an outage is likely, not just suspected")
    likely_loss_in_snow: float = empirical(4.0, "× min_loss", "The same where snow could explain all of it")
    confirmed_hours: int = empirical(48, "h", "A likely outage that lasts so long is confirmed, given weather")
    partial_hour: float = empirical(0.7, "of healthy output", "An hour beside a stop that gave less was lost in part")
    together: float = empirical(0.85, "of their span", "Inverters that each stop for so long have one outage")
    assured_share: AssuredShare = AssuredShare()
    trips: TripThresholds = TripThresholds()
    silence: SilenceThresholds = SilenceThresholds()


THRESHOLDS = OutageThresholds()
