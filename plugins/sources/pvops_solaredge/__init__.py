"""A site's production from SolarEdge's monitoring API, version 2, with a fleet key."""

from datetime import datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from pvops.sdk import Text, hookimpl
from pvops.sdk.sources import Connection, Days, Quota, ReadingSource, Site, SourceError
from pvops.solar.series import DAY, HOUR, Quantity, Series

KWH = {"WH": 0.001, "KWH": 1, "MWH": 1000}
SECONDS = {"QUARTER_HOUR": 900, "HOUR": HOUR}


def fetch(connection: Connection, site: Site, days: Days) -> list[Series]:
    first, end = (datetime.combine(day, time(), site.zone) for day in days)
    end = min(end, connection.now.astimezone(site.zone).replace(microsecond=0))
    query = {"from": first.isoformat(), "to": end.isoformat(), "resolution": "QUARTER_HOUR", "unit": "WH"}
    url = f"{connection.url}/sites/{site.address}/energy"
    reply = connection.http.get(url, query, headers={"X-API-Key": connection.key})
    if reply.status in (403, 404):
        raise SourceError("There is no site {site}, or the key does not give access to it.", site=site.address)
    return [parse(reply.checked(reply.says("message") if reply.status != 200 else "").json(), site.zone)]


def parse(body: dict[str, Any], zone: ZoneInfo) -> Series:
    """Leaves out the last interval while it is partial, and those in which the inverter reported nothing."""
    rows = {_moment(row["timestamp"]): row["value"] for row in body["values"] if row["value"] is not None}
    starts = sorted(rows)
    start = np.array(starts, dtype=np.int64)
    end = np.array([_end(moment, body["resolution"], zone) for moment in starts], dtype=np.int64)
    kwh = np.array([rows[moment] for moment in starts], dtype=float) * KWH[body["unit"].upper()]
    return Series(Quantity.PRODUCTION, None, start, end, kwh)[end <= _moment(body["period"]["to"]) + 1]


def _moment(text: str) -> int:
    moment = datetime.fromisoformat(text)
    if moment.tzinfo is None:
        raise SourceError("The reply has a time without an offset.")
    return int(moment.timestamp())


def _end(start: int, resolution: str, zone: ZoneInfo) -> int:
    if resolution in SECONDS:
        return start + SECONDS[resolution]
    local = datetime.fromtimestamp(start, zone)
    following = {"DAY": local + timedelta(days=1), "MONTH": (local.replace(day=1) + timedelta(days=32)).replace(day=1)}
    return int(following[resolution].timestamp())


@hookimpl
def pvops_reading_sources() -> list[ReadingSource]:
    return [
        ReadingSource(
            name="solaredge",
            title="SolarEdge",
            url="https://monitoringapi.solaredge.com/v2",
            needs_key=True,
            quotas=(Quota(10, 60), Quota(2000, 31 * DAY)),
            every=timedelta(hours=3),
            days_per_request=27,  # under a month, even a February with a clock change
            provisional_days=7,  # An inverter that was offline sends what it has kept.
            address_hint=Text("The site id, a number that the monitoring portal shows."),
            address_pattern=r"[0-9]{1,12}",
            fetch=fetch,
        )
    ]
