import json
from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import pvops_entsoe
import pvops_fronius
import pvops_hvakosterstrommen
import pvops_open_meteo
import pvops_pvgis
import pvops_solaredge
from pvops.sdk.sources import Cell, Days, Site, SourceDown, SourceError
from tests.sources.conftest import at, open_meteo

CELL, OSLO = Cell(59.9, 10.8), ZoneInfo("Europe/Oslo")
MARCH = Days(date(2026, 3, 1), date(2026, 3, 6))


def by_quantity(series):
    return {one.quantity.value: one for one in series}


def test_open_meteo_means_move_to_the_hour_before_and_wind_to_metres_a_second(service, connection, recorded):
    service.answer = recorded("open-meteo/radiation_snowfall.json")
    raw, found = json.loads(service.answer)["hourly"], by_quantity(pvops_open_meteo.history(connection, CELL, MARCH))
    hour = at("2026-03-02T11:00+01:00")
    assert found["ghi"].between(hour, hour + 1).values == [raw["shortwave_radiation"][12]]
    wind = np.mean(raw["wind_speed_10m"][11:13]) / 3.6
    assert found["wind_speed"].between(hour, hour + 1).values == pytest.approx([wind], abs=0.01)
    assert "dni" not in found  # direct_radiation is the beam on the horizontal


def test_open_meteo_snow_depth_is_in_centimetres_and_nulls_are_missing(service, connection):
    hourly = {"time": [at("2026-03-02T00:00Z") + 3600 * n for n in range(3)], "snow_depth": [0.2, 0.3, None]}
    units = {"time": "unixtime", "snow_depth": "m", "snowfall": "undefined"}
    service.answer = [{"hourly": hourly | {"snowfall": [None] * 3}, "hourly_units": units}]
    (depth,) = pvops_open_meteo.history(connection, CELL, MARCH)
    assert (depth.start.tolist(), depth.values.tolist()) == ([at("2026-03-02T00:00Z")], [25])


def test_open_meteo_joins_archive_and_recent_days_and_keeps_no_forecast(service, connection):
    service.answer = open_meteo
    found = pvops_open_meteo.history(connection, CELL, Days(date(2026, 11, 1), date(2026, 12, 2)))
    starts = np.concatenate([one.start for one in found if one.quantity == "ghi"])
    assert starts.tolist() == list(range(at("2026-11-01T00:00Z"), at("2026-12-01T00:00Z"), 3600))
    assert [asked.path for asked in service.asked] == ["/v1/archive", "/v1/forecast"]
    paid = replace(connection, url=pvops_open_meteo.URL, key="paid")
    assert pvops_open_meteo.address(paid, "archive") == "https://customer-archive-api.open-meteo.com/v1/archive"


@pytest.mark.parametrize(
    ("answer", "kind", "cause"),
    [
        (b'{"hourly":{"time":[1Unexpected error while streaming data', SourceDown, "middle of its reply"),
        (b'{"latitude":nan,"longitude":nan}', SourceError, "no weather for this place"),
        (b"<html>", SourceError, "not JSON"),
        ((429, {"reason": "Daily API request limit exceeded."}), SourceDown, "Daily"),
        ((403, {"reason": "Professional plan"}), SourceDown, "plan"),
        ((401, b""), SourceDown, "key"),
        ((503, b""), SourceDown, "overloaded"),
    ],
)
def test_open_meteo_odd_replies_name_their_cause(service, connection, answer, kind, cause):
    service.answer = answer
    with pytest.raises(SourceError, match=cause) as error:
        pvops_open_meteo.history(connection, CELL, MARCH)
    assert error.type is kind


def test_open_meteo_recorded_refusals_are_quoted(service, connection, recorded):
    service.answer = (400, recorded("open-meteo/error_400_unit.json"))
    with pytest.raises(SourceError, match="Cannot initialize TemperatureUnit"):
        pvops_open_meteo.history(connection, CELL, MARCH)


def pvgis(asked):
    """A place beyond the satellite's view, with a hill to the east."""
    if asked.path.endswith("printhorizon"):
        profile = [{"A": a, "H_hor": 20 * (a == -90)} for a in np.arange(-180, 181, 7.5).tolist()]
        return {"outputs": {"horizon_profile": profile}}
    if asked.query.get("raddatabase") != "PVGIS-ERA5":
        return 400, {"message": "Location out of the spatial coverage"}
    hours = [datetime.fromisoformat("2007-01-01") + timedelta(hours=n) for n in range(8760)]
    rows = [
        {"time(UTC)": f"{2020 - t.month}{t:%m%d:%H%M}", **dict.fromkeys(("G(h)", "Gb(n)", "Gd(h)"), 10 * t.hour)}
        | {"T2m": t.month, "WS10m": 3}
        for t in hours
    ]
    return {"inputs": {"location": {"irradiance_time_offset": 0.2}}, "outputs": {"tmy_hourly": rows}}


def test_pvgis_horizon_turns_to_north_and_its_light_to_the_middle_of_the_hour(service, connection):
    service.answer = pvgis
    assert np.argmax(pvops_pvgis.horizon(connection, CELL)) * 7.5 == 90
    year = by_quantity(pvops_pvgis.typical_year(connection, CELL))
    assert (year["ghi"].start[0], len(year["ghi"]), year["ghi"].values[10]) == (at("1990-01-01T00:00Z"), 8760, 103)
    assert year["temp_air"].values[[0, -2]].tolist() == [1, 12]


def test_entsoe_fills_left_out_prices_across_the_change_to_quarters(service, connection, recorded):
    service.answer = recorded("entsoe/ES_day_ahead_price.xml")
    (prices,) = pvops_entsoe.fetch(replace(connection, key="token"), "NO2", MARCH)
    assert service.answer.count(b"<Point>") < len(prices) == 24 + 24 + 96 + 96
    assert (prices.currency, prices.start[0], prices.end[-1]) == (
        "EUR",
        at("2025-09-28T22:00Z"),
        at("2025-10-02T22:00Z"),
    )
    assert prices.values[[0, -1]] == pytest.approx([0.0516, 0.10327])
    assert service.asked[0].query["in_Domain"] == "10YNO-2--------T"


def test_entsoe_pages_until_there_is_no_matching_data(service, connection):
    day = (
        "<TimeSeries><currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
        "<curveType>A03</curveType><Period><timeInterval><start>{}T00:00Z</start><end>{}T00:00Z</end></timeInterval>"
        "<resolution>PT60M</resolution><Point><position>1</position><price.amount>-5</price.amount></Point>"
        "</Period></TimeSeries>"
    )
    days = [date(2025, 1, 1) + timedelta(days=n) for n in range(101)]
    page = f"<Document>{''.join(map(day.format, days, days[1:]))}</Document>".encode()
    service.answer = lambda asked: page if asked.query["offset"] == "0" else b"<text>No matching data found</text>"
    (prices,) = pvops_entsoe.fetch(connection, "FI", MARCH)
    assert (len(prices), set(prices.values), len(service.asked)) == (2400, {-0.005}, 2)


def test_hvakosterstrommen_keeps_the_repeated_hour_and_waits_for_tomorrow(service, connection):
    stamps = [datetime.fromtimestamp(at("2025-10-25T22:00Z") + 3600 * n, OSLO).isoformat() for n in range(26)]
    rows = [{"NOK_per_kWh": n, "EUR_per_kWh": 1, "time_start": stamps[n], "time_end": stamps[n + 1]} for n in range(25)]
    service.answer = lambda asked: rows if asked.path == "/2025/10-26_NO2.json" else (404, b"")
    kroner, _ = pvops_hvakosterstrommen.fetch(connection, "NO2", Days(date(2025, 10, 26), date(2025, 10, 28)))
    assert (kroner.currency, kroner.values.tolist(), set(np.diff(kroner.start))) == ("NOK", list(range(25)), {3600})


def test_solaredge_leaves_out_the_partial_last_interval(service, connection, recorded):
    service.answer = recorded("solaredge/v2_energy_month.json")
    (months,) = pvops_solaredge.fetch(replace(connection, key="fleet"), Site(address="7", zone=OSLO), MARCH)
    assert (len(months), months.end[-1], months.values[0]) == (9, at("2026-10-01T00:00+02:00"), pytest.approx(40.947))
    assert (months.start[1:] == months.end[:-1]).all()
    (asked,) = service.asked
    assert (asked.path, asked.headers["X-API-Key"]) == ("/sites/7/energy", "fleet")
    assert asked.query["from"] == "2026-03-01T00:00:00+01:00"


def test_fronius_counters_and_daily_sums_become_energy(service, connection, recorded):
    site, days = Site(address=service.url, zone=OSLO), Days(date(2017, 8, 30), date(2017, 8, 31))
    service.answer = recorded("fronius/meter_day.json")
    meter = by_quantity(pvops_fronius.archive(connection, site, days))
    assert (meter["export"].values.sum(), meter["import"].values.sum()) == pytest.approx((10.279, 0.037))
    service.answer = recorded("fronius/dailysum.json")
    (day,) = pvops_fronius.archive(connection, site, days)
    assert (day.start[0], day.end[0]) == (at("2017-08-30T00:00+02:00"), at("2017-08-31T00:00+02:00"))
    assert day.values[0] == pytest.approx(15.587781)


def test_fronius_errors_name_their_cause(service, connection):
    site = Site(address=service.url, zone=OSLO)
    with pytest.raises(SourceError, match="GEN24"):
        pvops_fronius.archive(connection, site, MARCH)
    service.answer = {"Head": {"RequestArguments": {}, "Status": {"Code": 255, "Reason": "Query interval"}}}
    with pytest.raises(SourceError, match="255 Query interval"):
        pvops_fronius.archive(connection, site, MARCH)
