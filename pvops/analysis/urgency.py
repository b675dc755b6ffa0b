"""How much a finding asks of the owner, and the one sentence on how a system is doing."""

from collections.abc import Iterable
from datetime import timedelta
from zoneinfo import ZoneInfo

from pvops.analysis.inspected import Judged
from pvops.analysis.result import Analysis, Sight
from pvops.sdk import Confidence, Finding, OutsideCause, Symptom, Urgency
from pvops.sdk.host.kinds import kind_named
from pvops.text import Text


def is_danger(kind: str, marked: bool = False) -> bool:
    """By its kind, or because its detector `marked` it."""
    return marked or kind_named(kind).danger


def calls_for_alert(kind: str, confidence: str, danger: bool = False) -> bool:
    return is_danger(kind, danger) or (kind_named(kind).urgency == Urgency.ACT and confidence != Confidence.SUSPECTED)


def urgency(kind: str, confidence: str, danger: bool = False) -> Urgency:
    if kind_named(kind).data_trouble and not danger:
        return Urgency.DATA
    return Urgency.ACT if calls_for_alert(kind, confidence, danger) else Urgency.WATCH


def severity(kind: str, confidence: str, lost_kwh: float | None, danger: bool = False) -> tuple[bool, Urgency, float]:
    """A sort key that puts the worst first: dangers, then by urgency, then by loss."""
    return not is_danger(kind, danger), urgency(kind, confidence, danger), -(lost_kwh or 0)


def worst_first(findings: Iterable[Finding]) -> list[Finding]:
    """The findings that still last."""
    lasting = [finding for finding in findings if finding.end is None]
    return sorted(lasting, key=lambda one: severity(one.kind, one.confidence, one.lost_kwh, one.danger))


def title(kind: str, component: str | None) -> Text:
    label = kind_named(kind).label
    return Text("{kind} on {component}", kind=label, component=component) if component else label


def headline(findings: Iterable[Finding], timezone: str) -> Text:
    lasting = worst_first(findings)
    if not lasting:
        return Text("The latest readings show nothing that needs attention.")
    worst = lasting[0]
    kind, day = kind_named(worst.kind), worst.start.astimezone(ZoneInfo(timezone)).date()
    # One with a cause of its own, such as recurring trips, need not stand still now.
    what, stopped = title(worst.kind, worst.component), kind.symptom == Symptom.NO_PRODUCTION and not worst.cause
    if is_danger(worst.kind, worst.danger):
        return Text("{what} may be dangerous, and must be made safe at once.", what=what)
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
    if kind.outside_cause == OutsideCause.SNOW and worst.confidence == Confidence.SUSPECTED:
        return Text("Snow, or else a fault, has been holding production back since {day}.", day=day)
    if kind.outside_cause == OutsideCause.SNOW:
        return Text("Snow has been holding production back since {day}.", day=day)
    return Text("{what} is worth watching, but nothing is urgent.", what=what)


def conclusion(analysis: Analysis | Judged, timezone: str) -> Text:
    """For a report, which has no clock: the headline, with all that keeps it from being an all-clear."""
    sight, lasting = analysis.sight if isinstance(analysis, Analysis) else Sight(), worst_first(analysis.findings)
    crashed = Text("Part of the analysis failed, so trouble could go unseen.") if analysis.failures else None
    if lasting:
        lead = headline(lasting, timezone)
    elif crashed or sight.blind or sight.read_until is None:
        lead = Text("These readings cannot tell whether the system is healthy.")
    else:
        day = (sight.read_until - timedelta(seconds=1)).astimezone(ZoneInfo(timezone)).date()
        lead = Text("On {day}, where the readings end, they show nothing that needs attention.", day=day)
    urgent = any(urgency(one.kind, one.confidence, one.danger) is Urgency.ACT for one in lasting)
    return Text.join(lead, crashed, None if urgent else sight.blind, sight.partial)
