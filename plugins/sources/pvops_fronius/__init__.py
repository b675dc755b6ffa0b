"""Readings from a Fronius inverter's own Solar API: its archive, or its counter on models that keep none."""

from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from pvops.sdk import Text, hookimpl
from pvops.sdk.sources import Connection, Days, Quota, ReadingSource, Site, SourceError
from pvops.solar.series import DAY, Floats, Ints, Quantity, Series

PRODUCED = "EnergyReal_WAC_Sum_Produced"
COUNTERS = {"EnergyReal_WAC_Minus_Absolute": Quantity.EXPORT, "EnergyReal_WAC_Plus_Absolute": Quantity.IMPORT}
METER_PLACE = "Meter_Location_Current"  # 0 at the grid connection
LOG_SECONDS = (300, 1800)  # the shortest and longest logging interval that can be set
ADDRESS = Text("The inverter's address, such as http://192.168.1.20.")


def archive(connection: Connection, site: Site, days: Days) -> list[Series]:
    # A day's last interval is stamped at the next midnight, so the request runs a day longer.
    query = {"Scope": "System", "SeriesType": "Detail", "StartDate": days.first, "EndDate": days.end}
    url = f"{site.address}/solar_api/v1/GetArchiveData.cgi"
    reply = connection.http.get(url, query | {"Channel": [PRODUCED, *COUNTERS, METER_PLACE]})
    if reply.status == 404:
        raise SourceError("The Solar API is switched off, or this is a GEN24, Tauro or Verto, which has no archive.")
    first, end = (datetime.combine(day, time(), site.zone).timestamp() for day in days)
    return [series.between(first, end) for series in parse_archive(reply.checked().json(), site)]


def parse_archive(body: dict[str, Any], site: Site) -> list[Series]:
    found, meters = [], []
    daily = body["Head"]["RequestArguments"].get("SeriesType") == "DailySum"
    for name, device in sorted(_data(body).items()):
        if name.startswith("inverter/"):
            stamps, wh = _channel(device, PRODUCED)
            start, end = _days(stamps, site) if daily else (_starts(stamps), stamps)
            found.append(Series(Quantity.PRODUCTION, name.partition("/")[2], start, end, wh / 1000))
        elif name.startswith("meter") and not _channel(device, METER_PLACE)[1].any():
            meters.append(device)
    for device in meters[:1]:
        found += [_differences(quantity, *_channel(device, channel)) for channel, quantity in COUNTERS.items()]
    return [series for series in found if len(series)]


def live(connection: Connection, site: Site, days: Days) -> list[Series]:
    reply = connection.http.get(f"{site.address}/solar_api/v1/GetPowerFlowRealtimeData.fcgi")
    if reply.status == 404:
        raise SourceError("The Solar API is switched off. Switch it on in the inverter's own settings.")
    total = _data(reply.checked().json())["Site"]["E_Total"]
    if not total:  # as it is while the inverter starts
        return []
    now = [int(connection.now.timestamp()), float(total)]
    before, site.memory["counter"] = site.memory.get("counter", now), now
    stamps, wh = zip(before, now, strict=True)
    return [_differences(Quantity.PRODUCTION, np.array(stamps, dtype=np.int64), np.array(wh))]


def _data(body: dict[str, Any]) -> dict[str, Any]:
    status = body["Head"]["Status"]
    if status["Code"] != 0:
        cause = f"{status['Code']} {status.get('Reason', '')}".strip()[:200]
        raise SourceError("The inverter reports an error ({cause}).", cause=cause)
    return body["Body"]["Data"]


def _channel(device: dict[str, Any], name: str) -> tuple[Ints, Floats]:
    channel = device["Data"].get(name, {})
    rows = sorted((int(key), value) for key, value in (channel.get("Values") or {}).items() if value is not None)
    if rows and name != METER_PLACE and channel["Unit"] != "Wh":
        raise SourceError("The reply's {name} is not in Wh.", name=name)
    origin = int(datetime.fromisoformat(device["Start"]).timestamp())
    return np.array([origin + row[0] for row in rows], dtype=np.int64), np.array([row[1] for row in rows], dtype=float)


def _starts(ends: Ints) -> Ints:
    """An interval runs from the entry before it, unless the logger slept in between."""
    gaps = np.diff(ends, prepend=0)
    usual = int(np.clip(np.median(gaps[1:]), *LOG_SECONDS)) if len(ends) > 1 else LOG_SECONDS[0]
    return ends - np.where(gaps < 2 * usual, gaps, usual)


def _days(stamps: Ints, site: Site) -> tuple[Ints, Ints]:
    noons = [datetime.fromtimestamp(stamp + DAY // 2, site.zone) for stamp in stamps.tolist()]
    midnights = [noon.replace(hour=0, minute=0, second=0) for noon in noons]
    start, end = (np.array([(day + timedelta(n)).timestamp() for day in midnights], np.int64) for n in (0, 1))
    return start, end


def _differences(quantity: Quantity, stamps: Ints, wh: Floats) -> Series:
    """A counter that drops out to zero is bridged. Across a reset the energy is unknown."""
    risen = np.maximum.accumulate(wh) > 0
    stamps, wh = stamps[(wh > 0) | ~risen], wh[(wh > 0) | ~risen]
    series = Series(quantity, None, stamps[:-1], stamps[1:], np.diff(wh) / 1000)
    # A first step up from zero of over 500 kW is the counter coming back, not energy.
    woke = (wh[:-1] == 0) & (series.values * 3600 > 500 * np.diff(stamps))
    return series[(series.values >= 0) & (series.end > series.start) & ~woke]


@hookimpl
def pvops_reading_sources() -> list[ReadingSource]:
    return [
        ReadingSource(
            name="fronius",
            title="Fronius (Datamanager)",
            quotas=(Quota(1, 120),),
            every=timedelta(hours=1),
            days_per_request=14,  # of the 16 that it allows
            provisional_days=1,
            address_hint=ADDRESS,
            fetch=archive,
        ),
        ReadingSource(
            name="fronius_live",
            title="Fronius (GEN24, Tauro, Verto)",
            every=timedelta(minutes=15),
            has_history=False,
            address_hint=ADDRESS,
            fetch=live,
        ),
    ]
