"""Finds dead, weak and reversed strings, by comparing each DC input's current with the inverter's other inputs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from pvops.sdk import (
    Basis,
    Confidence,
    Detector,
    Finding,
    FindingKind,
    Input,
    Loss,
    Stage,
    Subject,
    Text,
    Unit,
    hookimpl,
)
from pvops.sdk.spans import spells, sums
from pvops.solar.comparison import compare
from pvops.solar.expected import plane_irradiance
from pvops.solar.grid import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile, quantile_down, runs
from pvops.solar.sun import Sun
from pvops.solar.weather import clear_light
from pvops_string_fault.kinds import KINDS

DEAD = 0.03  # of what its peers carry
LEAST_WEAKNESS = 0.13  # less than this is mismatch and shade
LEAST_LOSS = 3  # kWh per kWp of the string
LEAST_HOURS = 1.2  # at full current
REVERSE = -0.05  # of full current; less is the sensor's offset


@dataclass(frozen=True, eq=False)
class _String:
    input: Input
    full: float  # its current in full sun
    peers: Floats  # what it would carry, judged from the others
    kwh_per_ampere: Floats  # the unit's output for each ampere on this input


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("string_fault", detect, Stage.PARTS)]


def detect(subject: Subject) -> Iterator[Finding]:
    for unit in subject.metered:
        for inverter in dict.fromkeys(one.name for one in unit.inverters):
            inputs = [
                one for one in unit.inputs if one.name.rpartition("/")[0] == inverter and np.isfinite(one.current).any()
            ]
            for string in _strings(inputs, unit, subject.sun):
                yield from _faults(string, unit, subject)


def _light_on(inputs: list[Input], unit: Unit, sun: Sun) -> dict[str, Floats | float]:
    """How the light on each input's modules compares with the others', where the records say that they face apart."""
    planes = {one.name: (one.array.tilt, one.array.azimuth) if one.array else (None, None) for one in inputs}
    if len(set(planes.values())) < 2 or any(None in plane for plane in planes.values()):
        return dict.fromkeys(planes, 1.0)
    curves = {}
    for plane in set(planes.values()):
        clear = np.zeros(sun.grid.shape)
        clear[sun.up] = plane_irradiance(sun, clear_light(sun), sun.up, *plane)[1]
        # The unit's own dim hours would be mistaken for cloud once a string is dead, so weather comes first.
        brightness = np.where(
            np.isfinite(unit.nameplate), ratio(unit.nameplate, unit.clear_model), unit.envelope.brightness[:, None]
        )
        direct = np.clip((filled(brightness, 0.5) - 0.2) / 0.65, 0, 0.95)
        curves[plane] = direct * clear + (1 - direct) * 0.3 * sun.ghi + 1
    mean = np.mean(list(curves.values()), axis=0)
    return {name: curves[plane] / mean for name, plane in planes.items()}


def _strings(inputs: list[Input], unit: Unit, sun: Sun) -> Iterator[_String]:
    """The inputs in use. One that has never carried current is spare, unless the records put modules on it."""
    fulls = [filled(quantile(one.current, 0.98)) for one in inputs]
    live = [(one, full) for one, full in zip(inputs, fulls, strict=True) if full > 0.1 * max(fulls)]
    if len(inputs) < 2 or not live:
        return
    light = _light_on(inputs, unit, sun)
    shares = np.array([one.current / full / light[one.name] for one, full in live])
    volts = {one.name: filled(quantile(one.voltage[one.current > 0.3 * full]), 1) for one, full in live}
    usual_volts = float(np.median(list(volts.values())))
    carried = np.nansum([one.current.clip(min=0) * volts[one.name] for one, _ in live], axis=0)
    output = unit.measured if unit.name or len({one.name for one in unit.inverters}) == 1 else carried * 0.96 / 1000
    bright = filled(shares[:, filled(shares).max(axis=0) > 0.4])
    for one, full in zip(inputs, fulls, strict=True):
        own = [n for n, (other, _) in enumerate(live) if other is one]
        others = [n for n in range(len(live)) if n not in own]
        if not others or not (
            own
            or (one.array and one.name.rpartition("/")[2] in one.array.inputs)
            or np.nanmin(one.current) < REVERSE * max(fulls)
        ):
            continue
        if own and len(others) > 3:  # those that face the same way follow it best
            both = bright[own[0]] > DEAD
            others.sort(key=lambda n: np.abs(bright[n] - bright[own[0]])[both].sum())
        full = full if own else max(fulls)
        peers = full * light[one.name] * quantile_down(shares[others[:3]], 0.5)
        yield _String(one, full, peers, filled(ratio(output * volts.get(one.name, usual_volts), carried)))


def _faults(string: _String, unit: Unit, subject: Subject) -> Iterator[Finding]:
    current, peers, grid = string.input.current, string.peers, subject.grid
    fair = unit.due & ~unit.explained & (peers > 0.05 * string.full)
    dead, alive = fair & (current < DEAD * peers), fair & (current > 4 * DEAD * peers)
    comparison = compare(
        current,
        np.where(fair, peers, 0),
        usable=fair & ~dead & ~unit.limited,
        sunny=peers > 0.5 * string.full * unit.envelope.kwh / unit.kwp,
        days=unit.days,
        basis=Basis.NEIGHBOURS,
        least=LEAST_WEAKNESS,
        noise=0.03,
        siblings=True,
    )
    healthy = comparison.healthy if comparison else peers
    lost = np.where(fair, healthy - current, 0) * string.kwh_per_ampere
    name = string.input.name

    def finding(cause: str, first: int, last: int, loss: Floats, summary: Text, advice: Text) -> Finding:
        return Finding(
            kind="string_fault",
            cause=cause,
            component=name,
            start=grid.hour_start(first),
            end=subject.hour_end(last),
            confidence=Confidence.SUSPECTED
            if unit.days.snowy[first // 24 : last // 24 + 1].all()
            else Confidence.LIKELY,
            basis=Basis.NEIGHBOURS,
            summary=summary,
            advice=advice,
            loss=Loss.within(loss, first, last),
        )

    spans = spells(dead, alive)
    # Snow leaves one string before another.
    weight = np.where(unit.days.snowy, 0.04, 1)[:, None] * dead * peers / string.full
    taken = np.zeros(grid.days, dtype=bool)
    for (first, last), hours in zip(spans, sums(weight, spans), strict=True):
        if hours >= LEAST_HOURS and (last - first > 16 or last == dead.size):
            taken[first // 24 : last // 24 + 1] = True
            since = grid.date_of(first // 24)
            if _reversed(string, fair)[first // 24 : last // 24 + 1].mean() > 0.3:
                yield finding("reverse", first, last, lost, *_reverse_words(name, since))
            elif _costs_nothing(lost, unit, slice(first // 24, last // 24 + 1)):
                summary = Text(
                    "From {since}, input {name} carried no current, but output did not fall. Its string may have been "
                    "moved.",
                    name=name,
                    since=since,
                )
                advice = Text("If nobody has rewired the inverter, have the input checked.")
                yield replace(
                    finding("unused", first, last, lost, summary, advice), confidence=Confidence.SUSPECTED, loss=None
                )
            else:
                summary = Text(
                    "From {since}, the string on input {name} carried no current while the others did.",
                    name=name,
                    since=since,
                )
                advice = Text(
                    "Have an electrician check the string's fuse, connectors and cable. A broken DC connection can "
                    "arc, so do not touch it."
                )
                yield finding("dead", first, last, lost, summary, advice)
    for first, last in runs(_reversed(string, fair) & ~taken & ~unit.days.snowy, bridge=14):
        if _reversed(string, fair)[first:last].sum() >= 3:
            taken[first:last] = True
            yield finding("reverse", first * 24, last * 24, lost * dead, *_reverse_words(name, grid.date_of(first)))
    for dip in comparison.levels.dips() if comparison else ():
        # A string that keeps up under cloud is shaded, not weak.
        dull = np.where(unit.days.brightness < 0.5, comparison.levels.residual if comparison else 0, np.nan)[dip.days]
        if np.isfinite(dull).sum() >= 2 and -quantile(dull) < 0.6 * dip.depth:
            continue
        if taken[dip.days].mean() < 0.5 and np.nansum(lost[dip.days]) > LEAST_LOSS * unit.kwp / len(unit.inputs):
            since, share = grid.date_of(dip.first), 100 * dip.depth
            summary = Text(
                "From {since}, the string on input {name} carried {share:.0f} % less current than usual beside the "
                "others.",
                name=name,
                since=since,
                share=share,
            )
            advice = Text("Look for new shade or dirt on these modules. If there is none, have the string measured.")
            yield finding("weak", dip.first * 24, dip.last * 24, lost * ~taken[:, None], summary, advice)


def _costs_nothing(lost: Floats, unit: Unit, days: slice) -> bool:
    """Whether the inverter did as well without the string as with it, by the best basis that saw both."""
    share = quantile(ratio(daily(lost), daily(unit.measured + lost))[days])
    for comparison in unit.comparisons:
        inside, outside = comparison.levels.residual[days], np.delete(comparison.levels.residual, days)
        exact = comparison.siblings or comparison.basis is Basis.SENSOR
        if exact and min(np.isfinite(inside).sum(), np.isfinite(outside).sum()) >= 14:
            return quantile(outside) - quantile(inside) < share / 4
    return False


def _reversed(string: _String, fair: Bools) -> Bools:
    """The days on which the other strings drove current backwards through this one."""
    return daily((fair & (string.input.current < REVERSE * string.full)).astype(float)) >= 2


def _reverse_words(name: str, since: date) -> tuple[Text, Text]:
    return (
        Text("From {since}, current ran backwards through the string on input {name}.", name=name, since=since),
        Text(
            "Call your installer today. Reverse current heats the modules, and means a short circuit or strings of "
            "unequal length."
        ),
    )
