"""Steps in an I-V curve, where a bypass diode leads the current past weak cells. Those cells may run hot."""

from collections import defaultdict
from datetime import datetime
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Text
from pvops.solar.inspections import IVCurve
from pvops.solar.series import Floats
from pvops_hot_spot.rules import rules_from
from pvops_hot_spot.visits import component_of, followed_up, time_of

if TYPE_CHECKING:
    from pvops.sdk.subject import Subject

MOST_POINTS = 150
NOISE_MARGIN = 7  # standard deviations; the hull rests on the highest points and a dent reaches the lowest


def findings(subject: "Subject") -> list[Finding]:
    curves = [one for one in subject.inspections if isinstance(one, IVCurve)]
    if not curves:
        return []
    rules = rules_from(subject.settings)
    places: dict[tuple[str | None, str], list[tuple[datetime, Finding | None]]] = defaultdict(list)
    for curve in curves:
        time, component, found = (
            time_of(subject, curve),
            component_of(subject, curve),
            steps(curve, rules.least_step_pct),
        )
        dim = curve.poa_global is not None and curve.poa_global < rules.least_curve_irradiance
        if found:
            places[component, curve.module].append((time, _finding(curve, found, dim, time, component)))
        elif found is None:
            subject.note(Text("An I-V curve does not run from short circuit to open circuit, and was not judged."))
        elif dim:
            subject.note(Text("An I-V curve was measured in light too weak to judge it."))
        else:
            places[component, curve.module].append((time, None))
    result = [finding for visits in places.values() for finding in followed_up(visits)]
    if places and not result:
        subject.note(Text("No step was found in the I-V curves."))
    return result


def steps(curve: IVCurve, least_pct: float) -> list[float] | None:
    """The fall at each step, in per cent of the short-circuit current. None if it is not a whole curve.

    A healthy curve is concave, so a step is a dent under its concave hull that is deeper than the noise.
    """
    if (scaled := _scaled(curve)) is None:
        return None
    volts, amps = scaled
    flat = amps[volts < 0.7]
    noise = 1.4826 * np.median(np.abs(np.diff(flat, 2))) / np.sqrt(6) if len(flat) > 4 else 0
    found = []
    for left, right in pairwise(_hull(volts, amps)):
        slope = (amps[right] - amps[left]) / (volts[right] - volts[left])
        below = amps[left] + slope * (volts[left:right] - volts[left]) - amps[left:right]
        # Measured square to the hull, or jitter in the voltage would dent the steep end.
        deep = below / np.hypot(1, slope) > max(least_pct / 100, NOISE_MARGIN * noise)
        fall = 100 * (amps[left] - amps[left + below.argmax()])
        # One stray point is no step, and neither is a current that rose because a cloud passed.
        if deep.sum() >= 2 and fall >= least_pct:
            found.append(float(fall))
    return found


def _scaled(curve: IVCurve) -> tuple[Floats, Floats] | None:
    """In order of voltage, thinned by medians, and as shares of the open-circuit voltage and short-circuit current."""
    order = np.argsort(curve.voltage_v, kind="stable")
    volts, amps = curve.voltage_v[order], curve.current_a[order]
    if len(volts) < 3 or volts[-1] <= 0 or volts[0] > 0.3 * volts[-1]:
        return None
    short_circuit = np.median(amps[volts <= max(volts[0], 0) + 0.1 * volts[-1]])
    if short_circuit <= 0 or amps.min() > 0.5 * short_circuit or not (lit := amps > 0.02 * short_circuit).any():
        return None
    open_circuit = volts[lit][-1]
    # The first points carry the tracer's own inrush.
    if open_circuit <= 0 or (used := lit & (volts > 0.02 * open_circuit)).sum() < 5:
        return None
    volts, amps = volts[used] / open_circuit, amps[used] / short_circuit
    edges = np.flatnonzero(np.diff(np.floor(volts * MOST_POINTS))) + 1
    volts, amps = (np.array([np.median(part) for part in np.split(values, edges)]) for values in (volts, amps))
    # Current only falls with voltage, so a median of three removes a stray point and leaves the shape.
    if _has_strays(amps):
        amps[1:-1] = np.median([amps[:-2], amps[1:-1], amps[2:]], axis=0)
    return volts, amps


def _has_strays(amps: Floats) -> bool:
    rises = np.diff(amps)
    return bool(len(rises) and rises.max() > max(0.01, 10 * np.median(np.abs(rises))))


def _hull(volts: Floats, amps: Floats) -> list[int]:
    """The points on which a string pulled tight over the curve would rest."""
    hull: list[int] = []
    for point in range(len(volts)):
        while len(hull) > 1:
            a, b = hull[-2:]
            if (amps[b] - amps[a]) * (volts[point] - volts[a]) > (amps[point] - amps[a]) * (volts[b] - volts[a]):
                break
            hull.pop()
        hull.append(point)
    return hull


def _finding(curve: IVCurve, found: list[float], dim: bool, time: datetime, component: str | None) -> Finding:
    which = Text("The I-V curve of module {name}", name=curve.module) if curve.module else Text("The I-V curve")
    return Finding(
        kind="hot_spot",
        component=component,
        start=time,
        end=curve.removed,
        confidence=Confidence.SUSPECTED if dim else Confidence.LIKELY,
        basis=Basis.SENSOR,
        summary=Text.join(
            Text("{curve} has a step where the current falls by {fall:.0f} %.", curve=which, fall=max(found)),
            Text("Some cells give less than the rest, through shade, dirt or damage, and such cells can run hot."),
            Text("The light was too weak to be sure.") if dim else None,
        ),
        advice=Text("Look for shade and dirt. If there is none, have the modules inspected with a thermal camera."),
        cause=f"iv_curve:{curve.module[:150]}",
    )
