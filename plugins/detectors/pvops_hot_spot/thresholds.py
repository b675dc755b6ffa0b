"""The thresholds of the hot spot detectors. An operator adjusts those for inspections under [hot_spot]."""

import math
from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical, physical, published

_POSITIVE = (0, math.inf)
_IEC = "IEC TS 62446-3, at second hand"
_PRACTICE = "IEC TS 62446-3 as providers apply it, at second hand; they disagree"


@dataclass(frozen=True)
class Bands(Thresholds):
    """For one pattern of warmth, ΔT at 1000 W/m². The defaults are a hot cell's."""

    thermal_k: float = published(
        10.0, "K", "From here it is class 2, a thermal fault", source=_PRACTICE, adjustable=_POSITIVE
    )
    safety_k: float = published(
        40.0, "K", "From here it is class 3, a risk to safety", source=_PRACTICE, adjustable=_POSITIVE
    )
    exponent: float = published(
        1.0, "exponent", "ΔT is scaled by (1000 / irradiance)ⁿ", source=_PRACTICE, adjustable=(0, 3)
    )


@dataclass(frozen=True)
class CurveThresholds(Thresholds):
    max_first_voltage: float = empirical(0.3, "of the highest voltage", "A whole curve starts below it")
    max_last_current: float = empirical(0.5, "of Isc", "and ends below this")
    short_circuit_span: float = empirical(0.1, "of the highest voltage", "The first part of a curve, which gives Isc")
    open_circuit_current: float = empirical(0.02, "of Isc", "Voc is the last voltage with more current")
    inrush_voltage: float = empirical(0.02, "of Voc", "Points below it carry the tracer's own inrush")
    min_points: int = empirical(5, "points", "The fewest that give a curve, or its noise")
    max_points: int = empirical(150, "points", "A curve is thinned to so many")
    stray_rise: float = empirical(0.01, "of Isc", "A larger rise in current is a stray point")
    stray_ratio: float = empirical(10.0, "× the median change", "if it is also larger than this")
    flat_voltage: float = empirical(0.7, "of Voc", "Below it a healthy curve is flat, and shows the noise")
    noise_sigmas: float = empirical(
        7.0, "σ", "A step is deeper; the hull rests on the highest points, a dent on the lowest"
    )


@dataclass(frozen=True)
class VoltageThresholds(Thresholds):
    module_voltage: float = empirical(33.0, "V", "A module's Vmp, for strings of unknown length")
    temperature_coefficient: float = physical(-0.0038, "per K", "The relative change in a silicon module's Vmp")
    heating: float = physical(30.0, "K per kW/kWp", "How far cells warm above the air")
    reference_temp: float = physical(25.0, "°C", "The cell temperature at standard test conditions")
    full_quantile: float = empirical(0.98, "quantile", "What counts as an input's full current")
    min_full: float = empirical(0.2, "A, or kW without current", "An input that carries less is not in use")
    min_tracking: float = empirical(0.12, "of full current", "Below it, the tracker may not hold the string at Vmp")
    min_hours: int = empirical(50, "h", "It takes more hours at Vmp to judge an input")
    min_day_hours: int = empirical(3, "h a day", "and so many to judge a day")
    day_quantile: float = empirical(0.6, "quantile", "A day's voltage; shade brings in diodes for only part of a day")
    prior_sigma: float = empirical(0.006, "log ratio", "A day's scatter, until the readings tell better")
    min_step_by_peers: float = empirical(0.65, "substrings", "The smallest drop that is sought against other inputs")
    min_loss_by_peers: float = empirical(0.012, "log ratio", "and no less than this")
    min_step_by_temp: float = empirical(0.7, "substrings", "The same against cell temperature alone")
    min_loss_by_temp: float = empirical(0.018, "log ratio", "and no less than this")
    step_range: tuple[float, float] = empirical(
        (0.7, 7), "substrings", "A larger drop is a rewired or shortened string"
    )
    cloudy_hour: float = empirical(0.5, "clear-sky index", "A dimmer hour casts no shade")
    sunny_day: float = empirical(0.7, "clear-sky index", "On a brighter day, a dim hour may be the shade itself")
    around_days: int = empirical(45, "days", "The time on each side of a drop that it is compared with")
    min_cloudy_hours: int = empirical(
        5, "h", "What it takes, in a drop and around it, to tell that it stays under cloud"
    )
    min_under_cloud: float = empirical(0.6, "of its depth", "A drop of which less stays is shade")
    edge_days: int = empirical(10, "days", "The time on each side of a step that shows which input moved")
    max_overlap: float = empirical(0.5, "of its days", "With more days in a string fault, it is that fault")


@dataclass(frozen=True)
class OutputThresholds(Thresholds):
    module_kwp: float = empirical(0.4, "kWp", "A module's size, for strings of unknown length")
    strong_light: float = empirical(0.5, "kW/kWp", "Drops are sought in the hours above it")
    min_strong_share: float = empirical(0.2, "of the day's reference", "What those hours must hold to judge a day")
    prior_sigma: float = empirical(0.015, "log ratio", "A day's scatter, until the readings tell better")
    min_step: float = empirical(0.6, "substrings", "The smallest drop that is sought")
    min_loss_by_siblings: float = empirical(0.018, "log ratio", "but no less than this against other inverters")
    min_loss_by_sensor: float = empirical(0.04, "log ratio", "or than this against a sensor")
    always_sought: float = empirical(0.05, "log ratio", "A larger drop is sought however few the modules are")
    weak_light: tuple[float, float] = empirical((0.06, 0.25), "kW/kWp", "The hours that count as weak light")
    min_weak_hours: int = empirical(2, "h a day", "What it takes to judge a day in weak light")
    min_weak_days: int = empirical(8, "days", "and to judge a drop")
    min_growing_loss: float = empirical(0.05, "share", "A deeper drop can be seen to grow with the light")
    max_in_weak_light: float = empirical(0.3, "of its depth", "It does so if less of it stays in weak light")
    step_range: tuple[float, float] = empirical((0.7, 1.35), "substrings", "The drops that have the size of one")
    max_step_loss: float = empirical(0.06, "share", "A deeper drop has too many other causes")


@dataclass(frozen=True)
class HotSpotThresholds(Thresholds):
    least_irradiance: float = published(
        600.0, "W/m²", "In less light in the plane, thermography cannot be judged", source=_IEC, adjustable=_POSITIVE
    )
    most_wind: float = published(7.8, "m/s", "Nor can it in more wind than 28 km/h", source=_IEC, adjustable=_POSITIVE)
    cell: Bands = Bands()
    substring: Bands = Bands(thermal_k=2.0)
    module: Bands = Bands(thermal_k=2.0)
    junction_box: Bands = Bands(thermal_k=3.0, safety_k=20.0)
    min_scaled_irradiance: float = empirical(200.0, "W/m²", "Scaling up from less would turn camera noise into faults")
    least_step_pct: float = empirical(1.0, "% of Isc", "The smallest step in an I-V curve", adjustable=(0, 100))
    least_curve_irradiance: float = empirical(
        400.0, "W/m²", "In less light, an I-V curve neither confirms nor clears", adjustable=_POSITIVE
    )
    substrings: int = physical(3, "to a module", "Each is behind a bypass diode")
    min_days: int = empirical(21, "days", "A shorter drop in readings may be passing shade")
    curve: CurveThresholds = CurveThresholds()
    voltage: VoltageThresholds = VoltageThresholds()
    output: OutputThresholds = OutputThresholds()


THRESHOLDS = HotSpotThresholds()
