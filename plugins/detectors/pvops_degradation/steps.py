"""Finds lasting steps in a daily log performance index: a new inverter, added modules, a felled tree, a new meter."""

import numpy as np

from pvops.solar.series import YEAR, Bools, Floats, Ints
from pvops.solar.stats import EPSILON, quantile_down, robust_std
from pvops_degradation.thresholds import StepThresholds


def step_days(
    log_index: Floats,
    sigma: Floats,
    season: Floats,
    epoch: Ints,
    repaired: Bools,
    min_step: float,
    limits: StepThresholds,
) -> list[int]:
    """The days on which the level moved by more than a trend, the seasons and the known epochs explain.

    Steps are added one at a time to a regression on the medians of blocks of days. Less evidence is asked of one
    that comes with a repair, and `repaired` marks the days on which long standstills ended.
    """
    medians, errors, first = _blocks(log_index, sigma, limits)
    if len(first) < limits.min_blocks:
        return []
    middle = season[first] + np.pi * limits.block_days / YEAR
    terms = [first / YEAR, *(part(n * middle) for part in (np.sin, np.cos) for n in (1, 2))]
    terms += [epoch[first] == one for one in np.unique(epoch[first])]
    places = np.arange(limits.side_blocks, len(first) - limits.side_blocks + 1)
    candidates = np.arange(len(first)) >= places[:, None]
    repairs = np.concatenate([[0], repaired.cumsum()])
    after_repair = repairs[first[places] + limits.block_days] > repairs[first[places - 1]]
    needed = np.where(after_repair, limits.sigmas_after_repair, limits.sigmas)
    found: list[int] = []
    for _ in range(limits.max_steps):
        size, sigmas = _added_step(medians, errors, np.array(terms), candidates, limits)
        evidence = np.where(np.abs(size) >= min_step, sigmas / needed, 0)
        if evidence.max() < 1:
            break
        terms.append(candidates[evidence.argmax()])
        found.append(int(first[places[evidence.argmax()]]))
    return sorted(found)


def _blocks(log_index: Floats, sigma: Floats, limits: StepThresholds) -> tuple[Floats, Floats, Ints]:
    """The median, its standard error and the first day of each block that has any days."""
    width = limits.block_days
    values, sigmas = (
        np.pad(days, (0, -len(days) % width), constant_values=np.nan).reshape(-1, width).T
        for days in (log_index, sigma)
    )
    counts = np.isfinite(values).sum(axis=0)
    known = np.flatnonzero(counts)
    errors = np.hypot(quantile_down(sigmas)[known] / np.sqrt(counts[known]), limits.wander)
    return quantile_down(values)[known], errors, known * width


def _added_step(
    values: Floats, errors: Floats, terms: Floats, candidates: Bools, limits: StepThresholds
) -> tuple[Floats, Floats]:
    """Each candidate's size if it alone were added to the terms, and that size in standard errors.

    In two years, a step in winter looks much like a rate. What parts them is that rates are small, and that spring is
    like autumn, so the first terms have priors. A step that fits no better than a free rate does counts as none.
    """
    spreads = np.array([limits.rate_spread, limits.season_spread, limits.season_spread])
    priors = np.eye(len(spreads), len(terms)) / spreads[:, None]
    prior_values = np.zeros((len(spreads), 1 + len(candidates)))
    prior_values[0, 0] = limits.usual_rate / limits.rate_spread
    for _ in range(limits.rounds):
        design = np.vstack([priors, terms.T / errors[:, None]])
        both = np.vstack([prior_values, np.column_stack([values, candidates.T]) / errors[:, None]])
        rest, steps = np.split(_left_over(design, both), [1], axis=1)
        weight = (steps**2).sum(axis=0) + EPSILON
        size = (rest * steps).sum(axis=0) / weight
        misfit = ((rest - size * steps) ** 2).sum(axis=0)
        misses = (rest - size * steps)[len(spreads) :, misfit.argmin()]
        # The errors are scaled to the scatter, and blocks far from the best fit, as under snow, count for less.
        errors = errors * np.maximum(np.abs(misses) / limits.outlier, max(robust_std(misses), limits.min_scatter))
    by_any_rate = (_left_over(design[1:], both[1:, :1]) ** 2).sum()
    return size, np.abs(size) * np.sqrt(weight) * (by_any_rate - misfit > limits.min_gain)


def _left_over(design: Floats, columns: Floats) -> Floats:
    return columns - design @ np.linalg.lstsq(design, columns)[0]
