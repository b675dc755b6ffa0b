"""The thresholds by which new days are let pass without a full analysis."""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical


@dataclass(frozen=True)
class ScreenThresholds(Thresholds):
    window_days: int = empirical(42, "days", "What the screen looks at: the time between two fits, and a margin")
    refit_days: int = empirical(30, "days", "Evidence that the window cannot hold waits no longer than this")
    min_fitted_days: int = empirical(60, "days", "A calibration on fewer still moves with each new day")
    unsettled_days: int = empirical(3, "days", "The last days of a full analysis, which are judged again")
    late_weather_days: int = empirical(7, "days", "In which a service still fills in and corrects its weather")
    young_days: int = empirical(14, "days", "A younger finding may yet move, and its depth is not known")
    alarm: float = empirical(0.6, "of what a finding needs", "So much evidence of a loss calls for a full analysis")
    recovery: float = empirical(0.45, "of what an end costs", "And so much evidence that a loss is over")


SCREEN = ScreenThresholds()
