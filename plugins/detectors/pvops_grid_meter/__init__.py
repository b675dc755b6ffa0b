"""Finds dead and badly weakened systems from hourly export and import alone."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Detector, Finding, Loss, Stage, Subject, Text, Unit, hookimpl
from pvops.sdk.spans import days_of, spells, sums
from pvops.sdk.subject import BASES
from pvops.solar.grid import daily, ratio
from pvops.solar.grid_meter import GridMeter
from pvops.solar.levels import SHADING_SUN
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile, quantile_down, stretches

SURPRISE = 7.5  # minus the log of the chance that a working system would show the same
TOGETHER = 0.8  # dull days come in runs, so each counts for less
WEAK = 0.62  # of its healthy level; consumption hides anything less


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("grid_meter_outage", dead, Stage.OUTAGE), Detector("grid_meter_weakness", weak, Stage.OUTPUT)]


def dead(subject: Subject) -> Iterator[Finding]:
    """No export, over more bright days than a working system could keep to itself."""
    if (meter := subject.grid_meter) is None:
        return
    (unit,) = subject.units
    # A battery may take all the surplus. It shows in the evening, when the house needs nothing from the grid.
    evening = (subject.sun.ghi < 20) & (np.arange(24) > 12) & (meter.imported < 0.02)
    alive = (meter.exported > 0.001 * unit.kwp) | (evening & (evening.sum(axis=1) >= 2)[:, None])
    silent = unit.due & ~alive & np.isfinite(meter.exported) & (unit.envelope.kwh > 0.1 * unit.kwp)
    spans = spells(silent, alive)
    lost = np.where(unit.due & (unit.covered > 0), unit.likely, 0)
    for (first, last), surprise in zip(spans, sums(_surprise(unit, meter, silent), spans), strict=True):
        if surprise >= SURPRISE:
            since = subject.grid.date_of(first // 24)
            yield Finding(
                kind="outage",
                component=None,
                start=subject.grid.hour_start(first),
                end=subject.hour_end(last),
                confidence=Confidence.LIKELY if surprise >= 1.6 * SURPRISE else Confidence.SUSPECTED,
                basis=unit.basis_of(days_of(first, last)),
                summary=Text(
                    "From {since}, nothing was exported for {days} days, although the sun should have given far more "
                    "than the building used.",
                    since=since,
                    days=max(1, round((last - first) / 24)),
                ),
                advice=Text(
                    "Ask the owner to look at the inverter. A new battery or a large daytime load can look the same."
                ),
                loss=Loss.within(lost, first, last),
            )


def _surprise(unit: Unit, meter: GridMeter, silent: Bools) -> Floats:
    """For each day, put at its best hour: how unlikely it is that a working system exports nothing."""
    # Import in an hour of no export is all of the load if the system is dead. A charging car makes it large.
    load = np.fmax(meter.imported, np.where(np.isnan(meter.imported), 1, 0.5) * meter.load) + 0.02 * unit.kwp
    weathered = (unit.basis != BASES.index(Basis.CLEAR_SKY))[:, None]
    sun = np.where(weathered, filled(unit.nameplate) * 0.9, unit.envelope.kwh)
    needed = np.where(silent, filled(ratio(load, sun), 9), 9)
    best = needed.min(axis=1)
    # The share of days whose brightest hour is dimmer than that: of the clear sky, or of what the weather data says.
    chance = np.where(weathered[:, 0], best**2.5, 0.6 * best**1.2 + 0.4 * best**4).clip(0.02, 1)
    surprise = np.zeros(needed.shape)
    surprise[np.arange(len(best)), needed.argmin(axis=1)] = -np.log(chance) * TOGETHER * ~unit.days.snowy
    return surprise


def weak(subject: Subject) -> Iterator[Finding]:
    """A load can only hide production, so the best hours of the best days show what the system can still do."""
    if (meter := subject.grid_meter) is None:
        return
    (unit,) = subject.units
    strong = (unit.clear_model > 0.3 * unit.kwp) & (meter.exported > 0) & ~unit.limited & ~unit.explained
    best = quantile_down(np.where(strong, ratio(unit.measured, unit.clear_model), np.nan).T, 0.85)
    overcast = daily(unit.nameplate) < 0.5 * daily(unit.clear_model, np.isfinite(unit.nameplate))
    shaded = unit.days.noon_elevation < SHADING_SUN
    best[unit.days.snowy | overcast | shaded | ~unit.days.hourly | (strong.sum(axis=1) < 2)] = np.nan
    if np.isfinite(best).sum() < 14:
        return
    level = quantile(best, 0.9)
    by_nameplate = unit.rated and level < 0.55
    healthy = 0.95 if by_nameplate else min(level, 1) if unit.rated else level
    # A working system has a bright hour on most days; a weak one never has.
    weight = np.where(unit.basis == BASES.index(Basis.CLEAR_SKY), 0.35, 0.9)
    evidence = np.where(
        best < WEAK * healthy, weight, np.where(best < (WEAK + 0.12) * healthy, -0.3, -4)
    ) * np.isfinite(best)
    for first, last in stretches(evidence, 5):
        share = min(quantile(best[first:last], 0.85) / healthy, WEAK)
        yield Finding(
            kind="underperformance",
            component=None,
            start=subject.grid.day_start(first),
            end=subject.day_end(last),
            confidence=Confidence.SUSPECTED,
            basis=Basis.CLEAR_SKY,
            summary=Text(
                "From {since}, even the best hours reach only about {share:.0f} % of what the system should give.",
                since=subject.grid.date_of(first),
                share=100 * share,
            ),
            advice=Text(
                "Check the recorded size, then ask the owner to look at the inverter. A new battery or export limit "
                "can look the same."
            ),
            loss=Loss.within(unit.measured * ~unit.explained * (1 / share - 1), first * 24, last * 24),
        )
