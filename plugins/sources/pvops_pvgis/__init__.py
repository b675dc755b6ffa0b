"""A place's typical year and horizon from PVGIS."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from pvops.sdk import Text, hookimpl
from pvops.sdk.sources import TYPICAL_YEAR, Cell, Connection, Credit, Quota, SourceError, WeatherSource
from pvops.solar.series import HOUR, Quantity, Series

HOURS = 8760
LIGHT = {"G(h)": Quantity.GHI, "Gb(n)": Quantity.DNI, "Gd(h)": Quantity.DHI}
AIR = {"T2m": Quantity.TEMP_AIR, "WS10m": Quantity.WIND_SPEED}
HORIZON_POINTS = 48


def typical_year(connection: Connection, cell: Cell) -> list[Series]:
    # The horizon at the middle of the cell is not the roof's, whose own is applied later.
    body = _get(connection, "tmy", cell, usehorizon=0)
    rows = [row for row in body["outputs"]["tmy_hourly"] if row["time(UTC)"][4:8] != "0229"]
    if len(rows) != HOURS:
        raise SourceError("The typical year has {count} hours instead of 8760.", count=len(rows))
    rows.sort(key=lambda row: row["time(UTC)"][4:])  # Each month comes from a year of its own.
    stamps = np.arange(HOURS) + int(rows[0]["time(UTC)"][-2:]) / 60
    # Light holds for the moment of the satellite's scan, or for the middle of the hour where it comes from ERA5.
    offset = body["inputs"]["location"].get("irradiance_time_offset", 0.5)
    first, found = int(datetime(TYPICAL_YEAR, 1, 1, tzinfo=UTC).timestamp()), []
    for key, quantity in (LIGHT | AIR).items():
        moments = np.arange(HOURS) + offset if key in LIGHT else stamps
        values = np.interp(np.arange(HOURS) + 0.5, moments, np.array([row[key] for row in rows], float), period=HOURS)
        found.append(Series.regular(quantity, None, first, HOUR, (values.clip(0) if key in LIGHT else values).round(2)))
    return found


def horizon(connection: Connection, cell: Cell) -> list[float]:
    points = _get(connection, "printhorizon", cell)["outputs"]["horizon_profile"]
    bearings = [point["A"] + 180 for point in points]  # PVGIS counts from south.
    wanted = np.linspace(0, 360, HORIZON_POINTS, endpoint=False)
    return np.interp(wanted, bearings, [point["H_hor"] for point in points], period=360).round(1).tolist()


def _get(connection: Connection, tool: str, cell: Cell, **more: object) -> Any:
    url, query = f"{connection.url}/{tool}", {"lat": cell.latitude, "lon": cell.longitude, "outputformat": "json"}
    reply = connection.http.get(url, query | more)
    if reply.status == 400 and tool == "tmy":  # The satellite's view ends at about 65° north.
        reply = connection.http.get(url, query | more | {"raddatabase": "PVGIS-ERA5"})
    return reply.checked(reply.says("message") if reply.status != 200 else "").json()


@hookimpl
def pvops_weather_sources() -> list[WeatherSource]:
    return [
        WeatherSource(
            name="pvgis",
            title="PVGIS",
            url="https://re.jrc.ec.europa.eu/api/v5_3",
            credit=Credit(
                Text("Typical year and horizon from PVGIS, © European Union"), "https://re.jrc.ec.europa.eu/"
            ),
            quotas=(Quota(30, 1),),
            typical_year=typical_year,
            horizon=horizon,
        )
    ]
