"""Small SVG plots that share one time axis, with a finding's period shaded."""

import math
from dataclasses import dataclass

import numpy as np

from pvops.analysis.performance import Step, Totals
from pvops.charts import wording
from pvops.charts.markup import Child, Element, el, percent
from pvops.sdk import Finding
from pvops.solar.series import Floats
from pvops.text import Text


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: tuple[float, ...]

    @classmethod
    def up_to(cls, *columns: Floats) -> "Scale":
        """From zero, or from below it if any value is, with ticks at round numbers."""
        values = np.nan_to_num(np.concatenate(columns))
        low, high = 1.05 * min(float(values.min()), 0), 1.05 * max(float(values.max()), 0.01)
        power = 10 ** math.floor(math.log10((high - low) / 4))
        step = next(power * size for size in (1, 2, 5, 10) if 4 * power * size >= high - low)
        return cls(low, high, tuple(step * count for count in range(math.ceil(low / step), int(high / step) + 1)))

    def depth(self, value: float) -> float:
        """How far down the panel a value lies, from 0 to 1."""
        return min(max((self.high - value) / (self.high - self.low), 0), 1)


class Panels:
    def __init__(self, totals: Totals, step: Step, finding: Finding) -> None:
        first, length = int(totals.start[0]), int(totals.end[-1] - totals.start[0])
        self.places = list(zip((totals.start - first) / length, (totals.end - totals.start) / length, strict=True))
        moments = (finding.start.timestamp(), finding.end.timestamp() if finding.end else math.inf)
        left, right = np.clip((np.array(moments) - first) / length, 0, 1)
        self.shade_class = f"viz-span {wording.tone(finding.kind)}"
        self._shade = el("rect", x=percent(left), width=percent(right - left), height="100%", class_=self.shade_class)
        every = 24 if step == "hour" else math.ceil(len(self.places) / 4)
        label = wording.month_label if step == "month" else wording.day_label
        self._dates = [
            el("text", label(day), x=percent(left + width / 2), y="100%", dy=16, text_anchor="middle")
            for day, (left, width) in list(zip(totals.dates, self.places, strict=True))[every // 2 :: every]
        ]

    def panel(self, caption: Text, scale: Scale, *marks: Child, low: bool = False) -> Element:
        axis = []
        for value in scale.ticks:
            y = percent(scale.depth(value))
            label = el("text", Text("{value:,g}", value=value), x=-6, y=y, dy=4, text_anchor="end")
            axis += [el("line", x2="100%", y1=y, y2=y), label]
        picture = el("svg", self._shade, axis, *marks, self._dates, role="img", aria_label=caption)
        return el("figure", el("figcaption", caption), picture, class_="viz-panel is-low" if low else "viz-panel")

    def bars(self, values: Floats, scale: Scale, tone: str, inset: float) -> list[Element]:
        return [
            el(
                "rect",
                x=percent(left + width * inset),
                width=percent(width * (1 - 2 * inset)),
                y=percent(scale.depth(value)),
                height=percent(scale.depth(0) - scale.depth(value)),
                class_=tone,
            )
            for (left, width), value in zip(self.places, values, strict=True)
            if value > 0
        ]

    def dots(self, values: Floats, scale: Scale, tone: str) -> list[Element]:
        return [
            el("circle", cx=percent(left + width / 2), cy=percent(scale.depth(value)), r=2.5, class_=tone)
            for (left, width), value in zip(self.places, values, strict=True)
            if np.isfinite(value)
        ]
