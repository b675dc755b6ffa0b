"""Figures that several models draw from a system's records. Each is None where the records cannot tell."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pvops.sdk.records import Hours, Records
from pvops.solar.series import Floats, Quantity

YEAR = 365.25  # days
MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
LEAST_DAYS = 10  # of each calendar month
LEAST_HOURS = 120  # of each month's temperatures
LEAST_READ = 0.5  # of the expected energy must have readings


def known(**values: Any) -> Mapping[str, Any]:
    """The values that are not None, rounded for a form: what a model's `fill` returns."""

    def tidy(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return [tidy(float(each)) for each in value]
        return round(float(value), 4 if abs(value) < 100 else 2) if isinstance(value, float) else value

    return {name: tidy(value) for name, value in values.items() if value is not None}


def calendar_months(hours: Hours) -> np.ndarray:
    """Each day's month, with January as 0."""
    return hours.times.dates.astype("datetime64[M]").astype(int) % 12


def completed(hours: Hours) -> Floats:
    """Production, with hours that lack readings estimated from how the others compare with what was expected."""
    both = np.isfinite(hours.production) & np.isfinite(hours.expected)
    due = hours.expected[both].sum()
    level = hours.production[both].sum() / due if due > 0 else np.nan
    return np.where(
        np.isfinite(hours.production), hours.production, np.where(hours.expected, hours.expected * level, 0)
    )


def monthly_yield(records: Records) -> Floats | None:
    """kWh per kWp in each month of an average year, from January. It takes readings from all seasons."""
    hours = records.hours
    if hours is None or not records.kwp:
        return None
    if np.nansum(hours.expected[np.isfinite(hours.production)]) < LEAST_READ * np.nansum(hours.expected):
        return None
    days, months = completed(hours).sum(axis=1) / kwp_by_day(records, hours, records.kwp), calendar_months(hours)
    whole = np.isfinite(days)
    counts = np.bincount(months[whole], minlength=12)
    if counts.min() < LEAST_DAYS:
        return None
    found = (np.bincount(months[whole], days[whole], 12) / counts * MONTH_DAYS).clip(min=0)
    return found if found.sum() > 0 else None


def yearly_yield(records: Records) -> float | None:
    """kWh per kWp in an average year."""
    months = monthly_yield(records)
    return None if months is None else float(months.sum())


def degradation_pct(records: Records) -> float | None:
    """The yearly loss to ageing. Modules do not improve, so a measured gain counts as no loss."""
    return None if records.degradation is None else max(0.0, -records.degradation.pct_per_year)


def age_when_measured(records: Records) -> float:
    """The system's age in years, half way through its readings."""
    if records.hours is None:
        return 0
    times = records.hours.times
    return max(0, (times.date_of(times.days // 2) - (records.system.commissioned or times.first_day)).days / YEAR)


def years_of_costs(records: Records) -> float | None:
    """The time over which the recorded costs have built up. At least a year, so that one early bill is no trend."""
    if not records.costs:
        return None
    begun = records.system.commissioned or (records.hours.times.first_day if records.hours else records.today)
    return max(1, (records.today - min(begun, *(cost.day for cost in records.costs))).days / YEAR)


def cost_per_year(records: Records, *kinds: str) -> float | None:
    """The yearly mean of the recorded costs of these kinds, or of all kinds."""
    amounts = [cost.amount for cost in records.costs if not kinds or cost.kind in kinds]
    years = years_of_costs(records)
    return sum(amounts) / years if amounts and years else None


def inverter_cost(records: Records) -> float | None:
    """What new inverters for the whole system would cost, going by the last one that was bought."""
    bought = sorted((cost.day, cost.amount) for cost in records.costs if cost.kind == "inverter")
    in_use = sum(inverter.removed is None for inverter in records.system.inverters)
    return bought[-1][1] * max(1, in_use) if bought else None


def kwp_by_day(records: Records, hours: Hours, today: float) -> Floats:
    """A system that has been extended was smaller in its early readings."""
    size, during = np.zeros(hours.times.days), hours.times.during
    for inverter in records.system.inverters:
        for array in inverter.arrays:
            if array.kwp is None:
                return np.full(hours.times.days, today)
            size += array.kwp * (during(inverter.installed, inverter.removed) & during(array.installed, array.removed))
    return np.where(size > 0, size, np.nan) if size.any() else np.full(hours.times.days, today)


def year_of_temperatures(records: Records) -> list[Floats] | None:
    """The known hourly air temperatures of each month from January, or None until every month has been seen."""
    if records.hours is None or (celsius := records.hours.weather.get(Quantity.TEMP_AIR)) is None:
        return None
    month_of_day = calendar_months(records.hours)
    months = [celsius[(month_of_day == month)[:, None] & np.isfinite(celsius)] for month in range(12)]
    return months if min(map(len, months)) >= LEAST_HOURS else None
