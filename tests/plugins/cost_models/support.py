import csv
from datetime import UTC, date, datetime
from pathlib import Path

import numpy as np

import pvops_emissions
import pvops_household
import pvops_investment
import pvops_upkeep
from pvops.sdk import Hours, Records
from pvops.sdk.testing import run_model
from pvops.solar.hourly import HourlyIndex
from pvops.solar.system import Array, Inverter, System

PLUGINS = pvops_upkeep, pvops_household, pvops_investment, pvops_emissions
MODELS = {model.name: model for plugin in PLUGINS for model in plugin.pvops_cost_models()}
START, TODAY = date(2021, 1, 1), date(2025, 1, 1)
YEARLY_KWH = 365.25 * 24


def published(name):
    return list(csv.DictReader((Path(__file__).parent / "published" / f"{name}.csv").read_text("utf-8").splitlines()))


def run(name, records=None, **values):
    """The example with these values, or with records what they fill in."""
    return run_model(name, values, example=records is None, records=records)


def table(result, name):
    found = next(one for one in result.tables if one.name == name)
    return {column.name: [row[n] for row in found.rows] for n, column in enumerate(found.columns)}


def hours(days=1461, **arrays):
    """3 kWh in each of eight hours a day. Other arrays are given as functions of that."""
    times = HourlyIndex(int(datetime(2021, 1, 1, tzinfo=UTC).timestamp()), days, "UTC")
    made = np.zeros(times.shape)
    made[:, 8:16] = 3
    given = {"production": made.copy(), "expected": made} | {name: one(made.copy()) for name, one in arrays.items()}
    return Hours(times=times, **given)


def records(inverters=None, commissioned=START, **changes):
    """A 10 kWp system in Trondheim that has run for four years."""
    system = System(
        name="Barn",
        latitude=63.4,
        longitude=10.4,
        timezone="UTC",
        commissioned=commissioned,
        inverters=inverters or (Inverter(name="a", arrays=(Array(name="s", kwp=10, tilt=30, azimuth=220),)),),
    )
    usual = {"today": TODAY, "currency": "NOK", "kwp": 10, "investment": 150_000, "kwh_worth": 1.2, "hours": hours()}
    return Records(system=system, **usual | changes)
