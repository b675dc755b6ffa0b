"""The rules that find stops and judge them, on plain arrays. Spans are in hours, and energy is in kWh/kWp."""

from collections.abc import Iterable

import numpy as np

from pvops.sdk import Confidence
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops_outage.thresholds import OutageThresholds, SilenceThresholds, TripThresholds


def stopped_and_running(
    measured: Floats, healthy: Floats, interval_days: Floats, kwp: float, limits: OutageThresholds
) -> tuple[Bools, Bools]:
    """The hours with light and no output, and those with output. A dark or missing hour is neither. In kWh."""
    # A long reading is spread over its hours, so only its whole can be nothing.
    is_long = interval_days[:, None] > limits.long_interval
    standstill = np.where(is_long, limits.long_standstill * healthy, CALIBRATION.standstill * kwp)
    stopped = (measured <= standstill) & (healthy > limits.min_healthy_output * kwp)
    return stopped, (measured > standstill) & (measured > 0)


def without_silence(stop: Span, stopped: Bools, logged: Bools, limits: SilenceThresholds) -> Span:
    """Ends a short stop at its last reading, if the whole logger then fell silent and all was well afterwards.

    Otherwise the silence is part of the stop, since a dead inverter often sends nothing. The arrays are flat.
    """
    first, last = stop
    silent_from = first + int(np.flatnonzero(stopped[first:last])[-1]) + 1
    if last == len(stopped) or silent_from - first > limits.max_stop_hours or last - silent_from < limits.min_hours:
        return stop
    logger_worked = logged[silent_from + limits.margin_hours : last - limits.margin_hours].mean() > limits.max_logged
    return stop if logger_worked else (first, silent_from)


def is_outage(stop: Span, assured_loss: float, envelope: Floats, limits: OutageThresholds) -> bool:
    """Whether a stop lost enough, and either goes on or took most of a day's light."""
    first, last = stop
    if assured_loss < limits.min_loss:
        return False
    return bool(
        last == envelope.size or envelope.ravel()[first:last].sum() / envelope[first // 24].sum() >= limits.min_daylight
    )


def recurring(trips: Iterable[Span], limits: TripThresholds) -> list[list[Span]]:
    """The groups of trips that follow each other closely and often enough to have one cause."""
    groups: list[list[Span]] = []
    for first, last in trips:
        if not groups or first - groups[-1][-1][1] > 24 * limits.max_apart_days:
            groups.append([])
        groups[-1].append((first, last))
    return [group for group in groups if len(group) >= limits.min_count]


def with_partial_hours(stop: Span, measured: Floats, healthy: Floats, limits: OutageThresholds) -> Span:
    """Widened by the hour on either side, where that was lost in part."""

    def is_partial(hour: int) -> bool:
        return bool(0 <= hour < measured.size and measured.flat[hour] < limits.partial_hour * healthy.flat[hour])

    first, last = stop
    return first - is_partial(first - 1), last + is_partial(last)


def is_likely(assured_loss: float, limits: OutageThresholds, *, may_be_snow: bool) -> bool:
    return bool(assured_loss >= (limits.likely_loss_in_snow if may_be_snow else limits.likely_loss) * limits.min_loss)


def confidence(hours: int, limits: OutageThresholds, *, likely: bool, light_known: bool, snowy: bool) -> Confidence:
    if not likely:
        return Confidence.SUSPECTED
    return Confidence.CONFIRMED if light_known and hours >= limits.confirmed_hours and not snowy else Confidence.LIKELY
