"""The rules that make outages of stops, on plain arrays. Spans are in hours, and energy is in kWh/kWp."""

from collections.abc import Mapping
from itertools import takewhile

import numpy as np

from pvops.sdk import Confidence
from pvops.sdk.spans import grouped
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span
from pvops_outage.thresholds import OutageThresholds


def seen_until(stop: Span, stopped: Bools) -> int:
    """The hour after the last in which readings show the stop."""
    first, last = stop
    return first + int(np.flatnonzero(stopped.ravel()[first:last]).max(initial=0)) + 1


def without_silence(stop: Span, stopped: Bools, logger_silent: Bools) -> Span:
    """Ends a stop at its last reading if output came back during a day or more in which nothing was logged.

    Nobody knows when it did, so those days are a gap in the data. `logger_silent` has one value for each day.
    """
    first, last = stop
    seen = seen_until(stop, stopped)
    return (first, seen) if last < stopped.size and logger_silent[seen // 24 : last // 24].any() else stop


def outages(assured_loss: Mapping[Span, float], limits: OutageThresholds) -> list[tuple[list[Span], bool]]:
    """From each stop's loss, in time order: the stops that have one cause, and whether they are recurring trips."""
    counted = [stop for stop, loss in assured_loss.items() if loss >= min(limits.trips.min_loss, limits.min_loss)]
    short = [(first, last) for first, last in counted if last - first <= limits.long_hours]
    short = [stop for stop in short if assured_loss[stop] >= limits.trips.min_loss]
    series = [one for one in grouped(short, 24 * limits.trips.max_apart_days) if len(one) >= limits.trips.min_count]
    trips = {stop for one in series for stop in one}
    others = grouped([stop for stop in counted if stop not in trips], limits.max_apart_hours)
    large = [one for one in others if sum(assured_loss[stop] for stop in one) >= limits.min_loss]
    return sorted([*((one, True) for one in series), *((one, False) for one in large)])


def with_partial_hours(stop: Span, measured: Floats, healthy: Floats, limits: OutageThresholds) -> Span:
    """Widened by the hours on either side that were lost in part, as when an inverter tries to restart."""

    def is_partial(hour: int) -> bool:
        return bool(0 <= hour < measured.size and measured.flat[hour] < limits.partial_hour * healthy.flat[hour])

    def reach(hour: int, step: int) -> int:
        return len(list(takewhile(is_partial, range(hour, hour + step * limits.partial_hours, step))))

    first, last = stop
    return first - reach(first - 1, -1), last + reach(last, 1)


def together(stopped: Bools, running: Bools, limits: OutageThresholds) -> bool:
    """Whether inverters stopped in the same hours, so that one seldom ran while another stood. A row for each."""
    apart = (stopped.any(axis=0) & running.any(axis=0)).sum()
    allowed = max(limits.apart_hours, limits.apart_share * stopped.any(axis=0).sum())
    return bool(stopped.all(axis=0).any() and apart <= allowed)


def confidence(
    assured_loss: float, hours: int, limits: OutageThresholds, *, light_known: bool, may_be_snow: bool
) -> Confidence:
    """`hours` is the length of the longest stop."""
    if may_be_snow or assured_loss < limits.likely_loss * limits.min_loss:
        return Confidence.SUSPECTED
    return Confidence.CONFIRMED if light_known and hours >= limits.long_hours else Confidence.LIKELY
