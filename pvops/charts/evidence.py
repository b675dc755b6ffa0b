"""The chart behind one finding: its period, with the time before and after for comparison."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np

from pvops.analysis.performance import WHOLE, Performance, Step, Totals
from pvops.charts import wording
from pvops.charts.markup import Element, el, legend
from pvops.charts.panels import Panels, Scale
from pvops.charts.timeline import totals_table
from pvops.sdk import Finding
from pvops.sdk.host.kinds import kind_named
from pvops.solar.hourly import HourlyIndex, ratio
from pvops.solar.series import DAY, HOUR, Floats, Quantity, Series
from pvops.solar.stats import quantile_down
from pvops.text import Text

UNITS = {"hour": Text("kWh an hour"), "day": Text("kWh a day"), "month": Text("kWh a month")}
DC_CAPTIONS = {
    Quantity.DC_CURRENT: Text("DC current in daylight (A), beside the inverter's other inputs"),
    Quantity.DC_VOLTAGE: Text("DC voltage in daylight (V), beside the inverter's other inputs"),
}
INDEX = Scale(0, 130, (0, 50, 100))
GRID_VOLTS = Scale(195, 270, (207, 230, 253))  # EN 50160 allows 230 V ± 10 %
DIM = 0.03  # under this share of the brightest interval, measured over expected is mostly noise


def quantities_behind(finding: Finding) -> tuple[Quantity, ...]:
    """The readings, besides energy, that `evidence_chart` shows if it is given them."""
    of_an_input = tuple(DC_CAPTIONS) if "/" in (finding.component or "") else ()
    return kind_named(finding.kind).charted or of_an_input


def evidence_chart(performance: Performance, finding: Finding, timezone: str, series: Sequence[Series] = ()) -> Element:
    part, step = _surroundings(performance, finding)
    if not part.days:
        return el("p", Text("There are no readings around this time to show."), class_="viz-note")
    inverter = _inverter(finding.component) if _inverter(finding.component) in part.measured else WHOLE
    totals = part.totals(step, inverter)
    panels, scale = Panels(totals, step, finding), Scale.up_to(totals.measured, totals.expected)
    unread = np.isnan(totals.measured) & (totals.expected > 0)
    bars = [
        panels.bars(np.where(unread, 0, totals.expected), scale, "is-expected", 0.06),
        panels.bars(np.where(unread, totals.expected, 0), scale, "is-unread", 0.15),
        panels.bars(totals.measured, scale, "is-measured", 0.22),
    ]
    index = 100 * ratio(totals.measured, np.where(totals.expected > DIM * totals.expected.max(), totals.expected, 0))
    keys = [("is-measured", Text("Measured")), ("is-expected", Text("Expected"))]
    if unread.any():
        keys.append(("is-unread", Text("Expected, but no reading")))
    return el(
        "div",
        list(_electrical(panels, part, totals, finding, series, HourlyIndex(part.first_hour, part.days, timezone))),
        panels.panel(Text("{name}, {unit}", name=inverter or Text("Whole system"), unit=UNITS[step]), scale, bars),
        panels.panel(Text("Measured as % of expected"), INDEX, panels.dots(index, INDEX, "is-measured"), low=True),
        legend(*keys, (panels.shade_class, wording.kind_label(finding.kind))),
        totals_table(totals, step, timezone),
    )


def _inverter(component: str | None) -> str:
    return (component or WHOLE).partition("/")[0]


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


def _electrical(
    panels: Panels, part: Performance, totals: Totals, finding: Finding, series: Sequence[Series], times: HourlyIndex
) -> Iterator[Element]:
    edges = (totals.start - part.first_hour) // HOUR

    def daylight_mean(one: Series) -> Floats:
        hours = np.where(part.daylight, times.mean(one), np.nan).ravel()
        return ratio(np.add.reduceat(np.nan_to_num(hours), edges), np.add.reduceat(np.isfinite(hours) * 1.0, edges))

    for quantity in quantities_behind(finding):
        shown = [one.between(times.origin, times.end) for one in series if one.quantity == quantity]
        shown = [one for one in shown if len(one) and _inverter(finding.component) in (WHOLE, _inverter(one.component))]
        if quantity == Quantity.AC_VOLTAGE and shown:
            dots = [panels.dots(volts, GRID_VOLTS, "is-measured") for volts in _extremes(shown, totals)]
            yield panels.panel(Text("Highest and lowest grid voltage (V)"), GRID_VOLTS, dots)
        elif own := next((one for one in shown if one.component == finding.component), None):
            measured, others = daylight_mean(own), [daylight_mean(one) for one in shown if one is not own]
            usual = quantile_down(np.array(others)) if others else measured * np.nan
            scale = Scale.up_to(measured, usual)
            dots = [panels.dots(usual, scale, "is-expected"), panels.dots(measured, scale, "is-measured")]
            yield panels.panel(DC_CAPTIONS[quantity], scale, dots, low=True)


def _extremes(voltages: Sequence[Series], totals: Totals) -> Floats:
    lowest, highest = extremes = np.full((2, len(totals.start)), np.nan)
    for series in voltages:
        live = series[series.values > 0]  # A sleeping inverter logs zero.
        at = np.searchsorted(totals.start, live.start, side="right") - 1
        np.fmin.at(lowest, at, live.values)
        np.fmax.at(highest, at, live.values)
    return extremes
