"""An analysis as one HTML file that needs no server and no network."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from html import escape
from importlib.metadata import distribution
from pathlib import Path

from pvops.analysis.inspected import Judged
from pvops.analysis.performance import Performance, performance_of
from pvops.analysis.result import Analysis
from pvops.analysis.urgency import conclusion, is_danger, title
from pvops.charts import figures, wording
from pvops.charts.evidence import evidence_chart
from pvops.charts.heatmap import heat_map
from pvops.charts.markup import Child, Element, el, render
from pvops.charts.timeline import timeline
from pvops.sdk import Finding
from pvops.solar.series import Series
from pvops.solar.system import System
from pvops.text import Text

DANGER = Text("This may be dangerous, and must be made safe at once.")
PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>{title} · pvops</title>
<style>{styles}</style>
</head>
<body>
{body}
<script>{scripts}</script>
</body>
</html>
"""


def render_report(system: System, analysis: Analysis | Judged, series: Sequence[Series] = ()) -> str:
    """With the `series` that were analysed, the evidence also shows currents and voltages."""
    ours = Path(__file__).parent / "static" / "charts"
    uplot = Path(str(distribution("uplot-python").locate_file("uplot/static")))

    def read(*paths: Path) -> str:
        return "\n".join(path.read_text(encoding="utf-8") for path in paths)

    sections = _sections(system, analysis, series) if isinstance(analysis, Analysis) else _inspected(system, analysis)
    return PAGE.format(
        title=escape(system.name),
        styles=read(uplot / "uPlot.min.css", ours / "report.css", ours / "charts.css"),
        body=render(el("main", sections)),
        scripts=read(uplot / "uPlot.iife.js", ours / "timeline.js"),
    )


def _sections(system: System, analysis: Analysis, series: Sequence[Series]) -> Iterator[Element]:
    performance, zone = performance_of(analysis), system.timezone
    days = wording.days_label(performance.first_day, performance.end_day - timedelta(1))
    yield el(
        "header",
        el("h1", system.name),
        el("p", days),
        el("p", conclusion(analysis, zone), class_="lead"),
    )
    for failure in analysis.failures:
        yield el("p", wording.failure_text(failure), class_="problem")
    yield figures.key_figures(performance, analysis.degradation)
    yield _section(Text("Measured against expected"), timeline(performance, performance, analysis.findings, zone))
    findings = sorted(analysis.findings, key=lambda one: (one.end is not None, -one.start.timestamp()))
    listed = [_finding(performance, finding, zone, series) for finding in findings]
    yield _section(Text("Findings"), listed or el("p", Text("Nothing was found in these readings.")))
    yield _section(Text("Where the energy went"), figures.waterfall(performance))
    if snow := figures.snow_table(performance, system.latitude):
        yield _section(Text("Lost to snow"), snow)
    yield _section(Text("Hour by hour"), heat_map(performance))
    if analysis.inferred:
        arrays = [el("li", wording.inferred(**vars(array))) for array in analysis.inferred]
        yield _section(Text("Worked out from the readings"), el("ul", arrays))
    notes = el("ul", [el("li", note) for note in analysis.notes])
    yield _section(Text("What this rests on"), figures.basis_list(performance), notes)


def _inspected(system: System, judged: Judged) -> Iterator[Element]:
    yield el("header", el("h1", system.name), el("p", Text("Inspections only, with no readings")))
    for failure in judged.failures:
        yield el("p", wording.failure_text(failure), class_="problem")
    listed = [_finding(None, finding, system.timezone, ()) for finding in judged.findings]
    yield _section(Text("Findings"), listed, el("ul", [el("li", note) for note in judged.notes]))


def _section(heading: Text, *content: Child) -> Element:
    return el("section", el("h2", heading), *content)


def _finding(performance: Performance | None, finding: Finding, timezone: str, series: Sequence[Series]) -> Element:
    return el(
        "article",
        el(
            "h3",
            el("i", class_=f"viz-key {wording.tone(finding.kind)}"),
            title(finding.kind, finding.component),
        ),
        el("p", DANGER, class_="problem") if finding.end is None and is_danger(finding.kind, finding.danger) else None,
        el("p", finding.summary),
        figures.finding_facts(finding, timezone),
        el("p", el("b", Text("What to do")), " ", finding.advice),
        _evidence(performance, finding, timezone, series) if performance else None,
    )


def _evidence(performance: Performance, finding: Finding, timezone: str, series: Sequence[Series]) -> Element:
    return el(
        "details",
        el("summary", Text("The evidence")),
        evidence_chart(performance, finding, timezone, series),
        open="" if finding.end is None else None,
        class_="viz-details",
    )
