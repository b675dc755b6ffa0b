"""The thresholds of the underperformance detector. An operator adjusts them under [underperformance].

How deep a lasting loss must be belongs to calibration: see `CALIBRATION.min_detectable_loss`.
"""

from dataclasses import dataclass

from pvops.solar.thresholds import Curve, Thresholds, empirical


@dataclass(frozen=True)
class ResidualThresholds(Thresholds):
    max_explained: float = empirical(0.2, "of the day's healthy output", "The rest of a day that lost more says little")
    min_claimed: float = empirical(0.005, "log ratio", "A day with more is one on which an earlier finding claims loss")
    excess_days: int = empirical(91, "days", "The window that shows a claim to be larger than the loss")
    excess_quantile: float = empirical(0.7, "quantile", "What counts as the level in that window")
    clear_index: float = empirical(0.7, "clear-sky index", "Nearby roofs are asked only on days that were this bright")
    clear_roughness: float = empirical(0.1, "of the day's energy", "and on which its own curve was this smooth")


@dataclass(frozen=True)
class DropThresholds(Thresholds):
    max_apart_days: int = empirical(3, "days", "Drops that are no further apart are one")
    min_added_days: int = empirical(21, "days", "What a worse witness must add to a drop that is already known")
    likely_depth: float = empirical(0.31, "share", "A loss so deep is seldom misjudged cloud")
    plain_depth: float = empirical(0.6, "share", "A loss so deep needs no sunshine to be likely")
    plain_days: int = empirical(30, "days", "once it has lasted for so many without snow")
    standby_depth: float = empirical(0.9, "share", "In a deeper loss, the inverter's own use hides what is left")
    sunny_days: int = empirical(3, "days", "Nor is one that so many sunny days have shown")
    sunny_index: float = empirical(
        0.55, "clear-sky index", "What a sensor or a twin needs; other bases need no cloud at all"
    )
    grown: float = empirical(1.2, "of the recorded size", "A system whose best days give more has been extended")
    full: float = empirical(0.85, "of the recorded size", "if it gave this much before")
    min_seen: float = empirical(0.6, "of its days", "What another basis must have seen to overrule it")
    min_confirmed: float = empirical(0.5, "of its depth", "A better basis that saw less of the loss overrules it")
    min_own: float = empirical(0.25, "of its depth", "If a sensor saw less, the siblings rose and this did not fall")
    other_fault_quantile: float = empirical(0.3, "quantile", "Of the days' claimed losses: another fault's size")
    other_fault: float = empirical(1.3, "× its depth", "During a larger fault, a drop is the error in that one's loss")


@dataclass(frozen=True)
class IntermittentThresholds(Thresholds):
    min_days: int = empirical(6, "days", "So many bad days are a loss that comes and goes", adjustable=(2, 60))
    min_sigmas: float = empirical(5.0, "σ", "How far under its healthy level a bad day lies")
    min_tolerances: float = empirical(1.8, "× the tolerance", "and at least this far")
    max_apart_days: int = empirical(8, "days", "Bad days that are no further apart have one cause")


@dataclass(frozen=True)
class BriefThresholds(Thresholds):
    losses: tuple[float, float, float] = empirical((0.4, 3.5, 0.12), "log ratio", "The least, the most, and the step")
    min_light: float = empirical(0.06, "kW/kWp", "Hours in which less is expected are not asked")
    min_known_hours: int = empirical(60, "h", "What it takes to tell how far the reference errs")
    light_groups: int = empirical(6, "groups", "Of hours with like light, each with its own scatter")
    min_sigma: Curve = empirical(((10, 25), (0.3, 0.04)), "°, log ratio", "The edge of a shadow moves a low sun's hour")
    degrees_of_freedom: int = empirical(4, "degrees of freedom", "Of Student's t for an hour's error")
    max_error: float = empirical(2.0, "σ", "An hour further off is an outlier")
    min_hours_as_one: float = empirical(2.0, "h", "A cloud or a shadow seldom keeps to one hour")
    hour_limit: float = empirical(12.0, "log-likelihood", "The most that one hour can say")
    window_days: int = empirical(5, "days", "What is searched around a day with low outliers")
    penalty: float = empirical(3.0, "log-likelihood", "What a start or an end costs")
    needed: float = empirical(16.0, "log-likelihood", "What a brief loss must gather", adjustable=(8, 200))
    edge: float = empirical(1.0, "log-likelihood", "What is left off at each end")
    likely: float = empirical(30.0, "log-likelihood", "What makes it likely, and not suspected")
    min_hours: int = empirical(3, "h", "The shortest loss")
    min_loss: float = empirical(0.7, "kWh/kWp", "What it must cost")
    max_apart_days: int = empirical(8, "days", "Losses that are no further apart have one cause")


@dataclass(frozen=True)
class TwinThresholds(Thresholds):
    min_lag: float = empirical(
        0.15, "share", "More than shade and tolerances usually put between like roofs", adjustable=(0.03, 0.9)
    )
    min_upright_lag: float = empirical(0.35, "share", "The same for upright modules whose twins stand otherwise")
    min_noon: float = empirical(20.0, "°", "Days with a lower sun are not asked")
    min_days: int = empirical(7, "days", "What it takes to tell a lag")
    good_day_quantile: float = empirical(0.75, "quantile", "The lag is taken on its better days, which have less shade")
    clear_day_quantile: float = empirical(0.93, "quantile", "Of the days' ratios to the clear sky: a clear day's")
    max_surplus: float = empirical(0.12, "log ratio", "The most that low losses and clean, cold air add to a record")


@dataclass(frozen=True)
class NameplateThresholds(Thresholds):
    min_share: float = empirical(0.7, "of the recorded size", "Losses, age and a wrong angle leave more than this")
    min_daily_share: float = empirical(0.55, "of the recorded size", "The same for daily totals, which shade lowers")
    gross_share: float = empirical(0.35, "of the recorded size", "No weather or shade leaves less on the best day")
    min_noon: float = empirical(35.0, "°", "Days with a lower sun are asked only where weather shows them bright")
    min_days: int = empirical(30, "days", "What it takes to be sure that the sun has shone")
    min_gross_days: int = empirical(12, "days", "What it takes to show a gross lack")
    min_bright_days: int = empirical(4, "days", "The same in days that weather shows to be bright")
    bright_yield: float = empirical(1.5, "kWh/kWp", "What such a day should give at least")


@dataclass(frozen=True)
class SharedThresholds(Thresholds):
    min_roofs: int = empirical(2, "other roofs", "A loss that so many share is only suspected")
    apart_days: int = empirical(10, "days", "Losses that begin no further apart are shared")


@dataclass(frozen=True)
class UnderperformanceThresholds(Thresholds):
    min_loss: float = empirical(
        1.5, "kWh/kWp", "What a lasting loss must cost; a dark month can be far off for less", adjustable=(0.1, 100)
    )
    residual: ResidualThresholds = ResidualThresholds()
    drop: DropThresholds = DropThresholds()
    intermittent: IntermittentThresholds = IntermittentThresholds()
    brief: BriefThresholds = BriefThresholds()
    twin: TwinThresholds = TwinThresholds()
    nameplate: NameplateThresholds = NameplateThresholds()
    shared: SharedThresholds = SharedThresholds()


THRESHOLDS = UnderperformanceThresholds()
