"""The thresholds by which a standstill is found, and a stopped inverter is told from a buried roof."""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical, physical


@dataclass(frozen=True)
class StandstillThresholds(Thresholds):
    min_light: float = empirical(0.04, "kW/kWp of healthy output", "In less light an inverter may be asleep")
    over_clear: float = physical(1.5, "× a clear sky", "No sky gives more, whatever a basis says at dusk")
    stopped: float = empirical(0.02, "of healthy output", "No cloud is darker")
    running: float = empirical(0.05, "of healthy output", "A smaller reading does not end a stop")
    flicker_hours: int = empirical(4, "h", "An inverter that runs for no longer between two stops has not recovered")
    bare: float = empirical(0.8, "of healthy output", "A roof that gives so much is bare")
    good_output: float = empirical(0.15, "kW/kWp", "In less light, output does not show that a roof is bare")
    strong: float = empirical(0.2, "kW/kWp", "Snow does not take so much output to nothing while the light lasts")
    onset_hours: int = physical(2, "h", "A stop begins within an hour, so it takes two to see what it fell from")
    slide_hours: int = empirical(3, "h", "Snow leaves alike roofs within so many hours of sun of each other")
    tilt_margin: float = empirical(5.0, "°", "A sibling that is no steeper than this keeps its snow as long")
    winter_sun: float = empirical(25.0, "° at noon", "Under a lower sun snow lies on, and a warm place has none")
    dim: float = empirical(0.35, "of healthy output", "Snow falls from cloud that lets no more through")
    dim_for: float = empirical(0.25, "of the day's light", "Output for a shorter time says nothing of the sky")
    thaw_days: int = empirical(2, "days", "Snow outlasts a thaw by no more")


STANDSTILL = StandstillThresholds()
