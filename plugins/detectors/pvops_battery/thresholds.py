"""The thresholds of the battery detector. An operator adjusts them under [battery]."""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical


@dataclass(frozen=True)
class BatteryThresholds(Thresholds):
    min_days: int = empirical(
        4, "days", "So many with a surplus that the battery left alone give a finding", adjustable=(2, 60)
    )
    likely_days: float = empirical(1.75, "× min_days", "From here it is likely, not just suspected")
    usual_days: int = empirical(10, "days", "So many of the busiest days show what a real cycle is")
    usual_quantile: float = empirical(0.9, "quantile", "Of the days with a real cycle: the usual one")
    min_cycle_kwh: float = empirical(0.5, "kWh", "A smaller cycle is only the upkeep of a reserve")
    min_cycle_pct: float = empirical(10.0, "% of charge", "The same, by the state of charge")
    cycling: float = empirical(0.25, "of the usual cycle", "A day with more shows that the battery works")
    idle: float = empirical(0.1, "of the usual cycle", "Standby and balancing take no more")
    min_hours: int = empirical(18, "h", "What a day's readings must cover to show that it was idle")
    surplus: float = empirical(0.5, "of the usual cycle", "So much export would have made it cycle")
    need: float = empirical(0.25, "of the usual cycle", "With less import, the building had no use for it")
    usual_kwh: float = empirical(1.0, "kWh/kWp", "The usual cycle, where only the state of charge is read")
    bright_quantile: float = empirical(0.5, "quantile", "Without export: of production on the days when it cycled")
    habit_days: int = empirical(20, "days", "The last that gave it the chance, which show whether it used to cycle")
    min_habit: int = empirical(7, "days", "On so many of them it must have cycled, and on most")
    silent_days: int = empirical(3, "days", "After so many without its readings, the reader is told")


THRESHOLDS = BatteryThresholds()
