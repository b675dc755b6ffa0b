"""The thresholds by which an export limit, and switching off at negative prices, are recognised."""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical, physical


@dataclass(frozen=True)
class CeilingThresholds(Thresholds):
    flat: float = empirical(0.01, "of the limit", "How closely a controller holds an hour's mean to its limit")
    flat_hours: int = physical(3, "h", "A day with so many level hours at its top; noon alone gives two")
    min_days: int = empirical(5, "days", "So many days must be level at one value")
    min_level_share: float = empirical(0.3, "of the days that reach it", "Clear noons are level less often")
    band: tuple[float, float] = empirical((0.95, 1.05), "of the limit", "An hour inside it was at the limit")
    min_unmetered: float = empirical(0.25, "kW/kWp", "A lower limit must be on record, or show at the grid meter")
    under_top: float = empirical(0.85, "of what the inverters can give", "A higher ceiling is their own")
    min_rating: float = empirical(0.6, "kW/kWp", "Inverters without a recorded rating can give at least this")
    min_limit: float = empirical(0.03, "kW/kWp", "A lower ceiling counts as zero")
    gain_light: float = empirical(100.0, "W/m²", "In more light than this, free hours show what the modules give")
    gain_quantile: float = empirical(0.75, "quantile", "Of those hours' output for their light")


@dataclass(frozen=True)
class ZeroExportThresholds(Thresholds):
    spill: float = empirical(0.25, "of the output", "What passes the meter either way, since load varies in the hour")
    exact: float = empirical(0.06, "of the output", "A controller keeps most of such hours within this")
    min_import: float = empirical(0.02, "kW", "A building that takes less in the dark runs on a battery")
    min_days: int = empirical(10, "days", "On so many days, output must have followed the load")
    min_hours: int = empirical(3, "h", "for so many hours")
    min_days_by_grid: int = empirical(45, "days", "The shortest such time that a grid meter alone can show")
    full_sun: float = empirical(600.0, "W/m²", "A clear sky that gives more would let a free system near its peak")
    low_sun: tuple[float, float] = empirical((100.0, 300.0), "W/m²", "The clear sky of morning and evening")
    best_quantile: float = empirical(0.75, "quantile", "The hours that stand for good weather")
    max_growth: float = physical(1.4, "ratio", "Of output from low to full sun, while the light grows threefold")
    output_range: tuple[float, float] = empirical((0.03, 0.3), "kW/kWp", "The load that such output follows")


@dataclass(frozen=True)
class PriceThresholds(Thresholds):
    max_price: float = physical(0.0, "a kWh", "At this price or less, selling earns nothing")
    light: float = empirical(100.0, "W/m²", "Under a dimmer clear sky, no output tells nothing")
    habit: float = empirical(0.6, "quantile", "Of the spells around a stop, those above it must have stops too")
    deep_dip: float = empirical(0.6, "of the hours beside it", "Output that is turned down usually falls under this")
    spells: int = empirical(11, "spells", "Of negative prices; a deep dip in most of them is a habit")


@dataclass(frozen=True)
class CurtailmentThresholds(Thresholds):
    ceiling: CeilingThresholds = CeilingThresholds()
    zero: ZeroExportThresholds = ZeroExportThresholds()
    price: PriceThresholds = PriceThresholds()


CURTAILMENT = CurtailmentThresholds()
