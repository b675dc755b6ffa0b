"""Holds the recorded dates of installation and removal against the readings. Output shows that equipment was there."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import TypeVar

import numpy as np

from pvops.sdk import QualityFlag
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import DAY, HOUR, Bools, Series
from pvops.solar.stats import quantile
from pvops.solar.system import Array, Inverter
from pvops.solar.thresholds.cleaning import CLEANING

Part = TypeVar("Part", Inverter, Array)


def installed_days(inverters: Sequence[Inverter], times: HourlyIndex) -> Bools:
    """The days on which any of them is installed."""
    return np.any([times.during(one.installed, one.removed) for one in inverters], axis=0)


def as_read(
    inverters: Sequence[Inverter], energy: Series, times: HourlyIndex
) -> tuple[tuple[Inverter, ...], list[QualityFlag]]:
    """The inverters behind one meter, installed for as long as it shows output, and flags where the record differs."""
    parts: list[Inverter | Array] = [*inverters, *(array for one in inverters for array in one.arrays)]
    if not any(part.installed or part.removed for part in parts):
        return tuple(inverters), []
    power = energy.values / (energy.end - energy.start)
    output = energy[power > CLEANING.meterings.min_output * quantile(power[power > 0], CLEANING.spikes.usual_quantile)]
    # A long reading shows only that it ran at some time within. Summer time moves a day's edges by an hour.
    latest, earliest = ((at - times.origin) // DAY for at in (output.end - 1, output.start + HOUR))
    equipped = np.flatnonzero(np.any([_equipped(one, times) for one in inverters], axis=0))
    first, last = (equipped[0], equipped[-1]) if len(equipped) else _outside(inverters, times)
    flags, since, until = [], None, None
    if (early := latest < first).any():
        since = times.date_of(max(earliest[0], 0))
        flags += _flag("before_installation", output[early], times)
    if (late := earliest > last).any():
        until = times.date_of(latest[-1] + 1)
        flags += _flag("after_removal", output[late], times)
    stretched = _stretched(inverters, since, until)
    return tuple(
        replace(
            one,
            arrays=_stretched(
                one.arrays,
                since if since and (one.installed or since) <= since else None,
                until if until and (one.removed or until) >= until else None,
            ),
        )
        for one in stretched
    ), flags


def _equipped(inverter: Inverter, times: HourlyIndex) -> Bools:
    arrays = [times.during(one.installed, one.removed) for one in inverter.arrays]
    return times.during(inverter.installed, inverter.removed) & (np.any(arrays, axis=0) if arrays else True)


def _outside(inverters: Sequence[Inverter], times: HourlyIndex) -> tuple[int, int]:
    """The first and last day of equipment that the record puts wholly before these days, or else after them."""
    gone = all(one.removed and one.removed <= times.first_day for one in inverters)
    return (-1, -1) if gone else (times.days, times.days)


def _stretched(parts: Sequence[Part], since: date | None, until: date | None) -> tuple[Part, ...]:
    """With the first of them installed by `since`, and the last not removed before `until`."""
    first = min((one.installed or date.min for one in parts), default=None)
    last = max((one.removed or date.max for one in parts), default=None)
    return tuple(
        replace(
            one,
            installed=min(one.installed, since)
            if since and one.installed and one.installed == first
            else one.installed,
            removed=max(one.removed, until) if until and one.removed and one.removed == last else one.removed,
        )
        for one in parts
    )


def _flag(cause: str, output: Series, times: HourlyIndex) -> list[QualityFlag]:
    first, last = max(int(output.start[0] - times.origin) // HOUR, 0), -(int(times.origin - output.end[-1]) // HOUR)
    if last - first <= 24 * CLEANING.meterings.trial_days:
        return []
    return [QualityFlag(cause=cause, component=output.component, first=first, last=last, size=output.values.sum())]
