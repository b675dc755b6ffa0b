"""The thresholds of the detectors that have only a grid meter. An operator adjusts them under [grid_meter]."""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical


@dataclass(frozen=True)
class OutageThresholds(Thresholds):
    min_surprisal: float = empirical(
        7.5, "−ln(chance)", "How unlikely a spell without export must be for a working system", adjustable=(3, 100)
    )
    likely_surprisal: float = empirical(1.6, "× min_surprisal", "From here an outage is likely, not just suspected")
    day_weight: float = empirical(0.8, "ratio", "Dull days come in runs, so each counts for less")
    min_export: float = empirical(0.001, "kW/kWp", "More export shows that the system works")
    dip: tuple[float, float] = empirical(
        (0.25, 0.75), "of the base load", "A day's lowest import: from where it does not count to where it does in full"
    )
    plain_dip: tuple[float, float] = empirical((0.1, 0.4), "of the base load", "The same with weather and no battery")
    min_alive: float = empirical(0.5, "of the bright hours", "Two outages are one with a surplus in fewer between them")
    min_revival: float = empirical(0.05, "of healthy output", "And with less export than this")
    daily_dip: tuple[float, float] = empirical((0.6, 1.1), "of the daily load", "As `dip`, for a day's total import")
    best_hour_lead: float = empirical(1.4, "ratio", "A dull day's best hour is so much brighter than its total")
    still_hours: int = empirical(2, "h", "So many without import or export are an empty building, not a balance")
    max_weak_share: float = empirical(0.74, "of the healthy level", "A better day between two outages parts them")
    storage: float = empirical(0.25, "kW/kWp", "What a battery can take all through a day, where import is not known")
    unseen_load: float = empirical(0.5, "of the base load", "The least load in an hour whose import is known")
    load_margin: float = empirical(0.02, "kW/kWp", "What output must exceed the load by for export to show")
    model_derate: float = empirical(0.9, "of modelled output", "What an uncalibrated system can be trusted to give")
    weather_exponent: float = empirical(2.5, "exponent", "Chance that the best hour is under x of the weather's: xⁿ")
    sensor_exponent: float = empirical(2.0, "× that exponent", "A sensor on the site errs far less")
    clearsky_terms: tuple[tuple[float, float], ...] = empirical(
        ((0.6, 1.2), (0.4, 4)), "weight, exponent", "The same against the clear sky: the sum of weight × xⁿ"
    )
    min_chance: float = empirical(0.02, "chance", "Any one day can be very dark or very busy")


@dataclass(frozen=True)
class WeaknessThresholds(Thresholds):
    max_index: float = empirical(
        0.62, "of the healthy level", "Best hours under it are weak; load hides a smaller loss", adjustable=(0.2, 0.8)
    )
    doubtful_band: float = empirical(0.12, "of the healthy level", "Best hours up to this much higher say little")
    strong_hour: float = empirical(0.3, "kW/kWp under a clear sky", "The hours that are looked at")
    min_strong_hours: int = empirical(2, "h", "How many of them with export a day needs")
    best_hour_quantile: float = empirical(0.85, "quantile", "What counts as a day's best hour")
    overcast_index: float = empirical(0.5, "clear-sky index", "A day that weather shows to be dimmer is left out")
    min_days: int = empirical(14, "days", "What it takes to tell the healthy level")
    healthy_quantile: float = empirical(0.9, "quantile", "Of the days' best hours: the healthy level")
    min_rated_level: float = empirical(0.55, "of the clear-sky model", "With a recorded size, less was never healthy")
    rated_level: float = empirical(0.95, "of the clear-sky model", "The healthy level in that case")
    weak_day: float = empirical(0.9, "log-likelihood", "What a weak day says, where weather shows that it was bright")
    weak_day_clearsky: float = empirical(0.35, "log-likelihood", "The same without weather, when it may be cloud")
    doubtful_day: float = empirical(-0.3, "log-likelihood", "What a day in the doubtful band says")
    strong_day: float = empirical(-4.0, "log-likelihood", "What a better day says: a weak system never has one")
    penalty: float = empirical(5.0, "log-likelihood", "What a start or an end of weakness costs")
    likely_share: float = empirical(0.35, "of the healthy level", "No load hides so much, so a lower spell is likely")
    remaining_quantile: float = empirical(0.85, "quantile", "Of a weak spell's best hours: what it can still give")


@dataclass(frozen=True)
class GridMeterThresholds(Thresholds):
    min_exporting: float = empirical(
        0.05, "of the days", "Of those without import: with export on fewer, it is held at zero"
    )
    outage: OutageThresholds = OutageThresholds()
    weakness: WeaknessThresholds = WeaknessThresholds()


THRESHOLDS = GridMeterThresholds()
