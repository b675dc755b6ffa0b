"""The thresholds of the degradation detector. An operator adjusts them under [degradation]."""

from dataclasses import dataclass

from pvops.sdk import Basis
from pvops.solar.thresholds import Thresholds, empirical, physical, published
from pvops.solar.thresholds.calibration import CALIBRATION

RDTOOLS = "RdTools 3.2.1, the defaults of TrendAnalysis"


@dataclass(frozen=True)
class YearlyError(Thresholds):
    """How far a whole year of each basis can be off. Resampling days cannot see that."""

    sensor: float = empirical(0.4, "%", "A sensor on the site")
    weather_service: float = empirical(1.0, "%", "A weather service")
    neighbours: float = empirical(0.6, "%", "Nearby systems")
    clear_sky: float = empirical(0.6, "%", "The clear sky")

    def of(self, basis: Basis) -> float:
        return getattr(self, basis.name.lower())


@dataclass(frozen=True)
class FilterThresholds(Thresholds):
    min_output: float = published(0.17, "kW/kWp", "What 200 W/m² gives; dimmer hours are left out", source=RDTOOLS)
    window_days: int = published(7, "days", "Before and after a day, with which it is compared", source=RDTOOLS)
    min_days: int = published(5, "days", "With fewer in either window, the day is kept", source=RDTOOLS)
    max_deviation: float = published(0.03, "of the top", "A day this far from both windows is left out", source=RDTOOLS)
    top_quantile: float = published(0.99, "quantile", "What counts as the top of the index", source=RDTOOLS)


@dataclass(frozen=True)
class StepThresholds(Thresholds):
    block_days: int = empirical(14, "days", "Steps are sought between the medians of such blocks")
    min_blocks: int = empirical(20, "blocks", "Fewer cannot tell a step from the seasons")
    side_blocks: int = empirical(3, "blocks", "The fewest on either side of a step")
    wander: float = empirical(0.007, "log ratio", "The error that a block's days share")
    min_scatter: float = empirical(0.85, "ratio", "The most by which one round shrinks the errors")
    outlier: float = empirical(2.5, "σ", "A block further from the fit counts for less")
    rounds: int = empirical(3, "rounds", "Of weighting down such blocks")
    min_size: float = empirical(5.0, "× the basis's yearly error", "A smaller step may be the basis's own")
    usual_rate: float = published(-0.0075, "log ratio a year", "What modules lose", source="NREL, at second hand")
    rate_spread: float = empirical(0.01, "log ratio a year", "How far the rates of real systems lie from that")
    season_spread: float = empirical(0.01, "log ratio", "How far spring may differ from autumn, as an amplitude")
    min_gain: float = empirical(2.0, "χ²", "By how much a step must fit better than a rate of any size")
    sigmas: float = empirical(4.3, "σ", "The evidence for a step, of the many that are tried")
    sigmas_after_repair: float = empirical(2.0, "σ", "The same where a long standstill ended")
    repair_days: int = empirical(7, "days", "So long a standstill may have ended with new equipment")
    idle: float = empirical(0.05, "of healthy output", "A day with no more is one of standstill")
    max_steps: int = empirical(6, "steps", "The most that are sought")


@dataclass(frozen=True)
class DegradationThresholds(Thresholds):
    max_rate: float = published(
        100 * CALIBRATION.normal_ageing,
        "% a year",
        "A faster loss is reported, unless the system has a warranted rate",
        source="NREL's fleet median of 0.75 %, at second hand",
        adjustable=(0.1, 5),
    )
    max_gain: float = physical(1.0, "% a year", "Weather can give a seeming gain of this much, and ageing none")
    min_record_days: int = empirical(720, "days", "Two years, less a few days of slack")
    polar_latitude: float = physical(66.0, "°", "Beyond the polar circle, a record may begin or end in the dark")
    polar_night_days: int = empirical(60, "days", "It may then be so much shorter")
    min_paired_days: int = empirical(10, "days", "The fewest days with a partner that give a rate")
    min_noon: float = empirical(12.0, "°", "Days with a lower sun are left out")
    min_clearsky_index: float = empirical(0.3, "clear-sky index", "Weaker light is measured and modelled worst")
    max_residual: float = empirical(0.4, "log ratio", "Days further from their healthy level are left out")
    anniversary_days: int = empirical(8, "days", "By how much a day's partner may miss the anniversary")
    clear_anniversary_days: int = empirical(16, "days", "The same for clear days, which are few")
    block_days: int = empirical(21, "days", "Days err together, so the bootstrap draws blocks of this length")
    draws: int = empirical(200, "draws", "The size of the bootstrap")
    interval_sigmas: float = empirical(2.05, "σ", "Half of the 95 % interval; over 1.96, since the blocks are few")
    min_remaining: float = empirical(0.1, "of normal output", "Lost energy is reckoned as if no less remained")
    filters: FilterThresholds = FilterThresholds()
    steps: StepThresholds = StepThresholds()
    yearly_error: YearlyError = YearlyError()


THRESHOLDS = DegradationThresholds()
