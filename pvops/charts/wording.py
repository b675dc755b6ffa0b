"""The words and colours that charts and pages use for kinds, confidence, basis, dates and amounts."""

from datetime import date, timedelta
from zoneinfo import ZoneInfo

from pvops.analysis.doubts import DOUBTS
from pvops.analysis.result import PluginFailure
from pvops.sdk import Basis, Confidence, Finding, OutsideCause, Urgency
from pvops.sdk.host.kinds import kind_named
from pvops.text import Text

MISSING = "–"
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


def kind_label(kind: str) -> Text:
    return kind_named(kind).label


def tone(kind: str) -> str:
    """The CSS class that colours a kind, the same in every chart."""
    declared = kind_named(kind)
    if declared.data_trouble:
        return "is-data"
    if declared.outside_cause == OutsideCause.SNOW:
        return "is-snow"
    return "is-slow" if declared.urgency == Urgency.WATCH and not declared.danger else "is-trouble"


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


def failure_text(failure: PluginFailure) -> Text:
    return Text(
        "The plugin {plugin} failed, so its findings may be missing. {message}",
        plugin=failure.plugin,
        message=failure.message,
    )


def inferred(
    *,
    inverter: str,
    array: str,
    kwp: float | None,
    tilt: float | None,
    azimuth: float | None,
    named: bool = True,
    bifaciality: float | None = None,
    tracking: str | None = None,
    ground_coverage: float | None = None,
    doubt: str | None = None,
) -> Text:
    """What the readings say about an array."""
    return Text.join(
        Text("{array} on {inverter}:", array=array, inverter=inverter) if named else None,
        None if kwp is None else Text("About {kwp:,.2f} kWp.", kwp=kwp),
        Text("A tracker, on a level axis from north to south.") if tracking else None,
        Text("It backtracks under a low sun.") if tracking == "backtracking" else None,
        None if tilt is None or tracking else Text("Tilted {tilt:.0f}°.", tilt=tilt),
        None
        if azimuth is None or tracking
        else Text("Facing {point} ({azimuth:.0f}°).", point=POINTS[round(azimuth / 45) % 8], azimuth=azimuth),
        Text("Bifacial, with a back that gives {share:.0f} % of the front.", share=100 * bifaciality)
        if bifaciality
        else None,
        Text("The rows cover about {share:.0f} % of the ground.", share=100 * ground_coverage)
        if ground_coverage
        else None,
        DOUBTS[doubt] if doubt else None,
    )
