"""The current that each string should carry: the median of its peers', scaled for size and for the way it faces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pvops.sdk import DCInput, Subsystem
from pvops.solar.envelope import direct_share
from pvops.solar.hourly import ratio
from pvops.solar.modelled import poa_irradiance
from pvops.solar.series import Floats
from pvops.solar.stats import filled, quantile, quantile_down
from pvops.solar.sun import Sun
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.weather import clearsky_irradiance
from pvops_string_fault.thresholds import StringFaultThresholds


@dataclass(frozen=True, eq=False)
class String:
    """What feeds one DC input. Arrays are days × 24."""

    name: str
    current: Floats  # A
    full_current: float  # A, in full sun
    peer_current: Floats  # A, what it would carry, judged from its peers
    kwh_per_ampere: Floats  # the subsystem's output for each ampere on this input


def strings_of(
    inputs: Sequence[DCInput], subsystem: Subsystem, sun: Sun, limits: StringFaultThresholds
) -> Iterator[String]:
    """Those among one inverter's inputs that have modules on them, and a peer in use."""
    full = {one.name: float(filled(quantile(one.current, limits.peers.full_quantile))) for one in inputs}
    largest = max(full.values(), default=0)
    in_use = [one for one in inputs if full[one.name] > limits.peers.min_in_use * largest]
    if len(inputs) < 2 or not in_use:
        return
    irradiance = _relative_irradiance(inputs, subsystem, sun)
    normalised = np.array([one.current / full[one.name] / irradiance[one.name] for one in in_use])
    kwh_per_ampere = _kwh_per_ampere(inputs, in_use, full, subsystem, limits)
    for one in inputs:
        own = in_use.index(one) if one in in_use else None
        if own is None and not _has_modules(one, largest, limits):
            continue
        if peers := closest_peers(normalised, own, limits):
            full_current = largest if own is None else full[one.name]
            peer_current = full_current * irradiance[one.name] * quantile_down(normalised[peers])
            yield String(one.name, one.current, full_current, peer_current, kwh_per_ampere[one.name])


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
    on_record = unused.array is not None and unused.name.rpartition("/")[2] in unused.array.inputs
    return on_record or bool(np.nanmin(unused.current) < limits.reverse.current * full_current)


def _relative_irradiance(inputs: Sequence[DCInput], subsystem: Subsystem, sun: Sun) -> dict[str, Floats | float]:
    """Each input's effective irradiance over the mean of all planes. It is 1 unless the records say they face apart."""
    planes = {one.name: (one.array.tilt, one.array.azimuth) if one.array else (None, None) for one in inputs}
    if len(set(planes.values())) < 2 or any(None in plane for plane in planes.values()):
        return dict.fromkeys(planes, 1.0)
    # The subsystem's own dim hours would be mistaken for cloud once a string is dead, so weather comes first.
    by_weather = ratio(subsystem.modelled, subsystem.modelled_clearsky)
    direct = direct_share(
        np.where(np.isfinite(subsystem.modelled), by_weather, subsystem.envelope.clearsky_index[:, None])
    )
    diffuse = (1 - direct) * CALIBRATION.envelope.diffuse_level * sun.clearsky_ghi
    irradiance = {}
    for plane in set(planes.values()):
        _, clearsky = poa_irradiance(sun, clearsky_irradiance(sun), sun.up, *plane)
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
