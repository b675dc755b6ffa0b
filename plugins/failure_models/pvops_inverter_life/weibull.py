"""The Weibull life, given by its median, and the replacements that follow from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pvops.solar.series import Floats

LN2 = math.log(2)


@dataclass(frozen=True)
class Weibull:
    median: float
    shape: float

    @property
    def mean(self) -> float:
        return self.median / LN2 ** (1 / self.shape) * math.gamma(1 + 1 / self.shape)

    def hazard(self, age: ArrayLike) -> Floats:
        """The cumulative hazard, which is -ln S."""
        return LN2 * (np.asarray(age, dtype=float) / self.median) ** self.shape

    def risk(self, age: ArrayLike, years: ArrayLike) -> Floats:
        """The chance that one which has reached `age` fails within `years`."""
        return -np.expm1(self.hazard(age) - self.hazard(np.add(age, years)))

    def _age_at(self, hazard: Floats) -> Floats:
        return self.median * (hazard / LN2) ** (1 / self.shape)

    def median_left(self, age: float) -> float:
        return max(float(self._age_at(self.hazard(age) + LN2)) - age, 0)

    def draw(self, generator: np.random.Generator, ages: Floats) -> Floats:
        return self._age_at(self.hazard(ages) + generator.standard_exponential(ages.shape))

    def renewals(self, years: float) -> tuple[Floats, Floats]:
        """Times up to `years`, and the expected replacements by each, starting new.

        Solves M(t) = F(t) + ∫ M(t - x) dF(x), with M straight between the times.
        """
        steps = int(np.clip(100 * years / self.median, 1000, 10_000))
        times = np.linspace(0, years, steps + 1)
        failed = self.risk(0, times)
        # F's mean over each step. Integrating it closely keeps the mean life right where F starts steeply.
        nodes, weights = np.polynomial.legendre.leggauss(8)
        means = self.risk(0, times[:-1, None] + (nodes + 1) / 2 * times[1]) @ weights / 2
        backwards, expected = np.diff(means)[::-1].copy(), np.zeros(steps + 1)
        for step in range(1, steps + 1):
            expected[step] = (failed[step] + expected[1:step] @ backwards[steps - step :]) / (1 - means[0])
        return times, expected

    def replacements(self, ages: Sequence[float], years: int) -> Floats:
        """The expected number in each coming year among inverters of these ages, their successors included."""
        per_year = 24
        times = np.arange(years * per_year + 1) / per_year
        distinct, counts = np.unique(np.round(ages, 2), return_counts=True)
        first = np.diff(counts @ self.risk(distinct[:, None], times))
        later = np.interp(times[1:] - 0.5 / per_year, *self.renewals(years))
        total = np.convolve(first, 1 + later)[per_year - 1 : years * per_year : per_year]
        return np.diff(total, prepend=0)
