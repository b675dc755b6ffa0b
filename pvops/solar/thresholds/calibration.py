"""The thresholds by which a system's healthy output is fitted, and departures from it are found."""

from dataclasses import dataclass

from pvops.solar.thresholds import Curve, Thresholds, empirical, physical, published

_LOSS = (0.02, 0.5)


@dataclass(frozen=True)
class MinDetectableLoss(Thresholds):
    """The smallest lasting loss that is reported, by what output is compared with."""

    sensor: float = empirical(0.065, "log ratio", "Against a sensor on the site", adjustable=_LOSS)
    weather_service: float = empirical(0.085, "log ratio", "Against a weather service", adjustable=_LOSS)
    neighbours: float = empirical(0.085, "log ratio", "Against nearby systems", adjustable=_LOSS)
    siblings: float = empirical(0.06, "log ratio", "Against the system's other inverters", adjustable=_LOSS)
    clear_sky: float = empirical(0.14, "log ratio", "Against the clear sky, on clear days", adjustable=_LOSS)


@dataclass(frozen=True)
class PriorSigma(Thresholds):
    """A clear day's scatter, until the readings tell better."""

    sensor: float = empirical(0.025, "log ratio", "Against a sensor on the site")
    weather_service: float = empirical(0.06, "log ratio", "Against a weather service")
    neighbours: float = empirical(0.05, "log ratio", "Against nearby systems")
    siblings: float = empirical(0.015, "log ratio", "Against the system's other inverters")
    clear_sky: float = empirical(0.04, "log ratio", "Against the clear sky")


@dataclass(frozen=True)
class NameplateThresholds(Thresholds):
    usual_tilt: float = empirical(30.0, "°", "Where neither the records nor the readings give one")
    peak_quantile: float = empirical(0.999, "quantile", "What counts as the peak output")
    min_unsized: float = empirical(0.1, "of the first guess", "The least that an array of unknown size is given")
    best_day_quantile: float = empirical(0.6, "quantile", "Of the best days' ratios to the clear sky: the size")
    days_at_top: int = empirical(2, "fortnights", "A level that so many have reached is one that the array can give")
    fault_depth: float = empirical(0.3, "log ratio", "A best day further under that level had a fault or cloud")
    monthly_cloud: float = empirical(0.4, "log ratio", "How far even the best month lies under the clear sky")
    days_to_size: int = empirical(3, "best days", "What it takes to offer a size")
    days_to_doubt: int = empirical(6, "best days", "What it takes to doubt a recorded size or angle")
    doubtful_size: float = empirical(0.25, "log ratio", "Models and losses explain less than this")
    wrong_size: float = empirical(0.3, "share", "Past this, the envelope's size is used and not the record's")
    min_irradiance_coverage: float = empirical(0.7, "of the hours", "What weather must cover to fit angles with")
    contradicting_misfit: float = empirical(0.5, "of the recorded angles'", "Other angles must fit this much better")
    contradicting_angle: float = empirical(15.0, "°", "and differ by this much")
    poor_misfit: float = empirical(0.25, "of output", "A geometry that fits worse is a guess")
    steep_tilt: float = empirical(65.0, "°", "Few roofs are steeper, and shade or a fault can look so")


@dataclass(frozen=True)
class OrientationThresholds(Thresholds):
    min_noon: float = empirical(15.0, "°", "Days with a lower sun are not used")
    min_elevation: float = empirical(8.0, "°", "Nor are hours with a lower sun")
    period_days: int = empirical(14, "days", "One best day is taken from each such period")
    short_period_days: int = empirical(4, "days", "The same in a short record")
    short_record: int = empirical(70, "days", "A record under this length is short")
    days_range: tuple[int, int] = empirical((3, 30), "days", "How many of the smoothest best days are used")
    min_hours: int = empirical(18, "h", "What it takes to fit angles")
    good_misfit: float = empirical(0.06, "of output", "Recorded angles that fit so well are not questioned")
    max_level_error: float = empirical(0.15, "log ratio", "A day further from the others' level counts as no worse")
    first_guess: tuple[float, float] = empirical((45.0, 180.0), "°", "The tilt and azimuth that the search starts at")
    search: tuple[tuple[float, float, int, int], ...] = empirical(
        ((12, 30, 3, 6), (6, 14, 1, 1), (3, 7, 1, 1), (1.5, 3, 1, 1)),
        "°, °, steps, steps",
        "Each round's step in tilt and azimuth, and how many it takes to each side",
    )
    poleward_tilt: float = empirical(12.0, "°", "Few arrays lean further towards the pole")
    tropic: float = physical(23.4, "°", "Nearer to the equator, the midday sun stands on either side")
    poleward_cost: float = empirical(0.08, "of output", "So such a plane must fit this much better than others")
    layout_misfit: float = empirical(0.7, "of the best plane's", "What a fence, a tracker or two faces must come under")
    gables: tuple[tuple[float, ...], ...] = empirical(
        ((15, 25, 35, 45, 60), (60, 75, 90, 105, 120)), "°", "The tilts and azimuths that are tried for two faces"
    )
    bifacialities: tuple[float, ...] = empirical((0.5, 0.6, 0.7, 0.8, 0.9), "ratio", "Those that are tried for a fence")
    fence_step: float = empirical(5.0, "°", "The step in the search for the way a fence faces")
    ground_coverages: tuple[float, ...] = empirical((0.15, 0.3, 0.45), "ratio", "The spacings of rows that are tried")
    heating: float = physical(0.035, "K per W/m²", "How far cells on a roof warm above the air")


@dataclass(frozen=True)
class ClippingThresholds(Thresholds):
    top_quantile: float = empirical(0.998, "quantile", "What counts as the highest output")
    at_top: float = empirical(0.98, "of the top", "Hours above it crowd at a ceiling")
    below_top: float = empirical(0.94, "of the top", "The band under them, which is fuller where there is no ceiling")
    crowding: float = empirical(0.9, "ratio", "Hours at the top to hours in that band, from which there is one")
    min_hours: int = empirical(10, "h", "The fewest hours that show a ceiling")
    near_ceiling: float = empirical(0.97, "of the ceiling", "An hour above it was clipped at least in part")
    limited_days: float = empirical(0.15, "of the days", "With more at an export limit, the rest show no size or angle")
    over_rating: float = empirical(1.1, "× the AC rating", "Output above it shows that the rating is wrong")


@dataclass(frozen=True)
class EnvelopeThresholds(Thresholds):
    max_low_sun: float = empirical(0.15, "low-sun weight", "Days with a lower sun do not set the scale")
    min_days: int = empirical(20, "days", "unless fewer than this are left")
    scale_quantile: float = empirical(0.93, "quantile", "Of the days' ratios to the clear-sky model: the scale")
    best_month: float = empirical(0.7, "clear-sky index", "No month is clear throughout")
    min_rated_scale: float = empirical(0.8, "ratio", "The scale while there may not have been a clear day yet")
    hour_quantile: float = empirical(0.92, "quantile", "Of an hour's ratios in one season: its clear-sky level")
    hour_range: tuple[float, float] = empirical((0.1, 2.0), "ratio", "What shade and reflection can make of an hour")
    prior_hours: int = empirical(12, "h", "The model counts as so many hours that agree with it")
    usual_index: float = empirical(0.55, "clear-sky index", "Northern Europe's mean, until the system's own tells")
    prior_days: int = empirical(5, "days", "That mean counts as so many days")
    min_clear_index: float = empirical(0.4, "clear-sky index", "A dimmer day is not clear, whatever its shape")
    best_window: int = empirical(31, "days", "With daily totals, the best of so many stand in for clear days")
    best_quantile: float = empirical(0.87, "quantile", "What counts as the best of them")
    strong_hour: float = empirical(0.3, "of the day's peak", "The hours by which a day's shape is judged")
    min_strong_share: float = empirical(0.6, "of the strong hours", "How many of them need readings")
    min_strong_hours: int = empirical(4, "h", "and at least this many")
    max_roughness: float = empirical(0.05, "of the day's energy", "A clear day departs less from the clear curve")
    overcast_index: float = empirical(0.2, "clear-sky index", "Under it, all light is diffuse")
    direct_span: float = empirical(0.65, "clear-sky index", "Over this further span, the beam takes over")
    max_direct: float = physical(0.95, "share", "Some light is always diffuse")
    unknown_index: float = empirical(0.5, "clear-sky index", "For a day without readings")
    diffuse_level: float = empirical(0.3, "of the clear sky's GHI", "What a covered sky gives")


@dataclass(frozen=True)
class BestHourThresholds(Thresholds):
    """The shares of sunny, broken and overcast days were counted on roofs in Denmark and Bavaria."""

    strong_hour: float = empirical(0.4, "of the day's peak", "The hours among which the best is sought")
    min_share: float = empirical(0.6, "of the strong hours", "How many of them need readings")
    min_hours: int = empirical(5, "h", "Fewer hours have no shape")
    unshaded_by_noon: Curve = empirical(((22, 35), (0, 0.95)), "°, of the model", "Shade leaves some hour this much")
    sunny_sigma: float = empirical(0.07, "log ratio", "How haze, heat and bright clouds move a sunny hour")
    sigma_by_noon: Curve = empirical(((5, 15, 35), (8, 3, 1)), "°, ×", "The clear-sky model errs more at a low sun")
    overcast_by_noon: Curve = empirical(((15, 30, 50), (0.75, 0.45, 0.17)), "°, share", "Days that have no sun at all")
    overcast_by_roughness: Curve = empirical(((0.04, 0.07, 0.13), (0.01, 0.2, 1)), "share, ×", "are seldom smooth")
    overcast_depth: float = empirical(2.0, "log ratio", "Their best hours lie evenly down to here, and then thin out")
    broken_by_roughness: Curve = empirical(((0.04, 0.2), (0.03, 0.4)), "share, share", "Days with no full hour of sun")
    broken_days: float = empirical(0.75, "share", "The same for daily totals: days with sun that are not cloudless")
    broken_scale: float = empirical(0.3, "log ratio", "How far under the clear sky they lie, on average")
    floor: float = empirical(0.002, "density", "Nothing is less likely than this")
    seasonal_loss: Curve = empirical(((16, 20, 25, 33), (4, 0.7, 0.15, 0)), "°, log ratio", "What shade may explain")
    daily_noon: float = empirical(18.0, "°", "A daily total is judged as if the sun stood this much lower")
    daily_loss: float = empirical(0.15, "log ratio", "What a season without one cloudless day may take from it")
    daily_weight: float = empirical(0.45, "ratio", "What it says beside a best hour, since dull days come in spells")
    min_days: int = empirical(6, "days", "A spell of like dull days seldom lasts so long")
    hazy: float = empirical(0.14, "log ratio", "How far heat, haze and age can hold the sunny hours down for months")
    min_loss: float = empirical(0.3, "log ratio", "The least loss that is sought")
    recovery_sigmas: float = empirical(2.5, "σ", "A sunny hour so far above the loss's level ends it")
    max_loss: float = empirical(4.2, "log ratio", "A deeper loss is an outage")
    day_limit: float = empirical(6.0, "log-likelihood", "The most that one day can say")
    refuting: float = empirical(3.0, "log-likelihood", "A day that says this much against a loss is always heard")
    penalty: float = empirical(4.0, "log-likelihood", "What a start or an end costs")
    needed: float = empirical(15.0, "log-likelihood", "What a loss must gather")
    level_noon: float = empirical(25.0, "°", "Days with a lower sun do not tell the healthy level")
    level_days: int = empirical(15, "days", "The running window that does")
    sunny_quantile: float = empirical(0.7, "quantile", "What counts as a sunny hour in that window")
    level_quantile: float = empirical(0.97, "quantile", "What counts as the best of those windows")
    min_unlearnt: float = empirical(0.35, "log ratio", "The envelope is fitted without days that lie further down")


@dataclass(frozen=True)
class ShadeThresholds(Thresholds):
    sunny_index: float = empirical(0.6, "clear-sky index", "An hour above it casts shade")
    ordinary_day: float = empirical(0.5, "log ratio", "Days further from the median teach nothing about shade")
    prior_hours: int = empirical(3, "h", "The reference counts as so many hours that agree with it")
    max_factor: float = empirical(3.0, "ratio", "The most by which an hour is corrected upwards")


@dataclass(frozen=True)
class BaselineThresholds(Thresholds):
    rounds: int = empirical(2, "rounds", "Of finding level shifts and fitting without them")
    iterations: int = empirical(3, "iterations", "Of reweighting in each fit")
    snowy_weight: float = empirical(0.1, "ratio", "The weight of a day on which snow is possible")
    correlated_days: int = empirical(10, "days", "Days err together, so this many count as one in the fit")
    low_sun_scale: float = empirical(9.0, "°", "The low-sun weight falls by 1/e for each such rise at noon")
    low_sun_tolerance: float = empirical(8.0, "× the detectable loss", "What the lowest sun adds to the tolerance")
    high_sun: float = empirical(0.1, "low-sun weight", "Days under it show how much the reference wanders")
    smoothing_days: int = empirical(15, "days", "The running median that shows wander and ageing")
    wander_sigmas: float = empirical(4.0, "σ of the wander", "The tolerance is no less")
    max_tolerance: float = empirical(2.5, "× the detectable loss", "but wander raises it no further")
    clear_index: float = empirical(0.8, "clear-sky index", "The light in which the weak-light terms are zero")
    min_dullness: float = empirical(-0.3, "clear-sky index", "How far above that light the terms follow")
    prior_tilt: float = empirical(0.7, "× the detectable loss", "Prior σ of the yearly wave from a wrong tilt")
    prior_season: float = empirical(0.25, "× the detectable loss", "Prior σ of the other seasonal waves")
    prior_low_sun: float = empirical(8.0, "× the detectable loss", "Prior σ of shade under a low sun")
    prior_weak_light: float = empirical(3.0, "× the detectable loss", "Prior σ of the weak-light terms")
    prior_sunny_shade: float = empirical(12.0, "× the detectable loss", "Prior σ of shade that needs sunshine")
    prior_epoch: float = empirical(3.0, "× the detectable loss", "Prior σ of an epoch's level about its median")
    candidates: int = empirical(3, "level shifts", "How many are tried as the healthy level")
    max_ageing: float = empirical(0.05, "log ratio a year", "A larger change from year to year is a step")
    anniversary_days: int = empirical(21, "days", "The window in which a day may find its partner a year before")
    prior_ageing_days: int = empirical(15, "days", "No ageing counts as so many pairs of days")


@dataclass(frozen=True)
class NoiseThresholds(Thresholds):
    full_light: float = empirical(0.6, "index × sin(noon)", "In less light, scatter grows as 1 / √light")
    min_light: float = empirical(0.02, "of full light", "and stops growing here")
    window_days: int = empirical(9, "days", "The running median from which a day's jitter is taken")
    group_days: int = empirical(20, "days", "The fewest days of like light that give a scatter")
    max_groups: int = empirical(6, "groups", "The most groups by light")
    min_factor: float = empirical(0.25, "of the prior σ", "The readings cannot lower the scatter further")
    min_pairs: int = empirical(30, "pairs of days", "What it takes to tell how alike two days in a row err")
    max_error: float = empirical(2.0, "σ", "Larger errors count as this in the autocorrelation")
    max_autocorrelation: float = empirical(0.5, "ratio", "More would be a fault, not weather")
    good_day_quantile: float = empirical(0.15, "quantile", "What counts as a good day's scatter")


@dataclass(frozen=True)
class LevelShiftThresholds(Thresholds):
    penalty: float = empirical(6.0, "log-likelihood", "What a start or an end costs")
    min_likelihood: float = empirical(1.9, "× the penalty", "What a shift must gather, also while it has no end")
    day_limit: float = empirical(3.0, "log-likelihood", "The most that one day can say, since weather errs for days")
    reading_limit: int = empirical(4, "days", "A longer reading counts as no more days than this")
    snowy_limit: float = empirical(0.02, "log-likelihood", "A snowy day starts nothing, but lets a shift go on")
    snowy_weight: float = empirical(0.02, "ratio", "The weight of a snowy day in a shift's depth")
    boundary: float = empirical(0.8, "of the tolerance", "A day that is lower speaks for a shift")
    firm_margin: float = empirical(1.25, "× the tolerance", "A later fit seldom undoes a deeper shift")
    unseen_margin: float = empirical(2.0, "× the tolerance", "The same for one without the edge days before it")
    deep: float = empirical(0.5, "log ratio", "A single sound day ends a deeper shift")
    edge_days: int = empirical(14, "days", "The known days that are looked at on each side of a step")
    sudden_step: float = empirical(0.9, "of the tolerance", "An edge that steps so far, and half the depth, is sudden")
    beyond_season: float = empirical(2.5, "× the tolerance", "No season explains a deeper loss")
    beyond_season_noon: float = empirical(30.0, "°", "while the sun is higher than this")
    long_edges: int = empirical(3, "× the edge days", "A longer shift may hide a step inside it")
    floor_days: int = empirical(9, "days", "The running median that gives its floor")
    floor_quantile: float = empirical(0.65, "quantile", "What counts as the floor")
    shallow_floor: float = empirical(1.7, "× the tolerance", "A floor that is less deep is barely low")
    tolerance_quantile: float = empirical(0.2, "quantile", "Which of its days' tolerances is meant")
    visible_loss: float = empirical(1.3, "× the tolerance", "A loss so deep shows even under a low sun")
    recovery_days: int = empirical(4, "days", "So many days that could have shown it end a shift")
    recovery_share: float = empirical(0.2, "of the known days", "or this share, where the days are few")
    shading_noon: float = empirical(33.0, "°", "Under a lower sun, trees and houses reach the roof")
    dark_noon: float = empirical(15.0, "°", "Under a lower sun, a known shift is followed by its own level")
    cloudy_index: float = empirical(0.5, "clear-sky index", "A dimmer day casts no shade")
    min_cloudy_days: int = empirical(3, "days", "What it takes to tell whether a loss stays under cloud")
    unshaded_noon: float = empirical(25.0, "°", "Without such days, a loss is a fault under a higher sun")
    unshaded_loss: float = empirical(0.3, "log ratio", "if it is deeper than this")
    other_season_days: int = empirical(30, "days", "Days further off with the same sun belong to another season")
    min_other_days: int = empirical(10, "days", "What it takes to tell whether the loss comes with that sun")


@dataclass(frozen=True)
class HealthyLevelThresholds(Thresholds):
    """For telling whether a level other than the usual one is health, as before a long-lived fault."""

    min_noon: float = empirical(20.0, "°", "Clear days with a lower sun are not asked")
    bright_index: float = empirical(0.75, "clear-sky index", "A day that gave more was not in a deep loss")
    min_clear_days: int = empirical(3, "days", "What it takes at each level to ask them")
    nearer_nameplate: float = empirical(0.6, "of the step", "How much nearer to the nameplate the level must be")
    near_nameplate: float = empirical(0.15, "log ratio", "and how near")
    min_step: float = empirical(0.14, "log ratio", "The least step that clear days alone can settle")


@dataclass(frozen=True)
class SensorStepThresholds(Thresholds):
    min_noon: float = empirical(25.0, "°", "Days with a lower sun are not asked")
    min_days: int = empirical(12, "days", "What another basis needs on each side of the step")
    median_variance: float = physical(1.6, "× a mean's", "A median's variance is about π/2 times as large")
    basis_error: float = empirical(0.03, "log ratio", "How far another basis can be off for months")
    max_share: float = empirical(1 / 3, "of the step", "The sensor moved if other bases saw less of the step")
    min_sigmas: float = empirical(3.5, "σ", "and differ from it by this much")
    days_before: int = empirical(10, "days", "With no more before the step, the later level is the odd one")


@dataclass(frozen=True)
class CalibrationThresholds(Thresholds):
    min_detectable_loss: MinDetectableLoss = MinDetectableLoss()
    normal_ageing: float = published(
        0.008,
        "a year",
        "Faster ageing is a loss, and is left in expected output",
        source="NREL's fleet median of 0.75 %, at second hand",
        adjustable=(0.004, 0.03),
    )
    standstill: float = empirical(0.002, "kWh/kWp in an hour", "What a meter may show while it gives nothing")
    good_light: float = empirical(0.1, "kW/kWp under a clear sky", "Nothing in such an hour is a standstill")
    peak_output: float = physical(0.85, "kW/kWp", "What modules give at 1000 W/m², after heat and losses")
    min_day_coverage: float = empirical(0.4, "of the day's reference", "With less, a day has no performance index")
    min_basis_coverage: float = empirical(0.5, "of the day's light", "What a basis must cover to be the day's")
    unlike_siblings: float = empirical(3.0, "× the detectable loss", "Under cloud, a fence does not follow a roof")
    several_years: float = empirical(1.8, "years", "With less, the envelope has learnt that year's faults")
    max_sky_index: float = physical(1.3, "clear-sky index", "The brightest hour that is passed on to neighbours")
    prior_sigma: PriorSigma = PriorSigma()
    nameplate: NameplateThresholds = NameplateThresholds()
    orientation: OrientationThresholds = OrientationThresholds()
    clipping: ClippingThresholds = ClippingThresholds()
    envelope: EnvelopeThresholds = EnvelopeThresholds()
    best_hour: BestHourThresholds = BestHourThresholds()
    shade: ShadeThresholds = ShadeThresholds()
    baseline: BaselineThresholds = BaselineThresholds()
    noise: NoiseThresholds = NoiseThresholds()
    level_shift: LevelShiftThresholds = LevelShiftThresholds()
    healthy_level: HealthyLevelThresholds = HealthyLevelThresholds()
    sensor_step: SensorStepThresholds = SensorStepThresholds()


CALIBRATION = CalibrationThresholds()
