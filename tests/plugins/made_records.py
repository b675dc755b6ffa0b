"""Small made-up records for the models of repair and failure."""

from datetime import date

import numpy as np

from pvops.sdk import Hours, Records
from pvops.solar.hourly import HourlyIndex
from pvops.solar.system import Array, Inverter, System

YEAR = HourlyIndex(1735689600, 365, "UTC")  # 2025
ROOF = Array(name="south", kwp=12, tilt=30, azimuth=180, inputs=("1", "2", "3"))
TROMSO = System(
    name="Barn",
    latitude=69.65,
    longitude=18.96,
    timezone="Europe/Oslo",
    inverters=(Inverter(name="inv1", arrays=(ROOF,)),),
    commissioned=date(2020, 1, 1),
)


def records(**changes):
    return Records(**{"system": TROMSO, "today": date(2026, 1, 1), "currency": "NOK", "kwp": 12} | changes)


def hours(expected=1.0, **weather):
    """Each value is one number, or one for each day of the year."""

    def spread(days):
        return np.broadcast_to(np.reshape(days, (-1, 1)), YEAR.shape).astype(float)

    weather = {name: spread(days) for name, days in weather.items()}
    return Hours(times=YEAR, production=spread(expected), expected=spread(expected), weather=weather)


def table(result, name):
    found = next(one for one in result.tables if one.name == name)
    return [dict(zip((column.name for column in found.columns), row, strict=True)) for row in found.rows]
