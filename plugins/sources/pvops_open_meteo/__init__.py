"""Hourly weather from Open-Meteo: its archive for history, and its forecast models for the latest days."""

import re
from datetime import UTC, datetime, time, timedelta
from typing import Any

import numpy as np

from pvops.sdk import Text, hookimpl
from pvops.sdk.sources import Cell, Connection, Credit, Days, Quota, Reply, SourceDown, SourceError, WeatherSource
from pvops.solar.series import DAY, HOUR, Quantity, Series

URL = "https://api.open-meteo.com"
RECENT_DAYS = 7  # ERA5-Land, which has the archive's snow depth, is five days late.
_LIGHT, _SNOW = {"W/m²": 1.0}, {"cm": 1.0, "m": 100.0}
# Each variable's quantity, whether it is an instant (or else of the hour before its stamp), and its units' factors.
VARIABLES = {
    "shortwave_radiation": (Quantity.GHI, False, _LIGHT),
    "diffuse_radiation": (Quantity.DHI, False, _LIGHT),
    "direct_normal_irradiance": (Quantity.DNI, False, _LIGHT),
    "temperature_2m": (Quantity.TEMP_AIR, True, {"°C": 1.0}),
    "wind_speed_10m": (Quantity.WIND_SPEED, True, {"m/s": 1.0, "km/h": 1 / 3.6}),
    "snowfall": (Quantity.SNOWFALL, False, _SNOW),
    "precipitation": (Quantity.PRECIPITATION, False, {"mm": 1.0}),
    "snow_depth": (Quantity.SNOW_DEPTH, True, _SNOW),
}
_QUOTA_PERIODS = {"Minutely": 60, "Hourly": HOUR, "Daily": DAY}


def history(connection: Connection, cell: Cell, days: Days) -> list[Series]:
    recent = connection.now.date() - timedelta(days=RECENT_DAYS)
    parts = {"archive": Days(days.first, min(days.end, recent)), "forecast": Days(max(days.first, recent), days.end)}
    found = []
    for api, (first, end) in parts.items():
        if first < end:
            # The last hour of a day is stamped at the next midnight, so the request runs a day longer.
            query = {
                **cell._asdict(),
                **{"start_date": first, "end_date": end, "hourly": ",".join(VARIABLES)},
                **{"timezone": "GMT", "timeformat": "unixtime", "wind_speed_unit": "ms"},
                **({"apikey": connection.key} if connection.key else {}),
            }
            cost = max(1, len(VARIABLES) / 10 * ((end - first).days + 1) / 14)
            reply = connection.http.get(address(connection, api), query, cost=cost)
            low, high = (datetime.combine(day, time(), UTC).timestamp() for day in (first, end))
            high = min(high, connection.now.timestamp() - HOUR + 1)  # The rest of today is only a forecast.
            found += [series.between(low, high) for series in parse(_body(reply, connection.now))]
    return found


def address(connection: Connection, api: str) -> str:
    if connection.url != URL:
        return f"{connection.url}/v1/{api}"
    prefix = ("customer-" if connection.key else "") + ("archive-" if api == "archive" else "")
    return f"https://{prefix}api.open-meteo.com/v1/{api}"


def _body(reply: Reply, now: datetime) -> dict[str, Any]:
    reason = reply.says("reason") if reply.status != 200 else ""
    if reply.status == 429:
        period = _QUOTA_PERIODS.get(reason.partition(" ")[0], 60)
        wait = period - now.timestamp() % period
        raise SourceDown("The quota of requests is used up ({cause}).", wait=wait, cause=reason or "429")
    if reply.status == 403 or (reply.status == 400 and "key is invalid" in reason.lower()):
        raise SourceDown("The key is wrong, or its plan does not include the archive ({cause}).", cause=reason)
    if b"Unexpected error while streaming data" in reply.checked(reason).body:
        raise SourceDown("The service failed in the middle of its reply.")
    if re.search(rb'"latitude":\s*-?nan', reply.body):
        raise SourceError("The service has no weather for this place.")
    body = reply.json()
    return body[0] if isinstance(body, list) else body


def parse(body: dict[str, Any]) -> list[Series]:
    hourly, found = body["hourly"], []
    stamps = np.array(hourly["time"], dtype="datetime64[s]").astype(np.int64)
    if body["hourly_units"]["time"] != "unixtime":
        stamps -= body["utc_offset_seconds"]  # One offset holds for the whole reply, whatever the clocks do.
    if (np.diff(stamps) != HOUR).any():
        raise SourceError("The reply's times are not an hour apart.")
    for name, (quantity, instant, factors) in VARIABLES.items():
        key = name if name in hourly else f"{name}_best_match"  # as it is named among several models
        values = np.array(hourly.get(key, []), dtype=float)
        if not np.isfinite(values).any():
            continue
        unit = body["hourly_units"][key]
        if unit not in factors or len(values) != len(stamps):
            raise SourceError("The reply's {name} has an unknown unit or the wrong length.", name=name)
        if instant:
            values = (np.append(np.nan, values[:-1]) + values) / 2
        found.append(Series.regular(quantity, None, int(stamps[0]) - HOUR, HOUR, (values * factors[unit]).round(2)))
    if not found:
        raise SourceError("The service has no weather for this place.")
    return found


@hookimpl
def pvops_weather_sources() -> list[WeatherSource]:
    terms = Text("CC BY 4.0. Its free service is for non-commercial use; a business needs a key or its own server.")
    return [
        WeatherSource(
            name="open_meteo",
            title="Open-Meteo",
            url=URL,
            credit=Credit(Text("Weather data by Open-Meteo.com"), "https://open-meteo.com/", terms),
            quotas=(Quota(600, 60), Quota(5000, HOUR), Quota(10_000, DAY), Quota(300_000, 31 * DAY)),
            calls_per_refresh=2,
            days_per_request=366,
            provisional_days=RECENT_DAYS + 2,  # so that every day is fetched from the archive in the end
            history=history,
        )
    ]
