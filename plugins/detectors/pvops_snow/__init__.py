"""Finds snow on the modules, from measured loss together with snowfall, cold or the season."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from pvops.sdk import Basis, Confidence, Detector, Finding, FindingKind, Loss, Stage, Subject, Text, Unit, hookimpl
from pvops.sdk.spans import as_one, spells
from pvops.sdk.subject import BASES, DEAD
from pvops.solar.grid import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile, recent
from pvops_snow.kinds import KINDS

COVERING_SNOWFALL = 0.1  # cm/h. pvlib's default of 1 misses a whole day of steady snowfall
STEP = 4  # hours; the model is only asked about whole days
COVERED, CLEARED = 0.5, 0.72  # shares of the likely output
DARKER_THAN_CLOUD = 0.03  # of the clear sky on level ground, which is what a roof follows under cloud
LEAST_LOSS = 0.5  # kWh per kWp for a spell of one day; a longer spell needs less


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("snow", detect, Stage.SURROUNDINGS + 5)]


def detect(subject: Subject) -> list[Finding]:
    if not any(unit.days.snowy.any() for unit in subject.metered):
        return []
    cover = cache(lambda: _modelled_cover(subject))  # The model is slow, and most spells are plain without it.
    found = [finding for unit in subject.metered for finding in _spells(unit, subject, cover)]
    return as_one(subject, found, lambda finding: _worded(finding, None), share=0)


def _modelled_cover(subject: Subject) -> Floats:
    """Each day's greatest cover by pvlib's snow model. NaN where snowfall is not known."""
    air, unit = subject.air, subject.units[0]
    known = np.isfinite(air.snowfall).sum(axis=1) > 0
    if not known.any():
        return np.full(len(known), np.nan)
    import pandas as pd  # slow to import, and every command loads this plugin
    from pvlib import snow

    days = unit.days.snowy | recent(unit.days.snowy, 1)
    index = pd.date_range("2000", periods=24 // STEP * days.sum(), freq=f"{STEP}h")
    light = 1000 * unit.likely / unit.kwp
    fall, poa, temp = (
        pd.Series(filled(one[days]).reshape(-1, STEP).mean(axis=1), index)
        for one in (air.snowfall * STEP, light, air.temp_or_usual)
    )
    tilt = min(array.tilt or 0 for array in unit.arrays)
    cover = np.where(known, 0.0, np.nan)
    steps = snow.coverage_nrel(fall, poa, temp, tilt, threshold_snowfall=COVERING_SNOWFALL)
    cover[days] += steps.to_numpy().reshape(-1, 24 // STEP).max(axis=1)
    return cover


def _uncovered(unit: Unit, subject: Subject) -> tuple[Floats, Bools]:
    """What a bare roof would have given, and the days for which weather tells it."""
    by_weather = np.isfinite(unit.nameplate) & (unit.basis != BASES.index(Basis.CLEAR_SKY))[:, None]
    weathered = daily(unit.clear_model, by_weather) > 0.5 * daily(unit.clear_model)
    # A few days, all in winter, have nothing but snow to be calibrated on.
    bare_days = (~unit.days.snowy & (daily(unit.measured) > 0)).sum()
    if bare_days < 14 and weathered.any():
        best = quantile(
            np.where(weathered, ratio(daily(unit.measured), daily(unit.nameplate * unit.covered)), np.nan), 0.9
        )
        scale = np.clip(best, 0.8, 1.1) if unit.rated else best
        return np.where(by_weather, unit.nameplate * filled(scale, 1), unit.likely), weathered
    # The other inverters lie under the same snow, so they cannot say that nothing is lost.
    usual = unit.envelope.kwh * unit.envelope.usual_share[:, None]
    return np.where(weathered[:, None], unit.likely, usual), weathered


def _spells(unit: Unit, subject: Subject, cover: Callable[[], Floats]) -> Iterator[Finding]:
    bare, weathered = _uncovered(unit, subject)
    hours = (unit.covered > 0) & unit.due & ~unit.explained
    got, wanted, clear = (
        daily(values, hours) for values in (unit.measured, bare * unit.covered, unit.kwp / 1000 * subject.sun.ghi)
    )
    share, bright = ratio(got, wanted), ratio(got, clear)
    # A sensor can be trusted on darker days than a weather model can.
    sensed = unit.basis == BASES.index(Basis.SENSOR)
    dimmest, blacked_out = np.where(sensed, 0.04, 0.12), (bright < 0.004) & (clear > 0.1 * unit.kwp)
    telling = np.where(weathered, wanted > dimmest * unit.kwp, clear > 0.8 * unit.kwp) | blacked_out
    long = unit.days.span > 2
    under_snow = sensed & (cover() > 0) if sensed.any() else sensed
    low = np.where(
        weathered,
        share < np.where(under_snow | long, CLEARED, COVERED),
        np.where(long, share < 0.3, bright < DARKER_THAN_CLOUD),
    )
    cleared = np.where(weathered, share > CLEARED, np.where(long, share > 0.5, bright > 5 * DARKER_THAN_CLOUD))
    possible = unit.days.snowy & ~_stopped(unit, subject, got)
    lost = filled(np.where(hours, bare * unit.covered - unit.measured, 0)).clip(0, np.inf)
    lost_by_day, dark_days = daily(lost), low & telling
    usual = np.where(telling & ~low, share, np.nan)

    def snowed(first: int, last: int) -> bool:
        return bool((subject.air.snow_depth[first:last] >= 1).any() or (cover()[max(0, first - 2) : last] > 0).any())

    for first, last in spells(possible & dark_days, (telling & cleared) | ~possible):
        days = slice(first, last)
        kwh, dark = lost_by_day[days].sum(), int(np.count_nonzero(dark_days[days]))
        if kwh * dark < LEAST_LOSS * unit.kwp:
            continue
        seen = _mostly(weathered[days])
        # One dull day may be the weather data's error, unless snow is known to have fallen or nearly all is lost.
        # A fault or winter shade may have lowered the level already.
        before = filled(quantile(usual[max(0, first - 30) : first]), 1)
        left = got[days].sum() / max(wanted[days].sum(), 1e-9) / min(max(before, 0.6), 1)
        if long[days].any():
            sure = last - first >= 14
        elif seen and _mostly(sensed[days]):
            sure = left < 0.35 or ((dark >= 2 or snowed(first, last)) and kwh > 2 * LEAST_LOSS * unit.kwp)
        elif seen:
            sure = left < (0.07, 0.15, 0.25, 0.4, 0.5)[min(dark, 5) - 1]
        else:
            sure = dark >= 4 or clear[days][low[days]].sum() > (1.2 if blacked_out[days].any() else 2.5) * unit.kwp
            sure = sure and bool(dark >= 2 or blacked_out[days].any())
        if not sure:
            continue
        cold = np.isfinite(subject.air.temp_air[days]).any()
        finding = Finding(
            kind="snow",
            component=unit.name,
            start=subject.grid.day_start(first),
            end=subject.day_end(last),
            confidence=Confidence.LIKELY if (seen and cold) or snowed(first, last) else Confidence.SUSPECTED,
            basis=unit.basis_of(days) if seen else Basis.CLEAR_SKY,
            summary=Text(""),
            advice=Text(""),
            loss=Loss.within(lost, first * 24, last * 24),
        )
        yield _worded(finding, unit.name if len(subject.units) > 1 else None)


def _mostly(days: Bools) -> bool:
    return bool(2 * np.count_nonzero(days) >= len(days))


def _stopped(unit: Unit, subject: Subject, got: Floats) -> Bools:
    """The days of a standstill that snow does not explain."""
    nothing = DEAD * unit.kwp
    stopped = np.zeros(len(got), dtype=bool)
    tilt = min(array.tilt or 0 for array in unit.arrays)
    # Snow slides off a steeper roof first, so only a sibling that is no steeper shows that this one is bare.
    siblings = [one for one in subject.units if one is not unit and max(a.tilt or 0 for a in one.arrays) <= tilt + 5]
    bare = np.any([_is_bare(one) for one in siblings] or [stopped], axis=0)
    known = daily(unit.envelope.kwh, unit.covered > 0) > 0.2 * unit.kwp
    for first, last in spells(known & (got <= nothing), got > nothing):
        begins_bare = not unit.days.snowy[first]
        # Snow takes an hour or more to darken a roof; from full sun to nothing is the inverter.
        before = filled(unit.measured[max(first - 1, 0)])
        at = int(np.flatnonzero(before > nothing).max(initial=0))
        cut = (
            first > 0
            and at < 22
            and before[max(at - 1, 0)] > 0.25 * unit.kwp
            and unit.likely[first - 1, at + 1] > 0.15 * unit.kwp
        )
        thaw = np.flatnonzero(bare[first:last] | ~unit.days.snowy[first:last])
        if begins_bare or cut or (len(thaw) and thaw[0] <= 1 and last - first > 3):
            stopped[max(first - 1, 0) : last] = True  # it may have stopped early on the day before
        elif len(thaw) and (last - first - thaw[0] > 2 or bare[first] or last == len(got)):
            stopped[first + thaw[0] : last] = True
    return stopped


def _is_bare(unit: Unit) -> Bools:
    got = daily(unit.measured)
    by_weather = (got > CLEARED * daily(unit.nameplate)) & (daily(unit.nameplate) > 0.15 * unit.kwp)
    return by_weather | ((unit.envelope.brightness > 0.3) & (got > 0.4 * unit.kwp))


def _worded(finding: Finding, inverter: str | None) -> Finding:
    what = Text("the modules of inverter {name}", name=inverter) if inverter else Text("the modules")
    since = finding.start.date()
    if finding.end is None:
        summary = Text("Snow seems to have covered {what} since {since}.", what=what, since=since)
        advice = Text(
            "Do not climb onto the roof. If you can see that the modules are bare, look at the inverter instead."
        )
    else:
        summary = Text("Snow covered {what} {period}.", what=what, period=finding.period)
        advice = Text("Nothing needs doing: snow is a normal loss.")
    if finding.confidence is Confidence.SUSPECTED:
        summary = Text.join(summary, Text("This is judged from the season and the loss, with no record of snowfall."))
    return replace(finding, summary=summary, advice=advice)
