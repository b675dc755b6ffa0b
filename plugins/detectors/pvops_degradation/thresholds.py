"""The thresholds of the degradation detector. An operator adjusts them under [degradation]."""

from dataclasses import dataclass

from pvops.sdk import Basis
from pvops.solar.thresholds import Thresholds, empirical, physical, published
from pvops.solar.thresholds.calibration import CALIBRATION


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
class DegradationThresholds(Thresholds):
    max_rate: float = published(
        100 * CALIBRATION.normal_ageing,
        "% a year",
        "A faster loss is reported, unless the system has a warranted rate",
        source="NREL's fleet median of 0.75 %, at second hand",
        adjustable=(0.1, 5),
    )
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
    yearly_error: YearlyError = YearlyError()


THRESHOLDS = DegradationThresholds()
