"""The current that each string should carry: the median of its peers', scaled for size and for the way it faces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pvops.sdk import DCInput, Subsystem
from pvops.solar.envelope import direct_share
from pvops.solar.hourly import count, ratio
from pvops.solar.modelled import array_irradiance
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, first_known, quantile, quantile_down
from pvops.solar.sun import Sun
from pvops.solar.system import Array
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.weather import clearsky_irradiance
from pvops_string_fault import rules
from pvops_string_fault.thresholds import StringFaultThresholds


@dataclass(frozen=True, eq=False)
class String:
    """What feeds one DC input. Arrays are days × 24."""

    name: str
    current: Floats  # A
    full_current: float  # A, in full sun
    peer_current: Floats  # A, what it would carry, judged from its peers
    peer_amperes: Floats  # A, what it would carry if it were of their size
    peers: int
    kwh_per_ampere: Floats  # the subsystem's output for each ampere on this input
    recorded: Array | None  # the array whose record names this input


def strings_of(
    inputs: Sequence[DCInput], subsystem: Subsystem, sun: Sun, limits: StringFaultThresholds
) -> Iterator[String]:
    """Those among one inverter's inputs that have modules on them, and a peer in use."""
    if len(inputs) < 2:
        return
    full = dict(zip((one.name for one in inputs), full_currents([one.current for one in inputs], limits), strict=True))
    largest, in_use = max(full.values()), [one for one in inputs if full[one.name] > 0]
    if not in_use:
        return
    irradiance = _relative_irradiance(inputs, subsystem, sun)
    normalised = np.array([one.current / full[one.name] / irradiance[one.name] for one in in_use])
    working = without_silences(normalised, subsystem.conditions.snowy, limits)
    kwh_per_ampere = _kwh_per_ampere(inputs, in_use, full, subsystem, limits)
    for one in inputs:
        own = in_use.index(one) if one in in_use else None
        if own is None and not _has_modules(one, largest, limits):
            continue
        if peers := closest_peers(working, own, limits):
            others = np.delete(working, [] if own is None else own, axis=0)
            share = first_known(map(quantile_down, (working[peers], others)), sun.times.shape)
            full_current = full[one.name] or largest
            peer_current = full_current * irradiance[one.name] * share
            amperes = quantile_down(np.array([working[row] * full[in_use[row].name] for row in peers]))
            yield String(
                name=one.name,
                current=one.current,
                full_current=full_current,
                peer_current=peer_current,
                peer_amperes=amperes * irradiance[one.name],
                peers=len(peers),
                kwh_per_ampere=kwh_per_ampere[one.name],
                recorded=_record(one),
            )


def full_currents(currents: Sequence[Floats], limits: StringFaultThresholds) -> list[float]:
    """What each input carries in full sun, by the days on which it was in use, however few. Zero if it never was."""
    top, share = np.fmax.reduce(np.array(currents)), limits.peers.full_quantile
    largest = float(filled(quantile(top, share)))
    lit = (top > limits.peers.working_current * largest) & (largest > 0)
    full = []
    for current in currents:
        days = count(lit & (current > limits.peers.min_in_use * top)) >= limits.dead.recovered_hours
        own, best = (quantile(one[days], share) for one in (current, top))
        full.append(largest * own / best if best > 0 else 0.0)
    return full


def without_silences(normalised: Floats, snowy: Bools, limits: StringFaultThresholds) -> Floats:
    """NaN where a row is dead or vacant beside the best, since it then says nothing of what others should carry."""
    best, working = np.fmax.reduce(normalised), normalised.copy()
    for row in working:
        dead, recovered = rules.dead_and_recovered(row, best, best > limits.peers.min_current, limits.dead)
        for first, last in rules.dead_spells(dead, recovered, best, snowy, limits.dead):
            row.reshape(-1)[first:last] = np.nan
    return working


def closest_peers(normalised: Floats, own: int | None, limits: StringFaultThresholds) -> list[int]:
    """The rows that follow row `own` best in bright hours, as strings that face the same way do.

    Each row is an input's current as a share of its full current. An input that is not in use has no row.
    """
    peers = [row for row in range(len(normalised)) if row != own]
    if own is not None and len(peers) > limits.peers.max_peers:
        bright = filled(normalised[:, filled(normalised).max(axis=0) > limits.peers.bright_current])
        carrying = bright[own] > limits.dead.max_current
        peers.sort(key=lambda row: np.abs(bright[row] - bright[own])[carrying].sum())
    return peers[: limits.peers.max_peers]


def _has_modules(unused: DCInput, full_current: float, limits: StringFaultThresholds) -> bool:
    """An input that never carried current is spare, unless the records put modules on it or current ran backwards."""
    return _record(unused) is not None or bool(np.nanmin(unused.current) < limits.reverse.current * full_current)


def _record(one: DCInput) -> Array | None:
    return one.array if one.array and one.name.rpartition("/")[2] in one.array.inputs else None


def _relative_irradiance(inputs: Sequence[DCInput], subsystem: Subsystem, sun: Sun) -> dict[str, Floats | float]:
    """Each input's effective irradiance over the mean of all planes. It is 1 unless the records say they face apart."""
    planes = {one.name: (one.array or Array(name="")).geometry for one in inputs}
    if len(set(planes.values())) < 2 or any(None in (plane.tilt, plane.azimuth) for plane in planes.values()):
        return dict.fromkeys(planes, 1.0)
    # The subsystem's own dim hours would be mistaken for cloud once a string is dead, so weather comes first.
    by_weather = ratio(subsystem.modelled, subsystem.modelled_clearsky)
    direct = direct_share(
        np.where(np.isfinite(subsystem.modelled), by_weather, subsystem.envelope.clearsky_index[:, None])
    )
    diffuse = (1 - direct) * CALIBRATION.envelope.diffuse_level * sun.clearsky_ghi
    irradiance = {}
    for plane in set(planes.values()):
        _, clearsky = array_irradiance(plane, sun, clearsky_irradiance(sun), sun.up)
        irradiance[plane] = direct * sun.with_nights(clearsky) + diffuse + 1  # 1 W/m², so that nights divide
    mean = np.mean(list(irradiance.values()), axis=0)
    return {name: irradiance[plane] / mean for name, plane in planes.items()}


def _kwh_per_ampere(
    inputs: Sequence[DCInput],
    in_use: Sequence[DCInput],
    full: dict[str, float],
    subsystem: Subsystem,
    limits: StringFaultThresholds,
) -> dict[str, Floats]:
    """The inverter's output, shared among its inputs by current × usual voltage."""
    voltage = {
        one.name: filled(quantile(one.voltage[one.current > limits.peers.working_current * full[one.name]]), 1)
        for one in in_use
    }
    usual_voltage = float(np.median(list(voltage.values())))
    dc_power = np.nansum([one.current.clip(min=0) * voltage[one.name] for one in in_use], axis=0)
    has_own_meter = subsystem.name or len({one.name for one in subsystem.inverters}) == 1
    ac_energy = subsystem.measured if has_own_meter else dc_power * limits.peers.inverter_efficiency / 1000
    return {one.name: filled(ratio(ac_energy * voltage.get(one.name, usual_voltage), dc_power)) for one in inputs}
