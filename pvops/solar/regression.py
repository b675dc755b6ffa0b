"""Robust ridge regression."""

import numpy as np

from pvops.solar.series import Floats
from pvops.solar.stats import filled


def robust_ridge(
    design: Floats,
    observed: Floats,
    *,
    sigma: Floats,
    prior_sigma: Floats,
    outlier_scale: Floats | float,
    start: Floats,
    iterations: int,
) -> Floats:
    """The coefficients for which `coefficients @ design` follows `observed`, by iteratively reweighted least squares.

    `design` has a row for each term. Each coefficient has a normal prior about zero with its `prior_sigma`, so a term
    that the data say little about stays small. An observation weighs 1 / `sigma`², times the Geman-McClure weight
    1 / (1 + u²)², where u is its residual in units of `outlier_scale`. NaN observations are left out.
    """
    precision, known = np.where(np.isfinite(observed), sigma**-2.0, 0), filled(observed)
    coefficients, prior = start, np.diag(prior_sigma**-2.0)
    for _ in range(iterations):
        u = (known - coefficients @ design) / outlier_scale
        weighted = design * (precision / (1 + u**2) ** 2)
        coefficients = np.linalg.solve(weighted @ design.T + prior, weighted @ known)
    return coefficients
