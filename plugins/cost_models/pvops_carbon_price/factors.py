"""Marginal emission factors from a grid's hourly production and emissions. A tonne per MWh is a kg per kWh."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from pvops.sdk import InputError, typical
from pvops.solar.series import Floats

WEEK = 168  # hours
MOST_PLAUSIBLE = 5  # kg per kWh; lignite emits about 1.2


@dataclass(frozen=True, eq=False)
class Fit:
    """Emissions = linear × production + square × production² + a level for each week."""

    linear: float
    square: float
    explained: float  # R²
    factors: Floats  # the slope in each hour of the table

    def over_year(self, first_day: date | None) -> Floats:
        """365 × 24 factors. An hour that the table lacks gets the mean for its time of day."""
        day, hour = np.divmod(np.arange(self.factors.size), 24)
        if first_day:
            dates = np.datetime64(first_day) + day.astype("timedelta64[D]")
            months = dates.astype("datetime64[M]")
            day = np.searchsorted(typical.MONTH, months.astype(int) % 12) + (dates - months).astype(int)
        slot, size = day % typical.DAYS * 24 + hour, typical.DAYS * 24
        counts = np.bincount(slot, minlength=size)
        usual = np.tile(np.bincount(hour, self.factors) / np.bincount(hour), typical.DAYS)
        return np.where(counts, np.bincount(slot, self.factors, size) / counts.clip(min=1), usual).reshape(-1, 24)


def estimate(production_mwh: Sequence[float], emissions_tonnes: Sequence[float]) -> Fit:
    """Least squares. Taking each week's mean from every column gives the same slopes as a dummy for each week."""
    made, emitted = np.array(production_mwh, dtype=float), np.array(emissions_tonnes, dtype=float)
    if made.size != emitted.size:
        raise InputError(
            "The table's columns must cover the same hours: grid_production_mwh has {made} and "
            "grid_emissions_tonnes has {emitted}.",
            made=made.size,
            emitted=emitted.size,
        )
    if made.size < WEEK:
        raise InputError(
            "The table (grid_production_mwh) is too short: it has {hours} hours, and {least} are needed.",
            hours=made.size,
            least=WEEK,
        )
    week = np.arange(made.size) // WEEK

    def within_week(values: Floats) -> Floats:
        return values - (np.bincount(week, values) / np.bincount(week))[week]

    centre, spread = made.mean(), made.std() or 1
    scaled = (made - centre) / spread
    columns = np.column_stack([within_week(scaled), within_week(scaled**2)])
    if np.linalg.matrix_rank(columns, tol=1e-6) < 2:
        raise InputError("Production (grid_production_mwh) varies too little within each week to give a factor.")
    slopes = np.linalg.lstsq(columns, within_week(emitted))[0]
    square = slopes[1] / spread**2
    linear = slopes[0] / spread - 2 * square * centre
    factors = linear + 2 * square * made
    if abs(factors.mean()) > MOST_PLAUSIBLE:
        raise InputError(
            "The table gives {factor:,.1f} kg of CO₂ for a kWh, which no power station emits. Check that "
            "grid_production_mwh is in MWh and grid_emissions_tonnes in tonnes.",
            factor=float(factors.mean()),
        )
    unexplained = np.var(within_week(emitted) - columns @ slopes) / (emitted.var() or 1)
    return Fit(float(linear), float(square), float(1 - unexplained), factors)
