"""The chart behind one finding: its period, with the time before and after for comparison."""

import math
from datetime import timedelta

import numpy as np

from pvops.charts import wording
from pvops.charts.markup import Child, Element, el, legend, percent
from pvops.charts.performance import WHOLE, Performance, Step, Totals
from pvops.charts.timeline import totals_table
from pvops.sdk import Finding
from pvops.solar.grid import ratio
from pvops.solar.series import DAY
from pvops.text import Text

UNITS = {"hour": Text("kWh an hour"), "day": Text("kWh a day"), "month": Text("kWh a month")}
DIM = 0.03  # under this share of the brightest interval, measured over expected is mostly noise


def evidence_chart(performance: Performance, finding: Finding, timezone: str) -> Element:
    inverter = next(
        (
            name
            for name in performance.inverters
            if name in (finding.component, (finding.component or "").rpartition("/")[0])
        ),
        WHOLE,
    )
    part, step = _surroundings(performance, finding)
    if not part.days:
        return el("p", Text("There are no readings around this time to show."), class_="viz-note")
    totals = part.totals(step, inverter)
    first, length = int(totals.start[0]), int(totals.end[-1] - totals.start[0])
    moments = (finding.start.timestamp(), finding.end.timestamp() if finding.end else math.inf)
    left, right = np.clip((np.array(moments) - first) / length, 0, 1)
    tone = wording.tone(finding.kind)
    shade = el("rect", x=percent(left), width=percent(right - left), height="100%", class_=f"viz-span {tone}")
    places = list(zip((totals.start - first) / length, (totals.end - totals.start) / length, strict=True))
    dates = _dates(totals, step, places)
    keys = [("is-measured", Text("Measured")), ("is-expected", Text("Expected"))]
    return el(
        "div",
        _panel(
            Text("{name}, {unit}", name=inverter or Text("Whole system"), unit=UNITS[step]),
            shade,
            _bars(totals, places),
            dates,
        ),
        _panel(Text("Measured as % of expected"), shade, _dots(totals, places), dates, class_="viz-panel is-low"),
        legend(*keys, (f"viz-span {tone}", wording.kind_label(finding.kind))),
        totals_table(totals, step, timezone),
    )


def _surroundings(performance: Performance, finding: Finding) -> tuple[Performance, Step]:
    first, end = (
        performance.first_day + timedelta((moment.timestamp() - performance.first_hour) // DAY)
        if moment
        else performance.end_day
        for moment in (finding.start, finding.end)
    )
    days = (end - first).days
    step: Step = "day"
    if performance.finest_step == "month" or days > 200:
        step, margin = "month", 365
    elif performance.finest_step == "hour" and days < 2:
        step, margin = "hour", 2
    else:
        margin = max(10, days // 2)
    first, end = first - timedelta(margin), end + timedelta(margin + 1)
    return performance.between(first.replace(day=1) if step == "month" else first, end), step


def _panel(caption: Text, *marks: Child, class_: str = "viz-panel") -> Element:
    return el("figure", el("figcaption", caption), el("svg", *marks, role="img", aria_label=caption), class_=class_)


def _axis(values: list[float], top: float) -> list[Element]:
    marks = []
    for value in values:
        y = percent(1 - value / top)
        label = el("text", Text("{value:,g}", value=value), x=-6, y=y, dy=4, text_anchor="end")
        marks += [el("line", x2="100%", y1=y, y2=y), label]
    return marks


def _bars(totals: Totals, places: list[tuple[float, float]]) -> list[Element]:
    highest = max(float(np.fmax(totals.measured, totals.expected).max()), 0.01)
    power = 10 ** math.floor(math.log10(highest / 4))
    step = next(power * size for size in (1, 2, 5, 10) if 4 * power * size >= highest)
    top = highest * 1.05
    marks = _axis([step * count for count in range(int(top / step) + 1)], top)
    for tone, values, inset in (("is-expected", totals.expected, 0.06), ("is-measured", totals.measured, 0.22)):
        marks += [
            el(
                "rect",
                x=percent(left + width * inset),
                width=percent(width * (1 - 2 * inset)),
                y=percent(1 - value / top),
                height=percent(value / top),
                class_=tone,
            )
            for (left, width), value in zip(places, values, strict=True)
            if value > 0
        ]
    return marks


def _dots(totals: Totals, places: list[tuple[float, float]]) -> list[Element]:
    bright = totals.expected > DIM * totals.expected.max()
    index = np.clip(100 * ratio(totals.measured, np.where(bright, totals.expected, 0)), 0, 130)
    return _axis([0, 50, 100], 130) + [
        el("circle", cx=percent(left + width / 2), cy=percent(1 - value / 130), r=2.5, class_="is-measured")
        for (left, width), value in zip(places, index, strict=True)
        if np.isfinite(value)
    ]


def _dates(totals: Totals, step: Step, places: list[tuple[float, float]]) -> list[Element]:
    every = 24 if step == "hour" else math.ceil(len(places) / 4)
    label = wording.month_label if step == "month" else wording.day_label
    return [
        el(
            "text",
            label(totals.dates[at]),
            x=percent(places[at][0] + places[at][1] / 2),
            y="100%",
            dy=16,
            text_anchor="middle",
        )
        for at in range(every // 2, len(places), every)
    ]
