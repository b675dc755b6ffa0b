"""Chooses, for each day, the best way in which the system was metered: by inverter, as a whole, or at the grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pvops.analysis.calibration import MeteredAt
from pvops.analysis.clean.series import SeriesByKey, by_quantity, finest, from_origin, summed, sun_during
from pvops.analysis.clean.service_dates import as_read, installed_days
from pvops.analysis.clean.sky import sky_from
from pvops.analysis.inputs import AnalysisInput
from pvops.solar.hourly import HourlyIndex, daily, ratio
from pvops.solar.series import DAY, Bools, Floats, Quantity, Series
from pvops.solar.stats import EPSILON, added, filled
from pvops.solar.sun import Sun
from pvops.solar.system import System
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.text import InputError, Text

_LIMITS = CLEANING.meterings


@dataclass(frozen=True, kw_only=True, eq=False)
class Metering:
    """One way to read a system's production. Each is analysed by itself, on the days of them all."""

    at: MeteredAt
    energy: tuple[Series, ...]  # one for each meter
    borrowed: dict[str | None, Bools]  # for each meter, the days that were filled in from the other level
    sun: Sun
    read: Floats  # days × 24: the share of the system that it has readings of
    chosen: Bools  # the days whose totals are taken from it
    elsewhere: Bools  # the days on which it lacks readings that another has, which are thus no gap
    overruled: Bools  # the days on which it is an estimate of what was measured
    alone: bool = False  # no other is used
    superseded: bool  # a better one has the latest readings, so its silence is of no concern


def meterings(given: AnalysisInput) -> list[Metering]:
    """Those that tell something which the others do not, the most specific first. Raises InputError for none."""
    system, series = given.system, by_quantity(given.series)
    parts, whole = _inverters_own(system, series), series.get((Quantity.PRODUCTION, None))
    export = series.get((Quantity.EXPORT, None))
    if not (recorded := [one for one in (*parts, whole, export) if one is not None]):
        raise InputError("There are no readings of production or export to analyse.")
    sun = sun_during(system, recorded)
    installed = _installed(system, parts, sun.times)
    if parts and whole is not None:
        light = sky_from(given, series, sun, ()).profile
        parts, whole = _shared(parts, whole, installed, sun.times, light)

    found: dict[MeteredAt, tuple[tuple[Series, ...], Floats]] = {}
    if parts:
        found[MeteredAt.INVERTERS] = tuple(parts), _share_read(parts, installed, sun.times)
    for at, one in ((MeteredAt.SYSTEM, whole), (MeteredAt.GRID, export)):
        if one is not None:
            found[at] = (one,), _coverage(one, sun.times)
    return _chosen(found, series, sun)


def notes_on(used: Sequence[Metering], system: System) -> list[Text]:
    """What the reader should know of the choice."""
    notes, times = [], used[0].sun.times
    for one in used:
        days = int(one.chosen.sum())
        if one.at is MeteredAt.INVERTERS:
            unread = [unit for unit in system.inverters if unit.name not in {part.component for part in one.energy}]
            if unread and (installed_days(unread, times) & one.chosen).any():
                notes.append(Text("Inverters without readings are left out of both measured and expected output."))
        elif one.at is MeteredAt.SYSTEM and one is not used[0]:
            notes.append(Text("The system's total was used, since the inverters' own readings cover less."))
        elif one is not used[0] and days:
            notes.append(
                Text(
                    "On {days} days production is estimated from the grid meter. That shows dead and badly weakened "
                    "systems, but not snow, degradation or small faults.",
                    days=days,
                )
            )
    return notes


def _inverters_own(system: System, series: SeriesByKey) -> list[Series]:
    parts = [one for (quantity, name), one in series.items() if quantity is Quantity.PRODUCTION and name]
    for part in parts:
        if part.component not in system.inverter_names:
            raise InputError(
                "There are readings for inverter “{name}”, but the system's inverters are: {known}.",
                name=part.component or "",
                known=", ".join(system.inverter_names),
            )
    return sorted(parts, key=lambda part: system.inverter_names.index(part.component))


def _installed(system: System, parts: Sequence[Series], times: HourlyIndex) -> dict[str | None, Floats]:
    """For each inverter, 1 in the hours when it is there by the record or by its own readings."""
    own, found = {part.component: part for part in parts}, dict[str | None, Floats]()
    for name in system.inverter_names:
        units = tuple(one for one in system.inverters if one.name == name)
        units = as_read(units, own[name], times)[0] if name in own else units
        found[name] = installed_days(units, times)[:, None] * np.ones(24)
    return found


def _shared(
    parts: Sequence[Series], whole: Series, installed: dict[str | None, Floats], times: HourlyIndex, light: Floats
) -> tuple[list[Series], Series | None]:
    """Each level filled in from the other: a lone inverter is the whole system, and the whole is the inverters' sum."""
    if len(installed) == 1:
        return [finest(parts[0], whole, times, light)], None
    first, last = (np.clip((at - times.origin) // DAY, 0, times.days - 1) for at in (whole.start, whole.end - 1))
    count, filled_in = added(installed.values())[:, 0], []
    for part in parts:
        alone = (installed[part.component][:, 0] > 0) & (count == 1)
        filled_in.append(finest(part, whole[alone[first] & alone[last]], times, light))
    return filled_in, finest(whole, summed(parts, times, installed), times, light)


def _coverage(energy: Series, times: HourlyIndex) -> Floats:
    return times.total(from_origin(energy, times))[1].clip(0, 1)


def _share_read(parts: Sequence[Series], installed: dict[str | None, Floats], times: HourlyIndex) -> Floats:
    """Of the inverters that are there."""
    read = {part.component: _coverage(part, times) for part in parts}
    there = added(np.maximum(hours, read.get(name, 0) > 0) for name, hours in installed.items())
    return filled(ratio(added(read.values()), there))


def _chosen(
    found: dict[MeteredAt, tuple[tuple[Series, ...], Floats]], recorded: SeriesByKey, sun: Sun
) -> list[Metering]:
    """A day goes to the first that has read about as much of its light as any."""
    light = sun.clearsky_ghi + EPSILON
    seen = {at: _light_read(read, light) for at, (_, read) in found.items()}
    order = list(found)
    reach = {at: days.sum() for at, days in seen.items()}
    if reach.get(MeteredAt.INVERTERS, np.inf) < CLEANING.min_reach * reach.get(MeteredAt.SYSTEM, 0):
        order[:2] = MeteredAt.SYSTEM, MeteredAt.INVERTERS  # the longer record is the better calibrated
    most = np.max(list(seen.values()), axis=0)
    # Each inverter counts alike, so the tolerance shrinks as they grow in number.
    tolerance = _LIMITS.min_gain / max(len(energy) for energy, _ in found.values())
    best = np.argmax([seen[at] >= (1 - tolerance) * most for at in order], axis=0)
    chosen = {at: (best == order.index(at)) & (most > 0) for at in found}
    measured = ~chosen.get(MeteredAt.GRID, np.zeros(sun.times.days, dtype=bool)) & (most > 0)
    # Monthly totals are exact, but the grid meter still shows what happened within the month.
    by_day = [one[one.end - one.start < 2 * DAY] for at in found if at is not MeteredAt.GRID for one in found[at][0]]
    in_detail = np.any([_light_read(_coverage(one, sun.times), light) > 1 / 2 for one in by_day], axis=0)

    used: list[Metering] = []
    for at, (energy, read) in found.items():
        is_estimate, has_light = at is MeteredAt.GRID, seen[at] > _LIMITS.min_rest
        overruled = measured & in_detail & is_estimate
        needed = chosen[at].any() or at is MeteredAt.INVERTERS or (is_estimate and (has_light & ~overruled).any())
        if needed:
            # An inverter that is silent beside a working one may be dead, and the grid meter would not show that.
            one_works = np.max([_light_read(_coverage(one, sun.times), light) for one in energy], axis=0) > 1 / 2
            lopsided = one_works & (len(energy) > 1)
            taken_over = ~chosen[at] & (most > 0) & (measured | ~lopsided)
            one = Metering(
                at=at,
                energy=energy,
                borrowed={one.component: _borrowed(one, recorded, sun.times) for one in energy},
                sun=sun,
                read=read,
                chosen=chosen[at],
                elsewhere=taken_over & (seen[at] < (1 - tolerance) * most),
                overruled=overruled,
                superseded=any(_last(other.energy) >= _last(energy) for other in used),
            )
            used.append(one)
    return used if len(used) > 1 else [replace(used[0], alone=True)]


def _borrowed(energy: Series, series: SeriesByKey, times: HourlyIndex) -> Bools:
    """The days on which most of the energy is from readings that are not its own among the `series`."""
    if energy is (recorded := series[energy.quantity, energy.component]):
        return np.zeros(times.days, dtype=bool)
    at = np.searchsorted(recorded.start, energy.start).clip(max=len(recorded) - 1)
    own = (recorded.start[at] == energy.start) & (recorded.values[at] == energy.values)
    own_kwh, other_kwh = (daily(times.total(replace(energy, values=energy.values * part))[0]) for part in (own, ~own))
    return other_kwh > own_kwh


def _light_read(read: Floats, light: Floats) -> Floats:
    """The share of each day's light that fell in hours with readings."""
    return daily(read * light) / daily(light)


def _last(energy: Sequence[Series]) -> int:
    return max(int(one.end[-1]) for one in energy)
