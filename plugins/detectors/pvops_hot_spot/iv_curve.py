"""Steps in an I-V curve, where a bypass diode leads the current past weak cells. Those cells may run hot."""

from collections import defaultdict
from datetime import datetime

from pvops.sdk import Basis, Confidence, Finding, SystemData, Text
from pvops.solar.inspections import IVCurve
from pvops_hot_spot.curve_steps import steps
from pvops_hot_spot.settings import adjusted_thresholds
from pvops_hot_spot.visits import MAX_MODULE_NAME, component_of, followed_up, time_of


def findings(data: SystemData) -> list[Finding]:
    curves = [one for one in data.inspections if isinstance(one, IVCurve)]
    if not curves:
        return []
    limits = adjusted_thresholds(data.settings)
    places: dict[tuple[str | None, str], list[tuple[datetime, Finding | None]]] = defaultdict(list)
    for curve in curves:
        time, component = time_of(data, curve), component_of(data, curve)
        falls = steps(curve, limits.least_step_pct)
        dim = curve.poa_global is not None and curve.poa_global < limits.least_curve_irradiance
        if falls:
            places[component, curve.module].append((time, _finding(curve, falls, dim, time, component)))
        elif falls is None:
            data.note(Text("An I-V curve does not run from short circuit to open circuit, and was not judged."))
        elif dim:
            data.note(Text("An I-V curve was measured in light too weak to judge it."))
        else:
            places[component, curve.module].append((time, None))
    result = [finding for visits in places.values() for finding in followed_up(visits)]
    if places and not result:
        data.note(Text("No step was found in the I-V curves."))
    return result


def _finding(curve: IVCurve, falls: list[float], dim: bool, time: datetime, component: str | None) -> Finding:
    which = Text("The I-V curve of module {name}", name=curve.module) if curve.module else Text("The I-V curve")
    return Finding(
        kind="hot_spot",
        component=component,
        start=time,
        end=curve.removed,
        confidence=Confidence.SUSPECTED if dim else Confidence.LIKELY,
        basis=Basis.SENSOR,
        summary=Text.join(
            Text("{curve} has a step where the current falls by {fall:.0f} %.", curve=which, fall=max(falls)),
            Text("Some cells give less than the rest, through shade, dirt or damage, and such cells can run hot."),
            Text("The light was too weak to be sure.") if dim else None,
        ),
        advice=Text("Look for shade and dirt. If there is none, have the modules inspected with a thermal camera."),
        cause=f"iv_curve:{curve.module[:MAX_MODULE_NAME]}",
    )
