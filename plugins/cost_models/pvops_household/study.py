"""The study's tables and fitted prices, in Norwegian kroner (Nybø 2022, chapter 5 and appendices A–F)."""

import csv
from functools import cache
from importlib.resources import files

import numpy as np

from pvops.sdk import InputError
from pvops.solar.series import Floats
from pvops_household.inputs import Inputs

FIRST_YEAR = 2023
SUPPORT_THRESHOLD = 0.70
NOK_PER_KWH = 10.04 / 1000  # for one EUR/MWh
FITTED_KWP = 5, 20
PLACES = {
    "oslo": (59.91, 10.75),
    "kristiansand": (58.15, 8.0),
    "stavanger": (58.97, 5.73),
    "bergen": (60.39, 5.32),
    "trondheim": (63.43, 10.4),
    "tromso": (69.65, 18.96),
}
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


@cache
def _rows(name: str) -> list[dict[str, str]]:
    text = (files("pvops_household") / "data" / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def by_month(column: str) -> Floats:
    return np.array([float(row[column]) for row in _rows("months")])


def for_city(city: str, column: str) -> float:
    return next(float(row[column]) for row in _rows("cities") if row["city"] == city)


def monthly_yield(inputs: Inputs) -> Floats:
    rows = {row["direction"]: row for row in _rows("yield") if (row["city"], row["roof"]) == (inputs.city, inputs.roof)}
    if inputs.direction not in rows:
        raise InputError(
            "With roof “{roof}”, direction must be one of: {directions}.", roof=inputs.roof, directions=", ".join(rows)
        )
    row = rows[inputs.direction]
    months = np.array([float(row[month]) for month in MONTHS])
    return months * float(row["yield_kwh_per_kwp"]) / months.sum()


def investment(inputs: Inputs) -> float:
    """A regression on 382 quotes, half way between its two suppliers."""
    slope = 0 if inputs.roof == "flat" else 13_545
    return 100_338 + 18_054 * inputs.kwp + for_city(inputs.city, "investment_offset_nok") + slope - 68_147 / 2


def subsidy(kwp: float) -> float:
    return 7_500 + 2_000 * min(kwp, 20)


def inverter_cost(kwp: float) -> float:
    return float(min(_rows("inverter_prices"), key=lambda row: abs(float(row["kwp"]) - kwp))["price_nok_2023"])


def forecast(year: np.ndarray, month: np.ndarray, growth: float, season: Floats) -> Floats:
    """The spot price in each calendar year and month (January is 0). Quarterly prices have their season in them."""
    yearly = {int(row["year"]): float(row["eur_per_mwh"]) for row in _rows("prices") if not row["quarter"]}
    price = np.interp(year, list(yearly), list(yearly.values())) * growth ** (year - max(yearly)).clip(min=0)
    price *= season[month]
    for row in _rows("prices"):
        if row["quarter"]:
            price[(year == int(row["year"])) & (month // 3 + 1 == int(row["quarter"]))] = float(row["eur_per_mwh"])
    return price * NOK_PER_KWH
