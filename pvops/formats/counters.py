"""Running totals: telling them from amounts per interval, and turning them into such amounts."""

from dataclasses import dataclass

import numpy as np

from pvops.formats import words
from pvops.sdk.formats import Kind
from pvops.solar.series import DAY, HOUR, Bools, Floats, Ints

_LEAP = 200  # times the usual brisk rate of increase, which no real plant or house reaches


def tell_kind(values: Floats, wall: Ints, heading: str, *, daily_rows: bool, has_ends: bool) -> Kind | None:
    """What a column of energy holds, from its heading's words and how it moves. None if that could be either."""
    steps, before, after = np.diff(values), values[:-1], values[1:]
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    # A counter can drop to nothing, but only an amount per interval comes down little by little.
    easing = np.count_nonzero((steps < 0) & (after > 0.2 * before))
    named, today = bool(words.COUNTER.search(heading)), bool(words.TODAY.search(heading))
    hinted = named or bool(words.TOTAL.search(heading)) or today
    if today and daily_rows:
        return Kind.INTERVAL
    if (
        easing > (0.3 if named else 0.1 if hinted else 0.03) * rises + named
        or falls > (0.6 if hinted else 0.35) * rises + hinted
    ):
        return Kind.INTERVAL
    if today:
        return Kind.DAILY_COUNTER
    nights = len(np.unique(wall // DAY)) - 1
    counter = Kind.DAILY_COUNTER if not daily_rows and _fresh_starts(values) > nights / 2 else Kind.COUNTER
    high = rises > 0 and np.median(values) > 20 * np.median(steps[steps > 0])
    resting = np.count_nonzero((steps == 0) & (after > 0)) >= 3
    if named or (hinted and not has_ends and (high or rises >= 12 or (resting and not daily_rows))):
        return counter
    if rises >= 8 and (resting or (nights and not daily_rows and not falls) or (daily_rows and rises >= 14)):
        return counter if easing or not falls or high or _nightly(steps, wall) else Kind.INTERVAL
    if high and rises >= 3 and not falls and not has_ends and values[0] > 100 * steps.max():
        return counter
    doubtful = (
        not falls and not has_ends and ((hinted and rises >= 1) or (rises >= 7 and daily_rows) or (high and rises >= 5))
    )
    return None if doubtful else Kind.INTERVAL


def _fresh_starts(values: Floats) -> int:
    """How often it climbs again from near nothing, rather than jumping back to where it was."""
    counting = values[values > 0]
    return int(np.count_nonzero(counting[1:] < 0.5 * counting[:-1]))


def _nightly(steps: Floats, wall: Ints) -> bool:
    """Whether the falls come after midnight, as a daily counter's do."""
    hours = wall[1:][steps < 0] % DAY
    return bool(np.mean(hours < 10 * HOUR) > 0.6)


@dataclass
class Increases:
    start: Ints
    end: Ints
    values: Floats
    dropouts: int = 0  # readings passed over
    breaks: int = 0  # intervals lost to a reset or a leap
    rescaled: bool = False


def increases(moments: Ints, wall: Ints, values: Floats, *, daily: bool) -> Increases:
    """The energy between readings, which are in time order. What accrued over a gap is one long interval."""
    values, rescaled = (values, False) if daily else _one_unit(values)
    sound = _sound(values, wall, daily)
    moments, wall, values = moments[sound], wall[sound], values[sound]
    steps = np.round(np.diff(values), 9)
    start, end = moments[:-1], moments[1:]
    if daily:
        slept = (np.diff(wall // DAY) > 0) & (end - start > 4 * HOUR) & (steps != 0)
        restarted = slept | ((steps < 0) & (values[1:] < 0.9 * values[:-1]))
        steps = np.where(restarted, values[1:], steps)
        # Over missing days the counter says nothing.
        start = np.where(slept & (end - start > DAY), end - np.maximum(wall[1:] % DAY, 1), start)
        if len(values) and values[0] > 0 and wall[0] % DAY >= 3 * HOUR:
            start, end, steps = np.append(moments[0] - wall[0] % DAY, start), moments, np.append(values[0], steps)
        known = steps >= 0
    else:
        begun_again = (steps < 0) & (values[1:] <= steps.max(initial=0)) & _new_month(wall)
        steps = np.where(begun_again, values[1:], steps)
        known = (steps >= 0) & ~_leaps(steps, moments)
    return Increases(start[known], end[known], steps[known], int((~sound).sum()), int((~known).sum()), rescaled)


def _new_month(wall: Ints) -> Bools:
    return np.diff((wall - 1).astype("M8[s]").astype("M8[M]")).astype(bool) | np.diff(
        wall.astype("M8[s]").astype("M8[M]")
    ).astype(bool)


def _one_unit(values: Floats) -> tuple[Floats, bool]:
    """Undo a display's silent change from kWh to MWh, which comes as the counter passes a thousand."""
    before, after = values[:-1], values[1:]
    changes = np.flatnonzero((before > 500) & (before < 1000) & (after >= 1) & (after * 1000 < 1.25 * before))
    if len(changes) != 1 or (np.diff(values[changes[0] + 1 :][:10]) > 0.25).any():
        return values, False
    return np.where(np.arange(len(values)) > changes[0], values * 1000, values), True


def _sound(values: Floats, wall: Ints, daily: bool) -> Bools:
    """Which readings are not a passing spike, or a dip from which the counter jumps back to where it was."""
    sound = np.ones(len(values), bool)
    resume = 0
    for fall in (np.flatnonzero(np.diff(values) < 0) + 1).tolist():
        if fall < resume:
            continue
        level, low = values[fall - 1], values[fall]
        if fall > 1 and 0 < values[fall - 2] <= low and (values[fall + 1 : fall + 2] < level).all():
            sound[fall - 1] = False
            continue
        back = _next_at_least(values, fall, level)
        if back is None:
            sound[fall:] &= daily or (values[fall:] > 0)
            continue
        jumped = values[back - 1] - low <= (level - low) / 2 or low > 0.9 * level
        same_day = (
            wall[back] // DAY == wall[fall - 1] // DAY
            and values[np.searchsorted(wall, wall[back] // DAY * DAY) : fall].min(initial=level) < level
        )
        if jumped and (same_day or not daily):
            sound[fall:back], resume = False, back
    return sound


def _next_at_least(values: Floats, first: int, level: float) -> int | None:
    for size in 64, 4096, 100_000:
        if (reached := values[first : first + size] >= level).any():
            return first + int(reached.argmax())
    return None


def _leaps(steps: Floats, moments: Ints) -> Bools:
    """Increases far too large for the time since the counter last moved: a new meter, or zeros at the start."""
    moving = np.flatnonzero(steps > 0)
    leaps = np.zeros(len(steps), bool)
    if len(moving) >= 5:
        brisk = np.quantile(steps[moving] / np.diff(moments)[moving], 0.9, method="lower")
        waited = np.diff(moments[moving + 1], prepend=moments[0])
        leaps[moving] = steps[moving] > _LEAP * brisk * np.maximum(waited, HOUR)
    return leaps
