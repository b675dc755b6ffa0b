"""Signs of a hot spot in metered output. Only a sensor or a twin is exact enough, and even then it is a suspicion."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subject, Text, Unit
from pvops.solar.comparison import Comparison, daily_index
from pvops.solar.grid import daily, ratio
from pvops.solar.learning import learn_levels
from pvops.solar.levels import Stretch
from pvops.solar.series import Floats
from pvops.solar.stats import quantile
from pvops_hot_spot.voltage import INSPECT, LEAST_DAYS, SUBSTRINGS

MODULE_KWP = 0.4  # for strings of unknown length
STRONG, WEAK = 0.5, 0.25  # kW per kWp


def findings(subject: Subject) -> Iterator[Finding]:
    for unit in subject.metered:
        exact = [one for one in unit.comparisons if one.siblings or one.basis is Basis.SENSOR]
        # DC voltage is better evidence, where there is any.
        if exact and unit.days.hourly.any() and not any(np.isfinite(one.voltage).any() for one in unit.inputs):
            yield from _suspicions(unit, exact[-1], subject)


def _suspicions(unit: Unit, comparison: Comparison, subject: Subject) -> Iterator[Finding]:
    """A loss that grows with the light, or a step as small as a substring."""
    modules = sum(
        array.modules_per_string * max(1, len(array.inputs))
        if array.modules_per_string
        else (array.kwp or 0) / MODULE_KWP
        for array in unit.arrays
    )
    step, measured = 1 / (SUBSTRINGS * max(modules, 1)), unit.measured + unit.claimed
    strong = comparison.usable & ~unit.explained & (comparison.healthy > STRONG * unit.kwp)
    index = daily_index(measured, comparison.reference, strong, cover=0.2)
    if np.isfinite(index).sum() < 2 * LEAST_DAYS:
        return
    least = min(max(0.6 * step, 0.018 if comparison.siblings else 0.04), 0.05)
    for dip in learn_levels(index, comparison.levels.days, least=least, noise=0.015).dips():
        if not dip.sudden or dip.last - dip.first < LEAST_DAYS:
            continue
        since, share, what = subject.grid.date_of(dip.first), 100 * dip.depth, _part(unit)
        if dip.depth > 0.05 and _loss_in_weak_light(comparison, unit, measured, dip) < 0.3 * dip.depth:
            summary = Text(
                "From {since}, {what} loses {share:.0f} % in strong sun but little in weak light. A damaged cell or a "
                "bad connection can do that, and may run hot.",
                since=since,
                what=what,
                share=share,
            )
            loss = np.where(comparison.usable, comparison.healthy - measured, 0)
        elif 0.7 < dip.depth / step < 1.35 and dip.depth < 0.06:
            summary = Text(
                "From {since}, {what} gives {share:.1f} % less: the size of a bypassed third of a module, which may "
                "go with a hot spot.",
                since=since,
                what=what,
                share=share,
            )
            loss = measured * dip.depth / (1 - dip.depth)
        else:
            continue
        yield Finding(
            kind="hot_spot",
            cause="output",
            component=unit.name,
            start=subject.grid.day_start(dip.first),
            end=subject.day_end(dip.last),
            confidence=Confidence.SUSPECTED,
            basis=comparison.basis,
            summary=summary,
            advice=INSPECT,
            loss=Loss.within(loss * ~unit.explained, dip.first * 24, dip.last * 24),
        )


def _part(unit: Unit) -> Text:
    return Text("inverter {name}", name=unit.name) if unit.name else Text("the system")


def _loss_in_weak_light(comparison: Comparison, unit: Unit, measured: Floats, dip: Stretch) -> float:
    """Beyond what is usual in such light. NaN if there was too little of it."""
    healthy = comparison.healthy
    hours = comparison.usable & ~unit.explained & (healthy > 0.06 * unit.kwp) & (healthy < WEAK * unit.kwp)
    share = np.where(hours.sum(axis=1) >= 2, ratio(daily(measured, hours), daily(healthy, hours)), np.nan)
    inside = share[dip.days]
    return 1 - quantile(inside) / quantile(np.delete(share, dip.days)) if np.isfinite(inside).sum() >= 8 else np.nan
