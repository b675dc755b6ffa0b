"""Hot spots that a thermal camera saw: ΔT is scaled to 1000 W/m², and classed by the bands for its pattern."""

from collections import defaultdict
from datetime import datetime

from pvops.sdk import Basis, Confidence, Finding, SystemData, Text
from pvops.solar.inspections import ThermalAnomaly
from pvops_hot_spot.settings import adjusted_thresholds
from pvops_hot_spot.thresholds import Bands, HotSpotThresholds
from pvops_hot_spot.visits import MAX_MODULE_NAME, component_of, followed_up, time_of

NORMAL, THERMAL, SAFETY = 1, 2, 3  # IEC TS 62446-3's classes of abnormality
WHAT = {
    "cell": Text("a hot cell"),
    "substring": Text("a warm substring"),
    "module": Text("a warm module"),
    "junction_box": Text("a hot junction box"),
}
ADVICE = {
    "cell": Text("Clear away any dirt or shade and measure again. If it is still hot, have the module replaced."),
    "substring": Text("Have the module's bypass diodes and internal connections tested, and check its warranty."),
    "module": Text("Have the module's connectors and bypass diodes tested: it may not be delivering any power."),
    "junction_box": Text("Have an electrician check the junction box for a bad contact or a failed diode."),
}


def findings(data: SystemData) -> list[Finding]:
    anomalies = [one for one in data.inspections if isinstance(one, ThermalAnomaly)]
    if not anomalies:
        return []
    limits = adjusted_thresholds(data.settings)
    places: dict[tuple[str | None, str], list[tuple[datetime, Finding | None]]] = defaultdict(list)
    warnings = {}
    # The worst comes last, so that it tells the finding of a module with several anomalies.
    for anomaly in sorted(anomalies, key=lambda one: (is_danger(one, limits), class_of(one, limits), one.delta_t_k)):
        time, component, poor = time_of(data, anomaly), component_of(data, anomaly), _too_poor(anomaly, limits)
        if poor:
            warnings[time.date()] = Text("Thermography of {day}: {warning}", day=time.date(), warning=poor)
        if class_of(anomaly, limits) > NORMAL:
            places[component, anomaly.module].append((time, _finding(anomaly, limits, time, component)))
        elif not poor:
            places[component, anomaly.module].append((time, None))
    for warning in warnings.values():
        data.note(warning)
    found = [finding for visits in places.values() for finding in followed_up(visits)]
    if not found and not warnings:
        data.note(Text("The thermography shows nothing warm enough to be a fault."))
    return found


def normalised(anomaly: ThermalAnomaly, limits: HotSpotThresholds) -> float:
    """ΔT as it would be at 1000 W/m². Without the irradiance it stands as measured, which errs on the mild side."""
    if anomaly.poa_global is None:
        return anomaly.delta_t_k
    poa_global = max(anomaly.poa_global, limits.min_scaled_irradiance)
    return anomaly.delta_t_k * (1000 / poa_global) ** _bands(anomaly, limits).exponent


def class_of(anomaly: ThermalAnomaly, limits: HotSpotThresholds) -> int:
    bands, delta = _bands(anomaly, limits), normalised(anomaly, limits)
    return SAFETY if delta >= bands.safety_k else THERMAL if delta >= bands.thermal_k else NORMAL


def is_danger(anomaly: ThermalAnomaly, limits: HotSpotThresholds) -> bool:
    """Class 3, or any abnormal heat in a junction box, where it may be a bad contact that can arc."""
    bands = _bands(anomaly, limits)
    # Poor conditions only hide heat, so what was measured in them counts, though it is not scaled up.
    delta = anomaly.delta_t_k if _too_poor(anomaly, limits) else normalised(anomaly, limits)
    return not anomaly.glare and delta >= (bands.thermal_k if anomaly.pattern == "junction_box" else bands.safety_k)


def _bands(anomaly: ThermalAnomaly, limits: HotSpotThresholds) -> Bands:
    return getattr(limits, anomaly.pattern)


def _too_poor(anomaly: ThermalAnomaly, limits: HotSpotThresholds) -> Text | None:
    if anomaly.poa_global is not None and anomaly.poa_global < limits.least_irradiance:
        return Text(
            "Conditions were too poor to judge: the irradiance was {poa:.0f} W/m², and {least:.0f} is needed.",
            poa=anomaly.poa_global,
            least=limits.least_irradiance,
        )
    if anomaly.wind_speed is not None and anomaly.wind_speed > limits.most_wind:
        return Text(
            "Conditions were too poor to judge: the wind was {wind:.1f} m/s, and {most:.1f} is the limit.",
            wind=anomaly.wind_speed,
            most=limits.most_wind,
        )
    return None


def _finding(anomaly: ThermalAnomaly, limits: HotSpotThresholds, time: datetime, component: str | None) -> Finding:
    unsafe, advice = class_of(anomaly, limits) == SAFETY, ADVICE[anomaly.pattern]
    if anomaly.glare:
        confidence = Confidence.SUSPECTED
        verdict = Text("It runs across several modules and fades outwards, so it is probably the sun's reflection.")
        advice = Text("Take the picture again from another angle. A reflection moves, and a hot spot stays.")
    elif poor := _too_poor(anomaly, limits):
        abnormal = anomaly.delta_t_k >= _bands(anomaly, limits).thermal_k  # even without being scaled up
        confidence, verdict = Confidence.LIKELY if abnormal else Confidence.SUSPECTED, poor
        advice = Text("Repeat the thermography soon, in steady sunshine and little wind.")
    else:
        confidence = Confidence.CONFIRMED
        verdict = Text("That is class 3, a risk to safety.") if unsafe else Text("That is class 2, a thermal fault.")
        if anomaly.pixel:
            advice = Text.join(Text("Check in the picture that the place is on a module and no reflection."), advice)
    if danger := is_danger(anomaly, limits):
        advice = Text.join(Text("Have an electrician disconnect the string as soon as possible."), advice)
    return Finding(
        kind="hot_spot",
        component=component,
        start=time,
        end=anomaly.removed,
        confidence=confidence,
        basis=Basis.SENSOR,
        summary=Text.join(_seen(anomaly), None if anomaly.glare else _scaled(anomaly, limits), verdict),
        advice=advice,
        cause=f"thermography:{anomaly.module[:MAX_MODULE_NAME]}",
        danger=danger,
    )


def _seen(anomaly: ThermalAnomaly) -> Text:
    what, delta = Text("a warm patch") if anomaly.glare else WHAT[anomaly.pattern], anomaly.delta_t_k
    if anomaly.pixel:
        return Text(
            "The thermal image {name} shows {what} at column {x}, row {y}, {delta:.1f} K warmer than the rest.",
            name=anomaly.module, what=what, x=anomaly.pixel[0], y=anomaly.pixel[1], delta=delta,
        )  # fmt: skip
    if not anomaly.module:
        return Text("Thermography shows {what}, {delta:.1f} K warmer than the rest.", what=what, delta=delta)
    return Text(
        "Thermography of module {name} shows {what}, {delta:.1f} K warmer than the rest.",
        name=anomaly.module, what=what, delta=delta,
    )  # fmt: skip


def _scaled(anomaly: ThermalAnomaly, limits: HotSpotThresholds) -> Text | None:
    if anomaly.poa_global is None:
        return Text("The irradiance was not recorded, so in full sun it may be worse.")
    if _too_poor(anomaly, limits):
        return None
    return Text("At 1000 W/m² that would be {delta:.1f} K.", delta=normalised(anomaly, limits))
