"""The words for kinds, confidence and basis, and the one sentence on how a system is doing."""

from collections.abc import Iterable
from datetime import date, timedelta
from enum import IntEnum
from zoneinfo import ZoneInfo

from pvops.sdk import DATA_KINDS, Basis, Confidence, Finding
from pvops.text import Text

MISSING = "–"
KINDS = {
    "outage": Text("Outage"),
    "underperformance": Text("Underperformance"),
    "string_fault": Text("String fault"),
    "hot_spot": Text("Hot spot"),
    "snow": Text("Snow"),
    "degradation": Text("Degradation"),
    "grid_voltage": Text("Grid voltage"),
    "data_gap": Text("Missing readings"),
    "data_quality": Text("Doubtful readings"),
}
CONFIDENCES = {
    Confidence.SUSPECTED: Text("Suspected"),
    Confidence.LIKELY: Text("Likely"),
    Confidence.CONFIRMED: Text("Confirmed"),
}
BASES = {
    Basis.SENSOR: Text("Sensor on site"),
    Basis.WEATHER_SERVICE: Text("Weather service"),
    Basis.NEIGHBOURS: Text("Other inverters nearby"),
    Basis.CLEAR_SKY: Text("Clear-sky model"),
}
MONTHS = (
    *(Text("Jan"), Text("Feb"), Text("Mar"), Text("Apr"), Text("May"), Text("Jun")),
    *(Text("Jul"), Text("Aug"), Text("Sep"), Text("Oct"), Text("Nov"), Text("Dec")),
)
POINTS = (
    *(Text("north"), Text("north-east"), Text("east"), Text("south-east")),
    *(Text("south"), Text("south-west"), Text("west"), Text("north-west")),
)


class Urgency(IntEnum):
    """How much an open finding asks of the owner, most first."""

    ACT = 1
    DATA = 2
    WATCH = 3


def urgency(kind: str, confidence: str) -> Urgency:
    if kind in DATA_KINDS:
        return Urgency.DATA
    return Urgency.WATCH if kind in ("snow", "degradation") or confidence == Confidence.SUSPECTED else Urgency.ACT


def worst_first(findings: Iterable[Finding]) -> list[Finding]:
    """The findings that still last, by urgency and then by loss."""
    lasting = [finding for finding in findings if finding.end is None]
    return sorted(lasting, key=lambda one: (urgency(one.kind, one.confidence), -(one.lost_kwh or 0)))


def kind_label(kind: str) -> Text:
    return KINDS.get(kind) or Text("{kind}", kind=kind.replace("_", " ").capitalize())


def tone(kind: str) -> str:
    """The CSS class that colours a kind, the same in every chart."""
    return "is-data" if kind in DATA_KINDS else {"snow": "is-snow", "degradation": "is-slow"}.get(kind, "is-trouble")


def title(kind: str, component: str | None) -> Text:
    label = kind_label(kind)
    return Text("{kind} on {component}", kind=label, component=component) if component else label


def kwh(amount: float | None) -> Text | str:
    if amount is None:
        return MISSING
    return Text("{amount:.1f} kWh", amount=amount) if 0 < abs(amount) < 10 else Text("{amount:,.0f} kWh", amount=amount)


def share(value: float | None) -> Text | str:
    return MISSING if value is None else Text("{share:.0f} %", share=100 * value)


def month_label(day: date) -> Text:
    return Text("{month} {year}", month=MONTHS[day.month - 1], year=str(day.year))


def day_label(day: date) -> Text:
    return Text("{day} {month}", day=str(day.day), month=MONTHS[day.month - 1])


def days_label(first: date, last: date) -> Text:
    return Text("{day}", day=first) if first == last else Text("{first} to {last}", first=first, last=last)


def period(finding: Finding, timezone: str) -> Text:
    first = finding.start.astimezone(ZoneInfo(timezone)).date()
    if finding.end is None:
        return Text("Since {day}", day=first)
    return days_label(first, max(first, (finding.end - timedelta(seconds=1)).astimezone(ZoneInfo(timezone)).date()))


def headline(findings: Iterable[Finding], timezone: str) -> Text:
    """How the system is doing, in one sentence."""
    lasting = worst_first(findings)
    if not lasting:
        return Text("The latest readings show nothing that needs attention.")
    worst = lasting[0]
    what, day = title(worst.kind, worst.component), worst.start.astimezone(ZoneInfo(timezone)).date()
    match urgency(worst.kind, worst.confidence):
        case Urgency.ACT if worst.kind == "outage" and worst.component:
            return Text("There has been no production from {inverter} since {day}.", inverter=worst.component, day=day)
        case Urgency.ACT if worst.kind == "outage":
            return Text("The system has not been producing since {day}.", day=day)
        case Urgency.ACT:
            return Text("{what} has needed attention since {day}.", what=what, day=day)
        case Urgency.DATA if worst.kind == "data_gap":
            return Text("Readings have been missing since {day}, so trouble could go unseen.", day=day)
        case Urgency.DATA:
            return Text("Some readings have been doubtful since {day}, so trouble could go unseen.", day=day)
    if worst.kind == "snow":
        return Text("Snow has been holding production back since {day}.", day=day)
    return Text("{what} is worth watching, but nothing is urgent.", what=what)


def inferred(
    *, inverter: str, array: str, kwp: float | None, tilt: float | None, azimuth: float | None, named: bool = True
) -> Text:
    """What the readings say about an array."""
    return Text.join(
        Text("{array} on {inverter}:", array=array, inverter=inverter) if named else None,
        None if kwp is None else Text("About {kwp:,.2f} kWp.", kwp=kwp),
        None if tilt is None else Text("Tilted {tilt:.0f}°.", tilt=tilt),
        None
        if azimuth is None
        else Text("Facing {point} ({azimuth:.0f}°).", point=POINTS[round(azimuth / 45) % 8], azimuth=azimuth),
    )
