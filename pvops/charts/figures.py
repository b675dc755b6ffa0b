"""The key figures, the waterfall, snow by winter, and what the expectation rests on."""

from collections import Counter, defaultdict
from datetime import date

import numpy as np

from pvops.analysis.performance import Figures, Performance
from pvops.charts import wording
from pvops.charts.markup import Child, Element, el, percent, table
from pvops.sdk import Degradation, Finding
from pvops.solar.hourly import daily
from pvops.text import Text


def key_figures(performance: Performance, degradation: Degradation | None) -> Element:
    figures = performance.figures()
    specific = figures.yield_kwh_per_kwp
    ageing = (Text("Cannot tell"), Text("It takes at least two years of good readings"))
    if degradation:
        ageing = (
            Text("{rate:+.1f} % a year", rate=round(degradation.pct_per_year, 1) or 0.0),
            Text("95 % sure: {low:+.1f} to {high:+.1f}, over all readings", low=degradation.low, high=degradation.high),
        )
    tiles: list[tuple[Child, Child, Child]] = [
        (
            Text("Produced (estimated)") if performance.estimated else Text("Produced"),
            wording.kwh(figures.measured_kwh),
            Text("{expected} with no clouds", expected=wording.kwh(figures.expected_kwh))
            if performance.cloudless
            else Text("{expected} expected", expected=wording.kwh(figures.expected_kwh)),
        ),
        (
            Text("Share of a clear sky") if performance.cloudless else Text("Performance index"),
            wording.share(figures.performance_index),
            Text("Clouds lower it, even in good health")
            if performance.cloudless
            else Text("Of what it gives in good health"),
        ),
        (
            Text("Yield"),
            wording.MISSING if specific is None else Text("{amount:,.0f} kWh/kWp", amount=specific),
            Text("From {kwp:,.1f} kWp of modules", kwp=performance.kwp),
        ),
        (
            Text("Performance ratio"),
            wording.share(figures.performance_ratio),
            Text("Needs weather data")
            if figures.performance_ratio is None
            else Text("Of the rating, for the light it got"),
        ),
        (Text("Data coverage"), wording.share(figures.coverage), Text("Of daylight hours have readings")),
        (Text("Degradation"), *ageing),
    ]
    return el(
        "dl",
        [el("div", el("dt", name), el("dd", el("b", value), el("small", hint))) for name, value, hint in tiles],
        class_="viz-figures",
    )


def waterfall_steps(figures: Figures) -> list[tuple[str, int]]:
    """Whole kWh by kind, then the rest under "". They add up to measured less expected exactly as both are shown."""
    steps = [(kind, -round(lost)) for kind, lost in figures.losses.items() if round(lost)]
    rest = round(figures.measured_kwh or 0) - round(figures.expected_kwh or 0) - sum(change for _, change in steps)
    return [*steps, ("", rest)]


def waterfall(performance: Performance) -> Element:
    figures = performance.figures()
    if not figures.expected_kwh:
        return el("p", Text("This period has no readings in daylight."), class_="viz-note")
    level = round(figures.expected_kwh)
    rest = Text("Clouds and the rest") if performance.cloudless else Text("Unexplained")
    rows = [(Text("Expected"), "is-expected", 0, level, Text("{amount:,.0f}", amount=level))]
    for kind, change in waterfall_steps(figures):
        label, tone = (wording.kind_label(kind), wording.tone(kind)) if kind else (rest, "is-rest")
        amount = Text("−{amount:,.0f}", amount=-change) if change < 0 else Text("+{amount:,.0f}", amount=change)
        rows.append((label, tone, level, level + change, amount))
        level += change
    label = Text("Estimated") if performance.estimated else Text("Measured")
    rows.append((label, "is-measured", 0, level, Text("{amount:,.0f}", amount=level)))
    top = max(1, *(after for _, _, _, after, _ in rows))

    def bar(tone: str, before: int, after: int) -> Element:
        left, width = max(min(before, after), 0) / top, max(abs(after - before) / top, 0.006)
        shape = el("rect", x=percent(min(left, 1 - width)), width=percent(width), height="100%", rx=2, class_=tone)
        return el("svg", shape, aria_hidden="true")

    body = [
        el("tr", el("th", label, scope="row"), el("td", bar(tone, before, after)), el("td", amount, " kWh"))
        for label, tone, before, after, amount in rows
    ]
    note = Text("Each kWh is counted once, over the hours that have readings. The unexplained rest can go either way.")
    return el("div", el("table", el("tbody", body), class_="viz-waterfall"), el("p", note, class_="viz-note"))


def snow_by_month(performance: Performance) -> dict[date, float]:
    """kWh lost in each month that has readings. Empty if snow never cost anything."""
    lost = daily(performance.snow_loss())
    if lost.sum() < 0.5:
        return {}
    months = performance.totals("month")
    rows = zip(months.dates, np.add.reduceat(lost, performance.month_starts()), months.measured, strict=True)
    return {day.replace(day=1): float(amount) for day, amount, measured in rows if np.isfinite(measured)}


def snow_table(performance: Performance, latitude: float) -> Element | None:
    opening = 7 if latitude >= 0 else 1  # the month of high summer, when one winter's count gives way to the next
    winters: dict[int, dict[int, float]] = defaultdict(dict)
    for day, lost in snow_by_month(performance).items():
        winters[day.year - (day.month < opening)][day.month] = lost
    year = [(opening - 1 + step) % 12 + 1 for step in range(12)]
    snowy = [at for at, month in enumerate(year) if any(winter.get(month, 0) > 0 for winter in winters.values())]
    if not snowy:
        return None
    months = year[snowy[0] : snowy[-1] + 1]
    rows: list[list[Child]] = [
        [
            f"{start}/{(start + 1) % 100:02}" if opening > 1 else str(start),
            el("b", wording.kwh(sum(lost.values()))),
            *(Text("{amount:,.0f}", amount=lost[month]) if month in lost else wording.MISSING for month in months),
        ]
        for start, lost in sorted(winters.items(), reverse=True)
        if lost.keys() & months
    ]
    return table(Text("Lost to snow"), [Text("Winter"), Text("Total"), *(wording.MONTHS[m - 1] for m in months)], rows)


def basis_list(performance: Performance) -> Element:
    shares = [
        Text("{basis}: {share:.0f} % of days", basis=wording.BASES[basis], share=100 * days / performance.days)
        for basis, days in Counter(performance.bases).most_common()
    ]
    return el("ul", [el("li", one) for one in shares], class_="viz-bases")


def finding_facts(finding: Finding, timezone: str) -> Element:
    facts: list[tuple[Text, Child]] = [
        (Text("Where"), finding.component or Text("Whole system")),
        (Text("When"), wording.period(finding, timezone)),
        (Text("How sure"), wording.CONFIDENCES[finding.confidence]),
        (Text("Compared with"), wording.BASES[finding.basis]),
        (Text("Energy lost"), Text("Cannot tell") if finding.lost_kwh is None else wording.kwh(finding.lost_kwh)),
    ]
    return el("dl", [el("div", el("dt", name), el("dd", value)) for name, value in facts], class_="viz-facts")
