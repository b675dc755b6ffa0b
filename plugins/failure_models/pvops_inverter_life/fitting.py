"""Learns the Weibull life from failures and survivors, some of which came into the records late in life."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pvops.sdk import InverterLife
from pvops.solar.series import Floats
from pvops_inverter_life.weibull import LN2, Weibull

PUBLISHED = Weibull(14.0, 3.0)
MEDIANS, SHAPES = (0.1, 200.0), (0.2, 20.0)
ENOUGH = 10  # failures, for a fit to stand alone or a model to get its own
WIDEST = 2.0  # and the most that the ends of the median's interval may then differ, as a ratio
DOUBT = np.array([0.35, 0.35])  # standard deviations of the starting log median and log shape: a factor of 2 either way
DAY = 1 / 365.25
Z95 = 1.959964


@dataclass(frozen=True)
class Fit:
    life: Weibull
    median_range: tuple[float, float]  # 95 %, as is the next
    shape_range: tuple[float, float]
    inverters: int
    failures: int
    blended: bool  # with the starting curve


def fit(lives: Sequence[InverterLife], start: Weibull | None = None) -> Fit | None:
    """Maximum likelihood, with `start` as a log-normal prior if given. None if the data show no best curve."""
    from scipy.optimize import minimize

    entered, age, failed = np.array([(one.entered, one.age, one.failed) for one in lives], float).reshape(-1, 3).T
    entered = np.maximum(entered, 0)
    age = np.where(failed > 0, np.maximum(age, entered + DAY), age)  # one that was dead on arrival counts too
    watched = age > entered
    # Each inverter adds its hazard up to its last age, less the hazard that it had survived unwatched.
    late = entered[watched & (entered > 0)]
    logs, signs = np.log(np.append(age[watched], late)), np.repeat([1.0, -1.0], [watched.sum(), late.size])
    deaths = np.log(age[failed > 0])
    centre = np.log([(start or PUBLISHED).median, (start or PUBLISHED).shape])
    weight = DOUBT**-2 if start else np.zeros(2)

    def terms(at: Floats) -> tuple[Floats, Floats, float]:
        z = np.exp(at[1]) * (logs - at[0])
        return z, signs * LN2 * np.exp(z), float(np.exp(at[1]) * (deaths - at[0]).sum())

    def misfit(at: Floats) -> float:
        _, hazards, z_deaths = terms(at)
        return float(hazards.sum() - deaths.size * at[1] - z_deaths + weight @ (at - centre) ** 2 / 2)

    bounds = np.log([MEDIANS, SHAPES])
    found = minimize(misfit, centre, method="Nelder-Mead", bounds=bounds, options={"xatol": 1e-6, "maxiter": 1000})
    (z, hazards, z_deaths), shape = terms(found.x), np.exp(found.x[1])
    across = shape * (deaths.size - hazards @ (1 + z))
    information = np.array([[shape**2 * hazards.sum(), across], [across, hazards @ (z + z**2) - z_deaths]])
    information += np.diag(weight)
    if not found.success or np.isclose(found.x[:, None], bounds).any() or np.linalg.eigvalsh(information)[0] < 1e-3:
        return None
    spread = Z95 * np.sqrt(np.diag(np.linalg.inv(information)))
    low, best, high = np.exp([found.x - spread, found.x, found.x + spread]).tolist()
    return Fit(Weibull(*best), (low[0], high[0]), (low[1], high[1]), int(watched.sum()), deaths.size, bool(start))


def refit(lives: Sequence[InverterLife], start: Weibull = PUBLISHED) -> Fit | None:
    """The data alone where they settle the matter, else blended with `start`. None while they say next to nothing."""
    failures = sum(one.failed for one in lives)
    foreseen = start.hazard([max(one.age, 0) for one in lives]) - start.hazard([max(one.entered, 0) for one in lives])
    if not failures and foreseen.sum() < 1:
        return None
    alone = fit(lives) if failures >= ENOUGH else None
    return alone if alone and alone.median_range[1] <= WIDEST * alone.median_range[0] else fit(lives, start)


@dataclass(frozen=True)
class Fleet:
    whole: Fit | None
    by_model: dict[str, Fit]

    @classmethod
    def fitted(cls, lives: Sequence[InverterLife], start: Weibull = PUBLISHED) -> "Fleet":
        whole, groups = refit(lives, start), defaultdict(list)
        for one in lives:
            groups[one.model].append(one)
        fits = {
            model: refit(group, start)
            for model, group in sorted(groups.items())
            if model and sum(one.failed for one in group) >= ENOUGH
        }
        return cls(whole, {model: one for model, one in fits.items() if one})

    def of(self, model: str) -> Fit | None:
        return self.by_model.get(model, self.whole)
