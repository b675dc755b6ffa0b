"""Small robust statistics on arrays in which NaN means missing."""

from collections.abc import Iterable
from functools import reduce
from typing import Any, TypeVar

import numpy as np

from pvops.solar.series import Bools, Floats

Span = tuple[int, int]  # the first index, and the one after the last
MEDIAN = 0.5
EPSILON = 1e-9  # keeps a divisor from being zero
MAD_TO_SIGMA = 1.4826  # a normal distribution's σ over its median absolute deviation
ArrayT = TypeVar("ArrayT", bound=np.ndarray)


def filled(values: Any, otherwise: float = 0) -> Any:
    """`otherwise` in place of NaN. numpy's nan_to_num also hunts for infinities, at several times the cost."""
    result = np.array(values, dtype=float)
    np.copyto(result, otherwise, where=np.isnan(result))
    return result[()]


def first_known(layers: Iterable[Floats], shape: tuple[int, ...]) -> Floats:
    """Each value from the first layer that has it."""
    values = np.full(shape, np.nan)
    for layer in layers:
        np.copyto(values, layer, where=np.isnan(values))
    return values


def added(layers: Iterable[Floats]) -> Floats:
    """Their sum, without the copy that `np.sum` first makes of them all. A single layer is returned as it is."""
    return reduce(np.add, layers)


def read_only(*arrays: np.ndarray | None) -> None:
    """For arrays that systems share, so that one analysis cannot spoil the next."""
    for array in arrays:
        if array is not None:
            array.flags.writeable = False


def frozen(array: ArrayT) -> ArrayT:
    """The same array, made read-only."""
    read_only(array)
    return array


def quantile(values: Floats, share: float = MEDIAN, weights: Floats | None = None) -> float:
    """The median, unless another `share` is given. NaN when nothing is known."""
    known = np.isfinite(values) if weights is None else np.isfinite(values) & (weights > 0)
    values = values[known]
    if not len(values):
        return np.nan
    if weights is None:
        place = share * (len(values) - 1)
        low, high = int(place), min(int(place) + 1, len(values) - 1)
        values.partition((low, high))
        return float(values[low] + (values[high] - values[low]) * (place - low))
    order = values.argsort()
    running = weights[known][order].cumsum()
    return float(values[order[min(running.searchsorted(share * running[-1]), len(order) - 1)]])


def quantile_down(values: Floats, share: float = MEDIAN) -> Floats:
    """The nearest-rank quantile along the first axis; NaN where nothing is known. Far quicker than numpy's."""
    ordered, count = np.sort(values, axis=0), np.isfinite(values).sum(axis=0)
    return np.take_along_axis(ordered, np.floor(share * np.maximum(count - 1, 0) + 1 / 2).astype(int)[None], axis=0)[0]


def robust_std(values: Floats) -> float:
    """The standard deviation about zero, judged from the median size so that outliers do not count."""
    return MAD_TO_SIGMA * quantile(np.abs(values))


def rolling(values: Floats, width: int, share: float = MEDIAN) -> Floats:
    """A centred running quantile over the known values alone, placed where they are. `width` is odd."""
    from scipy import ndimage  # slow to import, and every command loads this module

    known, result = np.isfinite(values), np.full(len(values), np.nan)
    if known.any():
        result[known] = ndimage.rank_filter(values[known], round(share * (width - 1)), width)
    return result


def recent(flags: Bools, days: int) -> Bools:
    """Where a flag is set, or was within the `days` before."""
    return np.convolve(flags, np.ones(days + 1))[: len(flags)] > 0


def runs(flags: Bools, bridge: int = 0) -> list[Span]:
    """The unbroken runs of True, joined across breaks of up to `bridge`."""
    at = np.flatnonzero(flags)
    if not len(at):
        return []
    breaks = np.flatnonzero(np.diff(at) > bridge + 1)
    return list(zip(at[np.append(0, breaks + 1)].tolist(), (at[np.append(breaks, -1)] + 1).tolist(), strict=True))


def flags_of(spans: list[Span], length: int) -> Bools:
    flags = np.zeros(length, dtype=bool)
    for first, last in spans:
        flags[first:last] = True
    return flags


def spread_through(seeds: Bools, flags: Bools) -> Bools:
    """The unbroken runs of `flags` that hold one of the `seeds`."""
    return flags_of([(first, last) for first, last in runs(flags) if seeds[first:last].any()], len(flags))


def two_state_segments(log_likelihood: Floats, penalty: float) -> list[Span]:
    """A change-point search: the spans of trouble on the Viterbi path of two states, when a change costs `penalty`.

    Each value is a log-likelihood ratio: positive speaks for trouble, negative against, and zero or NaN says nothing.
    A span that has not been seen to end runs to the last index.
    """
    log_likelihood = filled(log_likelihood)
    running = np.concatenate([[0], log_likelihood.cumsum()])
    if (running - np.minimum.accumulate(running)).max() <= penalty:
        return []
    # No best path turns inside a run of one sign, so each run is one step.
    bad = log_likelihood > 0
    edges = np.concatenate([[0], np.flatnonzero(bad[1:] != bad[:-1]) + 1, [len(bad)]])
    lead, leads = -penalty, []
    for step in np.diff(running[edges]).tolist():
        lead = (penalty if lead > penalty else -penalty if lead < -penalty else lead) + step
        leads.append(lead)
    trouble, states = lead > 0, [lead > 0]
    for lead in reversed(leads[:-1]):
        trouble = lead > penalty or (trouble and lead > -penalty)
        states.append(trouble)
    return [(int(edges[first]), int(edges[last])) for first, last in runs(np.array(states[::-1]))]
