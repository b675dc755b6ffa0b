"""Discounting. Rates are effective yearly fractions above -1, so 0.05 is 5 %.

`times` says when each flow falls, in years from the start and in rising order. Without it they fall at 0, 1, 2, …
"""

import numpy as np
from numpy.typing import ArrayLike

from pvops.solar.series import Floats

# Where to look for an IRR, as log(1 + rate): from -99.99 % to a million per cent, and most closely near zero.
_LOG_RATES = np.sinh(np.linspace(-5.2, 5.2, 800)) / 9.8


def _timed(flows: ArrayLike, times: ArrayLike | None) -> tuple[Floats, Floats]:
    amounts = np.asarray(flows, dtype=float)
    return amounts, np.arange(amounts.size, dtype=float) if times is None else np.asarray(times, dtype=float)


def npv(rate: float, flows: ArrayLike, times: ArrayLike | None = None) -> float:
    """The flows' worth at time 0."""
    amounts, years = _timed(flows, times)
    return float(np.sum(amounts * (1 + rate) ** -years))


def irr(flows: ArrayLike, times: ArrayLike | None = None) -> float | None:
    """The rate at which the NPV is zero, or None if there is none.

    A cost late in life can give several. The highest is the one that decides whether to invest.
    """
    from scipy.optimize import brentq

    amounts, years = _timed(flows, times)
    amounts, years = amounts[amounts != 0], years[amounts != 0]
    if not amounts.size:
        return None

    def scaled_npv(log_rate: ArrayLike) -> Floats:
        exponents = -np.multiply.outer(log_rate, years)
        return np.exp(exponents - exponents.max(axis=-1, keepdims=True)) @ amounts

    gains = scaled_npv(_LOG_RATES) > 0
    crossings = np.flatnonzero(gains[:-1] != gains[1:])
    if not crossings.size:
        return None
    return float(np.expm1(brentq(scaled_npv, _LOG_RATES[crossings[-1]], _LOG_RATES[crossings[-1] + 1])))


def payback(flows: ArrayLike, times: ArrayLike | None = None) -> float | None:
    """The time at which the undiscounted running total first reaches zero, or None if it never does."""
    amounts, years = _timed(flows, times)
    reached = np.flatnonzero(np.cumsum(amounts) >= -1e-12 * np.cumsum(np.abs(amounts)))
    return float(years[reached[0]]) if reached.size else None


def annuity(rate: float, years: float, *, due: bool = False) -> float:
    """The worth at time 0 of 1 a year, paid at each year's end, or at its start if `due`."""
    if rate == 0:
        return float(years)
    return float(-np.expm1(-years * np.log1p(rate)) / rate * (1 + rate if due else 1))


def lcoe(rate: float, costs: ArrayLike, kwh: ArrayLike, times: ArrayLike | None = None) -> float | None:
    """The level price of a kWh that pays for the costs, or None if there is no energy."""
    energy = npv(rate, kwh, times)
    return npv(rate, costs, times) / energy if energy > 0 else None
