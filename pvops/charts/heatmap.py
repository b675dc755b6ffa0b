"""Every hour of every day at a glance: shade, snow, outages and wrong clocks each leave their own pattern."""

import numpy as np

from pvops.analysis.performance import WHOLE, Performance
from pvops.charts import wording
from pvops.charts.markup import Element, el, legend, percent
from pvops.solar.series import Floats, Ints
from pvops.solar.stats import quantile
from pvops.text import Text

SHADES = 8
NIGHT, NO_READING = -1, SHADES + 1


def heat_map(performance: Performance) -> Element:
    if performance.finest_step != "hour":
        return el("p", Text("This needs hourly readings, and these cover a day or more each."), class_="viz-note")
    hours = performance.measured[WHOLE]
    peak = float(np.nan_to_num(quantile(hours[hours > 0], 0.995), nan=1))
    by_year = performance.days > 366
    maps = [_map(part, peak, by_year) for part in (performance.years() if by_year else [performance])]
    keys = [el("i", class_=f"viz-key heat-{shade}") for shade in range(SHADES + 1)]
    scale = el("p", "0", el("span", keys), Text("{peak:,.1f} kWh an hour", peak=peak), class_="viz-scale")
    return el("div", maps, el("div", scale, legend(("heat-missing", Text("No reading"))), class_="viz-foot"))


def shades(hours: Floats, performance: Performance, peak: float) -> Ints:
    """Each hour's class. The scale is a square root, or the whole of a northern winter would share one shade."""
    lit = np.ceil(np.sqrt(np.clip(np.nan_to_num(hours) / peak, 0, 1)) * SHADES).astype(np.int64)
    return np.where(~performance.daylight & (lit == 0), NIGHT, np.where(np.isnan(hours), NO_READING, lit))


def _map(part: Performance, peak: float, whole_year: bool) -> Element:
    offset, width = (part.first_day.timetuple().tm_yday - 1, 366) if whole_year else (0, part.days)
    classes = shades(part.measured[WHOLE], part, peak)
    paths = []
    for shade in range(NO_READING + 1):
        # One stroke for each run of equal hours in a day keeps a year to a few tens of kB.
        days, edges = np.nonzero(np.diff(np.pad(classes == shade, ((0, 0), (1, 1))), axis=1))
        strokes = zip((days[::2] + offset).tolist(), edges[::2].tolist(), edges[1::2].tolist(), strict=True)
        if path := "".join(f"M{day} {first}V{last}" for day, first, last in strokes):
            paths.append(el("path", d=path, class_="heat-missing" if shade == NO_READING else f"heat-{shade}"))
    starts = [(int(at), part.dates[at].item()) for at in part.month_starts()]
    labels = [
        el(
            "text",
            wording.MONTHS[day.month - 1],
            x=percent((at + offset) / width),
            y="100%",
            dy=15,
            class_=f"m{day.month % 2}",
        )
        for at, day in starts
        if (day.day == 1 or part.days < 62) and (at + offset) / width < 0.96
    ]
    clock = [el("text", f"{hour:02}", x=-6, y=percent(hour / 24), dy=4, text_anchor="end") for hour in (6, 12, 18)]
    picture = el(
        "svg",
        el("rect", width="100%", height="100%", class_="heat-night"),
        el("svg", paths, viewBox=f"-0.5 0 {width} 24", preserveAspectRatio="none"),
        labels,
        clock,
        role="img",
        aria_label=Text("Production by day and hour, from {day}", day=part.first_day),
    )
    return el("figure", el("figcaption", str(part.first_day.year)) if whole_year else None, picture, class_="viz-heat")
