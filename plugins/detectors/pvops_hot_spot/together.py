"""One hot spot is one finding, told by the best evidence: a camera, an I-V curve, the DC voltage, or the output."""

from dataclasses import replace

from pvops.sdk import Confidence, Finding, Loss, SystemData, Text
from pvops.sdk.spans import overlaps
from pvops_hot_spot import iv_curve, output, thermography, voltage
from pvops_hot_spot.thresholds import THRESHOLDS
from pvops_hot_spot.visits import MAX_MODULE_NAME

_FROM_READINGS = "voltage", "output"


def findings(data: SystemData) -> list[Finding]:
    signs = [*voltage.findings(data), *output.findings(data)]
    # An inspection that is judged by itself is given what the last analysis found in the readings.
    known = [one for one in data.findings if one.kind == "hot_spot" and one.cause in _FROM_READINGS]
    inspected = thermography.findings(data)
    inspected += _left_over(data, inspected, iv_curve.findings(data))
    signs = _left_over(data, inspected, [*signs, *known])
    return [*inspected, *(one for one in signs if one not in known)]


def _left_over(data: SystemData, better: list[Finding], lesser: list[Finding]) -> list[Finding]:
    """Takes each of the `lesser` into one of the `better` that is of the same place and time, and returns the rest."""
    rest, taken = [], dict[int, tuple[str | None, str]]()
    for sign in lesser:
        place = sign.component, _module(sign)
        # One module is on one string, so it cannot explain the signs of two.
        fitting = [n for n, one in enumerate(better) if taken.get(n, place) == place and _may_be(data, one, sign)]
        if not fitting:
            rest.append(sign)
            continue
        best = max(fitting, key=lambda n: (better[n].component == sign.component, _rank(better[n]), -n))
        better[best], taken[best] = _joined(better[best], sign), place
    return rest


def _may_be(data: SystemData, seen: Finding, sign: Finding) -> bool:
    """Whether nothing speaks against their being the same. A reflection explains nothing, so a suspicion never does."""
    if seen.confidence is Confidence.SUSPECTED or not overlaps(seen, sign):
        return False
    if seen.end and not sign.end and data.times.days - data.times.day_of(seen.end) > THRESHOLDS.min_days:
        return sign.cause not in _FROM_READINGS  # the module is gone or cool, yet the readings still show it
    if _module(sign):
        return _module(sign) == _module(seen) and _nested(seen.component, sign.component)
    return _nested(seen.component, sign.component) and _on_input(data, seen, sign.component or "")


def _nested(one: str | None, other: str | None) -> bool:
    return not one or not other or f"{one}/".startswith(f"{other}/") or f"{other}/".startswith(f"{one}/")


def _on_input(data: SystemData, seen: Finding, component: str) -> bool:
    """False if the inspection names an array that feeds other inputs. A recorded module's name begins with one."""
    inverter, _, number = component.partition("/")
    named = {one.component for one in data.inspections if one.module[:MAX_MODULE_NAME] == _module(seen)}
    arrays = [
        array
        for one in data.system.inverters
        for array in one.arrays
        if one.name == inverter and (array.name in named or _module(seen).startswith(f"{array.name} "))
    ]
    return not (number and arrays) or any(number in array.inputs or not array.inputs for array in arrays)


def _joined(seen: Finding, sign: Finding) -> Finding:
    counted = sign if sign.loss else seen
    return replace(
        seen,
        start=min(seen.start, sign.start),
        confidence=max(seen, sign, key=lambda one: _rank(one)[0]).confidence,
        summary=Text.join(seen.summary, sign.summary),
        loss=Loss.joined([seen.loss, sign.loss]) if seen.loss and sign.loss else counted.loss,
        stands_for=(*seen.stands_for, (sign.component, sign.cause)),
    )


def _module(finding: Finding) -> str:
    return finding.cause.partition(":")[2]


def _rank(finding: Finding) -> tuple[int, bool]:
    return list(Confidence).index(finding.confidence), finding.danger
