"""The zoomable chart of measured against expected: its markup and data. static/charts/timeline.js draws it."""

import json
from collections.abc import Iterable
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from pvops.analysis.performance import WHOLE, Performance, Step, Totals
from pvops.analysis.urgency import title
from pvops.charts import wording
from pvops.charts.markup import Child, Element, el, legend, table
from pvops.sdk import Finding
from pvops.solar.series import DAY, Floats
from pvops.text import Text

RANGES = ((7, Text("Week")), (31, Text("Month")), (365, Text("Year")), (0, Text("All")))
MOVES = (
    ("earlier", "‹", Text("Earlier")),
    ("out", "−", Text("Zoom out")),
    ("in", "+", Text("Zoom in")),
    ("later", "›", Text("Later")),
)


def _listed(values: Floats) -> list[float | None]:
    # A bare 0 for the nights makes the hours a third shorter.
    return [None if value != value else value or 0 for value in values.round(3).tolist()]


def timeline_data(performance: Performance, step: Step, component: str = WHOLE) -> dict[str, Any]:
    """kWh in each interval. The intervals follow one another from `first`, each as long as `seconds` says."""
    totals = performance.totals(step, component)
    lengths = (totals.end - totals.start).tolist()
    return {
        "first": performance.first_hour,
        "seconds": lengths if step == "month" else lengths[:1],
        "measured": _listed(totals.measured),
        "expected": _listed(totals.expected),
    }


def timeline(
    performance: Performance, shown: Performance, findings: Iterable[Finding], timezone: str, url: str | None = None
) -> Element:
    """Opens on the days of `shown`. It fetches its data from `url`, or without one carries all of it."""
    finest = performance.finest_step
    steps: list[Step] = ["day", "hour"] if finest == "hour" else [finest]
    inverters = performance.inverters if len(performance.inverters) > 1 else []
    findings = list(findings)
    settings: dict[str, Any] = {"timezone": timezone, "steps": steps, "url": url}
    for name, part in (("bounds", performance), ("view", shown)):
        settings[name] = [part.first_hour, part.first_hour + part.days * DAY]
    if url is None:
        settings["data"] = {
            name: {step: timeline_data(performance, step, name) for step in steps} for name in (WHOLE, *inverters)
        }
    options = [el("option", name or Text("Whole system"), value=name) for name in (WHOLE, *inverters)]
    ranges = [
        el("button", label, type="button", data_days=days)
        for days, label in RANGES
        if finest != "month" or not 0 < days < 365
    ]
    moves = [
        el("button", sign, type="button", data_move=move, aria_label=label, title=label) for move, sign, label in MOVES
    ]
    measured = Text("Estimated") if performance.estimated else Text("Measured")
    keys = {wording.tone(one.kind): wording.kind_label(one.kind) for one in findings}
    keys |= {
        tone: label
        for tone, label in (("is-trouble", Text("Trouble")), ("is-data", Text("Data trouble")))
        if tone in keys
    }
    return el(
        "div",
        el(
            "div",
            el("select", options, aria_label=Text("Inverter")) if inverters else None,
            el("div", ranges, role="group", aria_label=Text("Range")),
            el("div", moves, role="group", aria_label=Text("Move and zoom")),
            class_="viz-controls",
        ),
        el("p", el("b", data_unit=""), el("span", data_range="", aria_live="polite"), class_="viz-caption"),
        el(
            "div",
            class_="viz-plot",
            role="img",
            aria_label=Text("Measured against expected production. A table follows."),
        ),
        el(
            "div",
            legend(
                ("is-measured", measured),
                ("is-expected", Text("Expected")),
                *((f"viz-span {tone}", label) for tone, label in keys.items()),
            ),
            el("p", Text("Drag across the chart to zoom in."), class_="viz-note viz-hint"),
            class_="viz-foot",
        ),
        el("div", [_span(finding) for finding in findings], hidden=""),
        totals_table(shown.totals("month"), "month", timezone),
        class_="viz-timeline",
        data_timeline=json.dumps(settings, separators=(",", ":")),
        data_hour=Text("kWh an hour"),
        data_day=Text("kWh a day"),
        data_month=Text("kWh a month"),
        data_measured=measured,
        data_expected=Text("Expected"),
        data_failed=Text("The chart could not be loaded. Reload the page to try again."),
    )


def _span(finding: Finding) -> Element:
    return el(
        "span",
        title(finding.kind, finding.component),
        data_start=int(finding.start.timestamp()),
        data_end=int(finding.end.timestamp()) if finding.end else None,
        data_component=finding.component,
        class_=wording.tone(finding.kind),
    )


def totals_table(totals: Totals, step: Step, timezone: str) -> Element:
    """The numbers of a chart, for those who cannot see it or want them exactly."""
    rows: list[list[Child]] = []
    for start, day, measured, expected in zip(
        totals.start, totals.dates, totals.measured, totals.expected, strict=True
    ):
        when = wording.month_label(day) if step == "month" else Text("{day}", day=day)
        if step == "hour":
            moment = datetime.fromtimestamp(start, ZoneInfo(timezone))
            when = Text("{day} {time}", day=wording.day_label(moment), time=f"{moment:%H:%M}")
        known = float(measured) if np.isfinite(measured) else None
        index = known / expected if known is not None and expected > 0 else None
        rows.append([when, wording.kwh(known), wording.kwh(float(expected)), wording.share(index)])
    head = [Text("Period"), Text("Measured"), Text("Expected"), Text("Index")]
    return el(
        "details", el("summary", Text("Show as a table")), table(Text("Production"), head, rows), class_="viz-details"
    )
