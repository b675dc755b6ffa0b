"""The charts and tables of a cost or failure model. Colour is never the only sign: lines differ in dash too."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

import numpy as np

from pvops.charts import wording
from pvops.charts.markup import Child, Element, el, legend, percent, table
from pvops.charts.panels import Scale
from pvops.sdk.host.rendering import decimals
from pvops.sdk.results import Cell, Chart, Column, Table
from pvops.solar.series import Floats
from pvops.text import Text

Speak = Callable[[Text | str], str]  # words a label, with the currency in its place
SHOWN_ROWS, MOST_NAMED_BARS, MOST_BARS, TONES = 400, 20, 400, 6


def amount(value: float, grouped: bool = True) -> Text:
    """With as many decimals as its size deserves. Not `grouped`, a year keeps its four digits together."""
    places = len(f"{value:.{decimals(value)}f}".partition(".")[2].rstrip("0"))
    return Text(f"{{value:z{',' if grouped or abs(value) >= 10_000 else ''}.{places}f}}", value=value)


def draw_table(data: Table, speak: Speak) -> Element:
    rows = [
        [_cell(cell, column, speak) for cell, column in zip(row, data.columns, strict=True)]
        for row in data.rows[:SHOWN_ROWS]
    ]
    grid = table(Text("{text}", text=speak(data.title)), [_heading(one, speak) for one in data.columns], rows)
    if len(data.rows) <= SHOWN_ROWS:
        return grid
    return el(
        "div", grid, el("p", Text("The CSV file has all {count:,} rows.", count=len(data.rows)), class_="viz-note")
    )


def draw_chart(chart: Chart, data: Table, speak: Speak) -> Element:
    names = [column.name for column in data.columns]
    places = [names.index(name) for name in chart.columns]
    columns = [data.columns[place] for place in places]
    series = [np.array([row[place] for row in data.rows], dtype=float) for place in places]
    along = [row[0] for row in data.rows]
    units = {speak(column.unit) for column in columns}
    unit = units.pop() if len(units) == 1 else ""
    caption = speak(data.title) + (f" ({unit})" if unit else "")
    labels = [Text("{text}", text=speak(one.label) if unit else _heading(one, speak)) for one in columns]
    key = legend(*((f"{_tone(n)} is-{chart.kind}", label) for n, label in enumerate(labels)))
    if not along:
        return el("p", caption, class_="viz-note")
    scale = Scale.up_to(*series)
    ticks = [_cell(cell, data.columns[0], speak) for cell in along]
    if chart.kind == "bar" and len(along) <= MOST_NAMED_BARS and isinstance(along[0], Text | str):
        return el("figure", el("figcaption", caption), _named_bars(ticks, series, scale), key, class_="viz-result")
    bars = chart.kind == "bar" and len(along) <= MOST_BARS
    x = (np.arange(len(along)) + 0.5) / len(along) if bars else _positions(along)
    marks = _bars(x, series, scale) if bars else _lines(x, series, scale)
    picture = el("svg", _axes(x, ticks, scale), marks, role="img", aria_label=caption)
    name = el("p", _heading(data.columns[0], speak), class_="viz-note viz-axis")
    return el(
        "figure", el("figcaption", caption), el("div", picture, class_="viz-panel"), name, key, class_="viz-result"
    )


def _heading(column: Column, speak: Speak) -> str:
    return speak(column.label) + (f" ({unit})" if (unit := speak(column.unit)) else "")


def _cell(cell: Cell, column: Column, speak: Speak) -> Child:
    if cell is None:
        return wording.MISSING
    if isinstance(cell, date):
        return Text("{day}", day=cell)
    return speak(cell) if isinstance(cell, Text | str) else amount(cell, grouped=bool(column.unit))


def _tone(number: int) -> str:
    return f"is-series-{number % TONES + 1}"


def _positions(along: Sequence[Cell]) -> Floats:
    """From 0 to 1: true to scale for rising numbers and dates, and otherwise at even steps."""
    numbers = [cell.toordinal() if isinstance(cell, date) else cell for cell in along]
    x = np.array([one if isinstance(one, int | float) else np.nan for one in numbers], dtype=float)
    if len(x) > 1 and (np.diff(x) > 0).all():
        return (x - x[0]) / (x[-1] - x[0])
    return np.linspace(0, 1, len(x)) if len(x) > 1 else np.array([0.5])


def _axes(x: Floats, ticks: list[Child], scale: Scale) -> Iterator[Element]:
    for value in scale.ticks:
        y, large = percent(scale.depth(value)), max(map(abs, scale.ticks)) >= 1e6
        label = Text("{millions:,g} M", millions=value / 1e6) if large and value else amount(value)
        yield el("line", x2="100%", y1=y, y2=y, class_="viz-zero" if value == 0 else None)
        yield el("text", label, x=-6, y=y, dy=4, text_anchor="end")
    shown = sorted({int(np.abs(x - share).argmin()) for share in np.linspace(0, 1, 5)})
    for count, row in enumerate(shown):
        anchor = "end" if x[row] == 1 else "start" if x[row] == 0 else "middle"
        minor = "viz-minor" if len(shown) == 5 and count % 4 else None
        yield el("text", ticks[row], x=percent(x[row]), y="100%", dy=16, text_anchor=anchor, class_=minor)


def _lines(x: Floats, series: list[Floats], scale: Scale) -> list[Element]:
    paths, dots = [], []
    for number, values in enumerate(series):
        known = np.pad(np.isfinite(values), 1)
        steps = []
        for row in np.flatnonzero(known[1:-1]):
            depth = scale.depth(values[row])
            steps.append(f"{'L' if known[row] else 'M'}{1000 * x[row]:.1f} {1000 * depth:.1f}")
            if not known[row] and not known[row + 2]:
                dots.append(el("circle", cx=percent(x[row]), cy=percent(depth), r=3, class_=_tone(number)))
        paths.append(el("path", d="".join(steps), class_=_tone(number)))
    return [el("svg", paths, viewBox="0 0 1000 1000", preserveAspectRatio="none"), *dots]


def _bars(x: Floats, series: list[Floats], scale: Scale) -> list[Element]:
    width, zero = 0.8 / len(x) / len(series), scale.depth(0)
    return [
        el(
            "rect",
            x=percent(x[row] + width * (number - len(series) / 2)),
            width=percent(width),
            y=percent(min(scale.depth(values[row]), zero)),
            height=percent(abs(scale.depth(values[row]) - zero)),
            class_=_tone(number),
        )
        for number, values in enumerate(series)
        for row in np.flatnonzero(np.isfinite(values))
    ]


def _named_bars(names: list[Child], series: list[Floats], scale: Scale) -> Element:
    """Sideways, so that there is room for the names."""
    zero = 1 - scale.depth(0)

    def bar(number: int, value: float) -> Child:
        if np.isnan(value):
            return [el("span"), el("span", wording.MISSING)]
        end = 1 - scale.depth(value)
        shape = el(
            "rect", x=percent(min(zero, end)), width=percent(abs(end - zero)), height="100%", class_=_tone(number)
        )
        axis = el("line", x1=percent(zero), x2=percent(zero), y2="100%", class_="viz-zero")
        return [el("svg", shape, axis, aria_hidden="true"), el("span", amount(float(value)))]

    rows = [
        [el("dt", name), el("dd", [bar(number, values[row]) for number, values in enumerate(series)])]
        for row, name in enumerate(names)
    ]
    return el("dl", rows, class_="viz-bars")
