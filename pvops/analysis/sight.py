"""Whether the latest readings could have shown trouble. Finding nothing is an all-clear only if they could."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, timedelta

import numpy as np

from pvops.analysis.inputs import AnalysisInput
from pvops.analysis.result import Sight
from pvops.sdk import Subsystem, SystemData
from pvops.solar.hourly import daily
from pvops.solar.series import Quantity
from pvops.solar.stats import filled
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.solar.thresholds.sight import SIGHT
from pvops.text import Text


def sight_of(given: AnalysisInput, data: SystemData, seasoned: Collection[str | None] = ()) -> Sight:
    """Each meter in service must see for itself, since a live inverter says nothing of the one beside it.

    The `seasoned` meters have shown their usual level before these days.
    """
    in_service = [one for one in data.subsystems if not all(inverter.removed for inverter in one.inverters)]
    meters = [one for one in in_service or data.subsystems if one.data_coverage.any()]
    if not meters:
        return Sight()
    ends = [data.times.hour_start(_last_hour(one) + 1) for one in meters]
    due = [end + _patience(given, data, one) for one, end in zip(meters, ends, strict=True)]
    first = due.index(min(due))
    lagging = meters[first].name if ends[first] < max(ends) else None
    silence = _silence(lagging, ends[first], watched=_interval(given, data, meters[first]) is not None)
    too_little = (_too_little(one, alone=len(meters) == 1, seasoned=one.name in seasoned) for one in meters)
    blind = [*_unmetered(data, meters), *filter(None, too_little)]
    if due[first] < max(ends):
        blind.insert(0, silence)
    return Sight(
        read_until=max(ends),
        current_until=due[first],
        silence=silence,
        blind=blind[0] if blind else None,
        partial=_partial(data, meters),
    )


def best_sight(sights: Sequence[Sight]) -> Sight:
    """Of a system that is metered in several ways: the one that shows most, among those that are still read."""
    newest = max(filter(None, (one.read_until for one in sights)), default=None)
    current = [one for one in sights if newest and one.current_until and one.current_until >= newest]
    return max(current or sights, key=lambda one: (not one.blind, not one.partial, one.current_until or newest or 0))


def _last_hour(meter: Subsystem) -> int:
    return int(np.flatnonzero(meter.data_coverage > 0)[-1])


def _reading_days(meter: Subsystem) -> float:
    """The length of its latest reading."""
    return float(meter.conditions.interval_days[_last_hour(meter) // 24])


def _interval(given: AnalysisInput, data: SystemData, meter: Subsystem) -> timedelta | None:
    """How often its readings should arrive, unless they come by hand."""
    quantity = Quantity.EXPORT if data.grid_meter else Quantity.PRODUCTION
    names = (meter.name, None, *(inverter.name for inverter in meter.inverters))
    return next(filter(None, (given.delivery.get((quantity, name)) for name in names)), None)


def _patience(given: AnalysisInput, data: SystemData, meter: Subsystem) -> timedelta:
    """For how long its last reading speaks for the present."""
    if interval := _interval(given, data, meter):
        return CLEANING.grace_intervals * interval + timedelta(hours=CLEANING.grace_hours)
    # The next of a series of long totals cannot come before its period is over.
    return timedelta(days=SIGHT.fresh_days + (days if (days := _reading_days(meter)) > SIGHT.max_interval_days else 0))


def _silence(inverter: str | None, end: datetime, *, watched: bool) -> Text:
    day = (end - timedelta(seconds=1)).date()
    return Text.join(
        Text("The readings of {inverter} end on {day}, so nothing is known about it since.", inverter=inverter, day=day)
        if inverter
        else Text("The readings end on {day}, so nothing is known about the time since.", day=day),
        Text("Look at the inverter's display and its network connection: a dead inverter is often silent.")
        if watched
        else Text("Upload newer readings, or connect a logger or a portal."),
    )


def _unmetered(data: SystemData, meters: list[Subsystem]) -> Iterator[Text]:
    metered = {inverter.name for one in meters for inverter in one.inverters}
    if names := [one.name for one in data.system.inverters if not one.removed and one.name not in metered]:
        yield Text(
            "There are no readings from {inverters}, so trouble there goes unseen. Add them, or the system's total.",
            inverters=", ".join(names),
        )


def _too_little(meter: Subsystem, *, alone: bool, seasoned: bool) -> Text | None:
    kwh = daily(filled(meter.measured))[: _last_hour(meter) // 24 + 1]
    what = Text("The system") if alone else meter.label
    if kwh[-SIGHT.recent_days :].sum() <= SIGHT.min_recent_yield * meter.kwp:
        return Text(
            "{what} has lately given too little to show whether it works, as in the dark season or under snow. "
            "Brighter days will tell, and so will a look at the inverter's display.",
            what=what,
        )
    if meter.data_coverage[: len(kwh)][-SIGHT.recent_days :].any(axis=1).sum() < min(SIGHT.min_read_days, len(kwh)):
        return Text("{what} has only just begun to send readings again. A few more days will tell.", what=what)
    if not seasoned and (kwh > SIGHT.min_day_yield * meter.kwp).sum() < SIGHT.min_history_days:
        return Text(
            "{what} has fewer than {days} days of output on record, so a loss could pass for its usual level. "
            "Upload older readings, or wait for more.",
            what=what,
            days=SIGHT.min_history_days,
        )
    return None


def _partial(data: SystemData, meters: list[Subsystem]) -> Text | None:
    if data.grid_meter:
        return Text(
            "The grid meter shows only a dead or badly weakened system. The inverter's readings would show more."
        )
    if max(map(_reading_days, meters)) > SIGHT.max_interval_days:
        return Text(
            "Weekly or monthly totals show only long stops and large losses. Daily or hourly readings would show more."
        )
    if any(map(_is_held_back, meters)):
        return Text(
            "An export limit holds the output back for most of the day, and a loss can hide behind it. Hourly "
            "readings of import or consumption show more."
        )
    return None


def _is_held_back(meter: Subsystem) -> bool:
    recent = slice(max(_last_hour(meter) // 24 + 1 - SIGHT.held_days, 0), None)
    held, made = (daily(meter.measured, hours)[recent].sum() for hours in (meter.curtailed, meter.complete))
    return bool(held > SIGHT.max_held * made)
