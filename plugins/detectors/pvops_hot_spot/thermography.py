"""Hot spots that a thermal camera saw."""

from collections import defaultdict
from datetime import datetime
from typing import TYPE_CHECKING

from pvops.sdk import Basis, Confidence, Finding, Text
from pvops.solar.inspections import ThermalAnomaly
from pvops_hot_spot.rules import Bands, Rules, rules_from
from pvops_hot_spot.visits import component_of, followed_up, time_of

if TYPE_CHECKING:
    from pvops.sdk.subject import Subject

NORMAL, THERMAL, SAFETY = 1, 2, 3
DIMMEST = 200  # W/m²; scaling up from less would turn the camera's noise into faults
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


def findings(subject: "Subject") -> list[Finding]:
    anomalies = [one for one in subject.inspections if isinstance(one, ThermalAnomaly)]
    if not anomalies:
        return []
    rules = rules_from(subject.settings)
    places: dict[tuple[str | None, str], list[tuple[datetime, Finding | None]]] = defaultdict(list)
    warnings = {}
    # The worst comes last, so that it tells the finding of a module with several anomalies.
    for anomaly in sorted(anomalies, key=lambda one: (class_of(one, rules), one.delta_t_k)):
        time, component, poor = time_of(subject, anomaly), component_of(subject, anomaly), _too_poor(anomaly, rules)
        if poor:
            warnings[time.date()] = Text("Thermography of {day}: {warning}", day=time.date(), warning=poor)
        if class_of(anomaly, rules) > NORMAL:
            places[component, anomaly.module].append((time, _finding(anomaly, rules, time, component)))
        elif not poor:
            places[component, anomaly.module].append((time, None))
    for warning in warnings.values():
        subject.note(warning)
    found = [finding for visits in places.values() for finding in followed_up(visits)]
    if not found and not warnings:
        subject.note(Text("The thermography shows nothing warm enough to be a fault."))
    return found


def normalised(anomaly: ThermalAnomaly, rules: Rules) -> float:
    """ΔT as it would be at 1000 W/m². Without the irradiance it stands as measured, which errs on the mild side."""
    if anomaly.poa_global is None:
        return anomaly.delta_t_k
    return anomaly.delta_t_k * (1000 / max(anomaly.poa_global, DIMMEST)) ** _bands(anomaly, rules).exponent


def class_of(anomaly: ThermalAnomaly, rules: Rules) -> int:
    bands, delta = _bands(anomaly, rules), normalised(anomaly, rules)
    return SAFETY if delta >= bands.safety_k else THERMAL if delta >= bands.thermal_k else NORMAL


def _bands(anomaly: ThermalAnomaly, rules: Rules) -> Bands:
    return getattr(rules, anomaly.pattern)


def _too_poor(anomaly: ThermalAnomaly, rules: Rules) -> Text | None:
    if anomaly.poa_global is not None and anomaly.poa_global < rules.least_irradiance:
        return Text(
            "Conditions were too poor to judge: the irradiance was {poa:.0f} W/m², and {least:.0f} is needed.",
            poa=anomaly.poa_global,
            least=rules.least_irradiance,
        )
    if anomaly.wind_speed is not None and anomaly.wind_speed > rules.most_wind:
        return Text(
            "Conditions were too poor to judge: the wind was {wind:.1f} m/s, and {most:.1f} is the limit.",
            wind=anomaly.wind_speed,
            most=rules.most_wind,
        )
    return None


def _finding(anomaly: ThermalAnomaly, rules: Rules, time: datetime, component: str | None) -> Finding:
    unsafe, advice = class_of(anomaly, rules) == SAFETY, ADVICE[anomaly.pattern]
    if anomaly.glare:
        confidence = Confidence.SUSPECTED
        verdict = Text("It runs across several modules and fades outwards, so it is probably the sun's reflection.")
        advice = Text("Take the picture again from another angle. A reflection moves, and a hot spot stays.")
    elif poor := _too_poor(anomaly, rules):
        plain = anomaly.delta_t_k >= _bands(anomaly, rules).thermal_k  # abnormal even without being scaled up
        confidence, verdict = Confidence.LIKELY if plain else Confidence.SUSPECTED, poor
        advice = Text("Repeat the thermography soon, in steady sunshine and little wind.")
    else:
        confidence = Confidence.CONFIRMED
        verdict = Text("That is class 3, a risk to safety.") if unsafe else Text("That is class 2, a thermal fault.")
        if unsafe:
            advice = Text.join(Text("Have an electrician disconnect the string as soon as possible."), advice)
        if anomaly.pixel:
            advice = Text.join(Text("Check in the picture that the place is on a module and no reflection."), advice)
    return Finding(
        kind="hot_spot",
        component=component,
        start=time,
        end=anomaly.removed,
        confidence=confidence,
        basis=Basis.SENSOR,
        summary=Text.join(_seen(anomaly), None if anomaly.glare else _scaled(anomaly, rules), verdict),
        advice=advice,
        cause=f"thermography:{anomaly.module[:150]}",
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


def _scaled(anomaly: ThermalAnomaly, rules: Rules) -> Text | None:
    if anomaly.poa_global is None:
        return Text("The irradiance was not recorded, so in full sun it may be worse.")
    if _too_poor(anomaly, rules):
        return None
    return Text("At 1000 W/m² that would be {delta:.1f} K.", delta=normalised(anomaly, rules))
