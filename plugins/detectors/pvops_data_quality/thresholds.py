"""The thresholds by which data trouble is reported. An operator adjusts them under [data_quality].

Those by which readings are flagged in the first place belong to cleaning: see `CLEANING`.
"""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical


@dataclass(frozen=True)
class GapThresholds(Thresholds):
    min_days: float = empirical(
        1.5, "days of daylight", "The shortest gap; loggers drop shorter spells all the time", adjustable=(0.3, 60)
    )
    min_piece_days: float = empirical(0.3, "days of daylight", "A shorter piece is no part of a gap")
    max_apart_hours: int = empirical(48, "h", "Pieces that are closer are one gap")
    min_envelope_output: float = empirical(0.04, "kW/kWp under a clear sky", "In less light a logger may be asleep")
    min_healthy_output: float = empirical(0.015, "kW/kWp", "The same in the weather that there was")
    min_healthy_yield: float = empirical(0.15, "kWh/kWp a day", "On a darker day it may not wake at all")
    min_clearsky: float = empirical(500.0, "Wh/m² a day", "The same under a clear sky, for a day without weather")


@dataclass(frozen=True)
class FlagThresholds(Thresholds):
    firm_clock_days: int = empirical(21, "days", "Until then, the next days can still clear a clock that seems wrong")
    min_sensor_count: int = empirical(
        3, "days or readings", "So many that a light sensor got wrong are reported", adjustable=(1, 365)
    )
    max_apart_days: int = empirical(14, "days", "Flags of one cause that are closer have one origin")


@dataclass(frozen=True)
class DataQualityThresholds(Thresholds):
    gaps: GapThresholds = GapThresholds()
    flags: FlagThresholds = FlagThresholds()


THRESHOLDS = DataQualityThresholds()
