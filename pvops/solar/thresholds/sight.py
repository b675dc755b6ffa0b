"""The thresholds by which readings are held to be recent, and able to show trouble."""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical


@dataclass(frozen=True)
class SightThresholds(Thresholds):
    fresh_days: int = empirical(14, "days", "Older readings that come by hand tell how a system was, and not how it is")
    recent_days: int = empirical(7, "days", "The last days of the readings, in which it must be seen to work")
    min_recent_yield: float = empirical(1.0, "kWh/kWp", "With less in those days, a fault looks like darkness or snow")
    min_read_days: int = empirical(4, "days", "How many of the latest days need readings, as after a long silence")
    held_days: int = empirical(30, "days", "The latest days, in which an export limit may hide a loss")
    max_held: float = empirical(0.7, "of their output", "It does if more was given at the limit")
    min_history_days: int = empirical(14, "days", "With fewer days of output, its usual level is not known")
    min_day_yield: float = empirical(0.1, "kWh/kWp", "What makes a day of output")
    max_interval_days: float = empirical(2.0, "days", "Longer readings hide short stops and small losses")


SIGHT = SightThresholds()
