"""The thresholds by which readings and weather are set aside, repaired or completed before anything is fitted."""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical, physical


@dataclass(frozen=True)
class StuckThresholds(Thresholds):
    min_repeats: int = empirical(5, "readings", "Fewer equal readings in a row are chance")
    peak_quantile: float = empirical(0.99, "quantile", "What counts as the peak rate")
    by_day_hours: int = physical(6, "h", "Sunlight is never steady for so long")
    min_steps: int = empirical(10, "steps of the meter", "A coarse meter repeats smaller values on a dull day")
    by_day_min: float = empirical(0.05, "of the peak", "A lower value may be dusk")
    day_hours: int = physical(6, "h", "On either side of a long run: the rest of its day")
    overshoot: float = empirical(1.05, "× the value", "What may pass a ceiling on the same day")
    days_around: int = empirical(7, "days", "On either side; they show whether an hour of the day has light")
    min_light: float = empirical(0.25, "of the value", "It has if one of them gives this much then")
    overnight_hours: int = physical(20, "h", "So long a run takes in a night")
    overnight_min: float = empirical(0.01, "of the peak", "A lower value may be the meter's offset")


@dataclass(frozen=True)
class SpikeThresholds(Thresholds):
    usual_quantile: float = empirical(0.98, "quantile", "What counts as a high but usual rate")
    over_rating: float = physical(1.3, "× the rating", "Cold and the edges of clouds add no more")
    over_usual: float = empirical(1.6, "× the usual", "A spike also exceeds this, since the rating may be wrong")
    over_usual_unrated: float = empirical(4.0, "× the usual", "The limit without a rating")
    over_usual_short: float = empirical(30.0, "× the usual", "The same in a short record, which may be all winter")
    short_record: int = empirical(1000, "readings", "A record with no more positive readings is short")
    negative: float = empirical(0.1, "of the limit", "Standby never draws more")


@dataclass(frozen=True)
class LumpThresholds(Thresholds):
    min_readings: int = empirical(10, "readings", "Fewer with output do not show what is usual")
    high_rate: float = empirical(0.98, "quantile", "What counts as the system's full power")
    high_yield: float = empirical(0.9, "quantile", "What counts as a good day's output for its light")
    window: int = empirical(61, "readings", "The days around, which have the same sun and shade")
    over_high: float = empirical(1.5, "× full power, or a good day", "No reading holds so much of its own")
    min_idle: float = empirical(0.5, "× the reading's own light", "With less since the last output, none was held back")
    share: tuple[float, float] = empirical((0.3, 2.5), "of the usual for the light", "Beyond it, a lump is a spike")


@dataclass(frozen=True)
class ClockThresholds(Thresholds):
    dawn_level: float = empirical(0.04, "of the day's peak", "The curve is cut off here, to leave dawn and dusk")
    min_lit: float = empirical(0.7, "of the daylight", "A day with less output has a hole, and is lopsided")
    max_extra_hours: int = empirical(3, "h", "Output beyond the daylight, past which the day is not judged")
    daylight_range: tuple[int, int] = physical((6, 22), "h", "Shorter days are too dim, and longer ones have no dawn")
    boundary: float = physical(0.55, "h", "Just over half of the smallest shift, which is an hour")
    slope: float = empirical(6.0, "log-likelihood per h", "What a day says for each hour beyond the boundary")
    day_limit: float = empirical(2.0, "log-likelihood", "The most that one day can say")
    penalty: float = empirical(6.0, "log-likelihood", "What a start or an end of a shift costs")
    min_days: int = empirical(5, "days", "The shortest shift")
    dull_share: float = empirical(1 / 3, "of the days", "The dullest, which are symmetric on any roof")
    min_late_short: float = empirical(0.85, "h", "How late a short shift must be")
    min_late_long: float = empirical(0.7, "h", "How late a long one must be")
    long_days: int = empirical(45, "days", "From here a shift is long")
    smoothing_days: int = empirical(15, "days", "The window in which a shift's size is taken")
    max_disagreement: int = empirical(30, "days", "Inverters whose clocks differ on fewer days share a logger")


@dataclass(frozen=True)
class SensorThresholds(Thresholds):
    max_irradiance: float = physical(1500.0, "W/m²", "The most that reaches the ground")
    min_clearsky: float = empirical(400.0, "Wh/m² a day", "A sensor is not judged on darker days")
    min_clearsky_index: float = empirical(0.012, "ratio", "No cloud is darker")
    max_clearsky_index: float = physical(1.6, "ratio", "No day's GHI is brighter")
    clear_index: float = empirical(0.45, "ratio", "A dimmer day is not clear, whatever its shape")
    min_noon: float = empirical(15.0, "°", "Under a lower sun, shade and the sensor's cosine error rule")
    under_snow: float = empirical(-1.4, "log ratio", "So far under a second source, it is covered")
    second_index: float = empirical(0.4, "ratio", "The clear-sky index that the second source must then show")
    min_days: int = empirical(15, "days", "What it takes to fit the sensor's own baseline")
    min_change: float = empirical(0.1, "log ratio", "The smallest step for which its days are left out")
    sigma_second: float = empirical(0.08, "log ratio", "A day's scatter against a second source")
    sigma_clearsky: float = empirical(0.03, "log ratio", "A clear day's scatter against the clear sky")
    max_drift: float = empirical(0.015, "log ratio a year", "The sky itself changes by less")
    healthy_quantile: float = empirical(0.7, "quantile", "Faults only lower output, so health lies near the top")
    good_day_quantile: float = empirical(0.95, "quantile", "What counts as a good day's output")
    min_output: float = empirical(0.15, "of a good day", "Less output cannot show that the sensor was blind")
    blind_excess: float = empirical(0.6, "log ratio", "Output beyond the sensor's word, from which it was blind")
    max_blind: float = empirical(0.25, "of the days", "With more, the model is wrong and not the sensor")
    bridge_days: int = empirical(2, "days", "Spells of a failing sensor that are no further apart are one")


@dataclass(frozen=True)
class SnowThresholds(Thresholds):
    frost: float = physical(1.5, "°C", "Modules under a night sky are colder than the air")
    max_mean: float = empirical(4.0, "°C", "On a warmer day, frost leaves no lasting snow")
    season: float = empirical(7.0, "°C", "Without a thermometer: the usual daily mean under which snow is possible")
    melting: float = empirical(14.0, "degree-days above frost", "So much warmth clears any roof")
    min_snowfall: float = empirical(0.3, "cm a day", "Less covers nothing")
    min_depth: float = empirical(0.5, "cm", "Less counts as bare ground")
    after_snowfall: int = empirical(3, "days", "How long a fall can lie on modules while the ground is bare")
    after_depth: int = empirical(2, "days", "How long snow on modules can outlast that on the ground")


@dataclass(frozen=True)
class HybridThresholds(Thresholds):
    min_passed: float = physical(0.8, "of the discharge", "An inverter loses less than the rest of it")
    min_agreement: float = empirical(0.9, "of the discharge", "So much must show in an output that includes it")
    rounding: float = empirical(0.02, "kWh", "What two meters of one flow may differ by")
    peak_quantile: float = empirical(0.99, "quantile", "What counts as the peak output")
    min_output: float = empirical(0.01, "of the peak", "Less may be the meter's offset")
    min_light: float = physical(5.0, "W/m²", "A clear sky's GHI under which no roof gives so much")
    spare_hours: int = physical(1, "h", "A clock that is wrong by part of an hour spreads the day over one more")
    min_swing: float = empirical(1.2, "× the day's mean", "Real output peaks higher, and a stuck meter does not")
    min_days: int = empirical(4, "days", "So many that outlast the light are a battery, and no glitch")
    days_around: int = empirical(7, "days", "On either side, in which they are counted")
    reach_days: int = empirical(120, "days", "On either side: a winter, when the battery runs out too early to be seen")
    min_covered: float = empirical(0.98, "of a day's light", "What its readings must cover to make a daily total")
    longest_soc: int = physical(3, "h", "A mean over a longer time smooths a cycle away")


@dataclass(frozen=True)
class GridMeterThresholds(Thresholds):
    max_output: float = physical(0.85, "kW/kWp", "What modules give in their best hours, after heat and losses")
    usual_load: float = empirical(0.6, "kW", "A home's daytime load, where import is not known")
    dark: float = empirical(20.0, "W/m²", "A clear sky's GHI under which a roof gives next to nothing")
    darkest_hours: int = empirical(6, "h a day", "So many count as dark even under the midnight sun")
    night_quantile: float = empirical(0.15, "quantile", "The base load among one night's hours")
    nights: int = empirical(15, "days", "The nights around, which cap one night's base load")
    nights_quantile: float = empirical(0.3, "quantile", "The base load among those nights")
    peak_quantile: float = empirical(0.995, "quantile", "What counts as the highest export")
    min_day_load: float = empirical(0.3, "of the night's", "Heating makes nights heavier, but not without limit")
    no_import: float = empirical(0.02, "kW", "A house that imports less is supplied by its roof or its battery")
    held_import: float = empirical(0.06, "kW", "What a controller that holds export at zero may leave to the grid")
    held_share: float = empirical(0.15, "of the base load", "And no more than this")
    no_import_hours: int = empirical(2, "h", "So many such hours in a day are no chance lull")
    min_load: float = empirical(0.08, "kW", "A building that draws less at night may draw nothing by day")
    min_drawing: float = empirical(0.05, "of the days", "On so many it must draw that, for no import to mean anything")
    low_import: float = empirical(0.25, "of the daily load", "No dead system leaves a day's import so low")
    peak_day_quantile: float = empirical(0.97, "quantile", "What counts as the days of highest export")
    battery_days: int = empirical(5, "days", "So many nights without import show a battery that is not on record")


@dataclass(frozen=True)
class MeteringThresholds(Thresholds):
    min_gain: float = empirical(0.1, "of an inverter's day", "What a worse series must add to be used for that day")
    finer: float = physical(0.9, "of the length", "A shorter reading is finer, and not just a day of 23 hours")
    min_rest: float = empirical(0.03, "of the light", "Two meters of the same energy differ by this much")
    min_output: float = empirical(0.05, "of the usual peak", "Less may be standby or a meter's offset")
    trial_days: int = empirical(2, "days", "So short a run outside the recorded dates is a trial, and is not queried")
    false_zero: float = physical(0.1, "of the day's export", "Production is never less than the export")
    telling_export: float = empirical(0.3, "of the median day's", "Less may be the meter's own error")
    min_false_days: int = empirical(2, "days", "One such day may be a stamp that is a day off")
    seam_days: int = empirical(3, "days", "Findings that are so close across a change of series are one")
    recent_days: int = empirical(7, "days", "A finding's last days, which tell how deep it was when its series ended")
    shows_when_measured: float = empirical(0.15, "of the output", "A loss that the system's total would show")
    shows_at_grid_meter: float = empirical(0.6, "of the output", "A loss that the grid meter would show")
    same_loss: float = empirical(0.65, "ratio", "Two series that agree so well on a loss have seen the same one")
    min_news: float = empirical(0.2, "of a finding's loss", "With less left over, better series have told it all")
    mostly_estimated: float = empirical(0.1, "of the days", "With more from the grid meter, a total is an estimate")


@dataclass(frozen=True)
class CleaningThresholds(Thresholds):
    max_years: int = physical(50, "years", "No system is older, so a longer record has wrong dates")
    min_reach: float = empirical(0.8, "of the total's span", "With less, the total is preferred to the inverters' own")
    min_hour_coverage: float = empirical(0.499, "of an hour", "With less, an hour's mean is missing")
    whole_hour: float = empirical(0.99, "of an hour", "With more, an hour's energy is complete")
    hourly_interval: float = physical(0.05, "days", "Shorter readings are hourly, and show the shape of the day")
    day_tolerance: float = physical(0.05, "days", "A day with a change of the clock is still a day")
    min_ac_voltage: float = empirical(50.0, "V", "Under it, the inverter was not measuring the grid")
    grace_hours: int = physical(20, "h", "A night, in which many loggers sleep")
    grace_intervals: float = empirical(1.25, "delivery intervals", "Readings are overdue after this and a night")
    waking_ghi: float = empirical(30.0, "W/m²", "In a darker polar night an inverter has no power to report with")
    meterings: MeteringThresholds = MeteringThresholds()
    stuck: StuckThresholds = StuckThresholds()
    spikes: SpikeThresholds = SpikeThresholds()
    lumps: LumpThresholds = LumpThresholds()
    clock: ClockThresholds = ClockThresholds()
    sensor: SensorThresholds = SensorThresholds()
    snow: SnowThresholds = SnowThresholds()
    hybrid: HybridThresholds = HybridThresholds()
    grid_meter: GridMeterThresholds = GridMeterThresholds()


CLEANING = CleaningThresholds()
