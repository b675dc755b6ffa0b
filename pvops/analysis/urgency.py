"""How much a finding asks of the owner, and the one sentence on how a system is doing."""

from collections.abc import Iterable
from zoneinfo import ZoneInfo

from pvops.sdk import Confidence, Finding, OutsideCause, Symptom, Urgency
from pvops.sdk.host.kinds import kind_named
from pvops.text import Text


def calls_for_alert(kind: str, confidence: str) -> bool:
    declared = kind_named(kind)
    return declared.danger or (declared.urgency == Urgency.ACT and confidence != Confidence.SUSPECTED)


def urgency(kind: str, confidence: str) -> Urgency:
    if kind_named(kind).data_trouble:
        return Urgency.DATA
    return Urgency.ACT if calls_for_alert(kind, confidence) else Urgency.WATCH


def severity(kind: str, confidence: str, lost_kwh: float | None) -> tuple[bool, Urgency, float]:
    """A sort key that puts the worst first: dangers, then by urgency, then by loss."""
    return not kind_named(kind).danger, urgency(kind, confidence), -(lost_kwh or 0)


def worst_first(findings: Iterable[Finding]) -> list[Finding]:
    """The findings that still last."""
    lasting = [finding for finding in findings if finding.end is None]
    return sorted(lasting, key=lambda one: severity(one.kind, one.confidence, one.lost_kwh))


def title(kind: str, component: str | None) -> Text:
    label = kind_named(kind).label
    return Text("{kind} on {component}", kind=label, component=component) if component else label


def headline(findings: Iterable[Finding], timezone: str) -> Text:
    lasting = worst_first(findings)
    if not lasting:
        return Text("The latest readings show nothing that needs attention.")
    worst = lasting[0]
    kind, day = kind_named(worst.kind), worst.start.astimezone(ZoneInfo(timezone)).date()
    what, stopped = title(worst.kind, worst.component), kind.symptom == Symptom.NO_PRODUCTION and not kind.danger
    match urgency(worst.kind, worst.confidence):
        case Urgency.ACT if stopped and worst.component:
            return Text("There has been no production from {inverter} since {day}.", inverter=worst.component, day=day)
        case Urgency.ACT if stopped:
            return Text("The system has not been producing since {day}.", day=day)
        case Urgency.ACT:
            return Text("{what} has needed attention since {day}.", what=what, day=day)
        case Urgency.DATA if kind.readings_missing:
            return Text("Readings have been missing since {day}, so trouble could go unseen.", day=day)
        case Urgency.DATA:
            return Text("Some readings have been doubtful since {day}, so trouble could go unseen.", day=day)
    if kind.outside_cause == OutsideCause.SNOW:
        return Text("Snow has been holding production back since {day}.", day=day)
    return Text("{what} is worth watching, but nothing is urgent.", what=what)
