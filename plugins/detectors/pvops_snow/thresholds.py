"""The thresholds of the snow detector. An operator adjusts them under [snow].

The performance index is measured output over what a bare roof would have given. Without weather there is only the
clear-sky index: output over what the same kWp would give on level ground under a clear sky, which is what a roof
follows under cloud.
"""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical, physical


@dataclass(frozen=True)
class CoverageThresholds(Thresholds):
    min_snowfall: float = empirical(0.1, "cm/h", "Covers the modules; pvlib's 1 misses a day of steady snowfall")
    step_hours: int = empirical(4, "h", "The model's time step, since it is only asked about whole days")
    min_depth: float = empirical(1.0, "cm", "So much snow on the ground is a record of snow")
    days_before: int = empirical(2, "days", "and so is modelled cover this long before a spell")


@dataclass(frozen=True)
class BareRoofThresholds(Thresholds):
    min_weather_coverage: float = empirical(0.5, "of the day's light", "What weather data must cover to count")
    min_bare_days: int = empirical(14, "days", "With fewer days free of snow, calibration has learnt the snow")
    best_day_quantile: float = empirical(0.9, "quantile", "Of the days' ratios to the model: the scale in that case")
    rated_scale: tuple[float, float] = empirical((0.8, 1.1), "ratio", "The range of that scale, given a recorded size")


@dataclass(frozen=True)
class DayThresholds(Thresholds):
    covered_index: float = empirical(
        0.5, "performance index", "A day under it counts as covered by snow", adjustable=(0.1, 0.7)
    )
    cleared_index: float = empirical(0.72, "performance index", "A day over it is bare")
    covered_clearsky_index: float = empirical(0.03, "clear-sky index", "Without weather: darker than any cloud")
    cleared_clearsky_index: float = empirical(0.15, "clear-sky index", "Without weather, a day over it is bare")
    long_interval: float = empirical(2.0, "days", "Longer readings mix days with and without snow")
    long_covered_index: float = empirical(0.3, "performance index", "Without weather, such a reading is then covered")
    long_cleared_index: float = empirical(0.5, "performance index", "and over this it is bare")
    min_yield_sensor: float = empirical(0.04, "kWh/kWp a day", "A darker day by a sensor is not judged")
    min_yield_weather: float = empirical(0.12, "kWh/kWp a day", "The same by other weather data, which err more")
    min_clearsky_yield: float = empirical(0.8, "kWh/kWp a day", "The same by the clear sky, without weather")
    blackout_index: float = empirical(0.004, "clear-sky index", "A day under it gave next to nothing, and is judged")
    blackout_clearsky_yield: float = empirical(0.1, "kWh/kWp a day", "if the clear sky would have given this much")


@dataclass(frozen=True)
class SpellThresholds(Thresholds):
    days_before: int = empirical(30, "days", "The time before a spell that shows the level it fell from")
    min_level_before: float = empirical(0.6, "performance index", "A lower level before it counts as this")
    waking: float = empirical(0.02, "kWh/kWp a day", "What an inverter may lose in dim light, before it wakes")
    sensor_error: float = empirical(1.0, "log ratio", "The most by which a sensor overstates one winter day")
    weather_error: float = empirical(2.6, "log ratio", "The same for other weather data")
    season_error: float = empirical(3.2, "log ratio", "The same for the season's mean, without weather")
    bias: float = empirical(0.45, "log ratio", "What any basis may overstate for weeks, under a low sun")
    firm_margin: float = empirical(1.3, "× those errors", "A spell that is less dark is only suspected")
    firm_loss: float = empirical(2.0, "× the least loss", "and so is one that cost less")
    thaw: float = physical(1.5, "°C", "On a day with a higher mean, snow that lets light through is melting")
    max_melting_days: int = empirical(4, "days", "It lasts no longer, unless more is known to fall")


@dataclass(frozen=True)
class SnowThresholds(Thresholds):
    min_loss: float = empirical(
        0.5, "kWh/kWp", "What snow must cost in one day; a spell of n days needs 1/n of it", adjustable=(0.1, 100)
    )
    day: DayThresholds = DayThresholds()
    spell: SpellThresholds = SpellThresholds()
    coverage: CoverageThresholds = CoverageThresholds()
    bare_roof: BareRoofThresholds = BareRoofThresholds()


THRESHOLDS = SnowThresholds()
