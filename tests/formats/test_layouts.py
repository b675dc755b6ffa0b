"""Exports of known and unknown sources, with invented values."""

import json
import subprocess
import sys

import pytest

from pvops.sdk import hookimpl
from pvops.sdk.formats import Column, Format, Quantity
from pvops.sdk.host.plugins import load_plugins
from tests.formats.spelling import HOURS, LOAD, SUN, hourly, read, totals, utc, workbook, zipped

MADE, USED = SUN.sum(), LOAD.sum()
DAY = ",".join(map(str, SUN[:24]))

ENERGY = {
    "Elhub plus customer": (
        hourly(
            "Frå;Til;Målenamn;Volum;Eining;Kvalitet",
            "{t};{end};KWH 60 Forbruk;{load};kWh;Målt\n{t};{end};KWH 60 Produksjon;{sun};kWh;Målt",
        ),
        {"import": USED, "export": MADE},
    ),
    "Elhub going over to quarters": (
        hourly("Fra;Til;Målenavn;Volum;Enhet", "{t};{end};KWH 60 Forbruk;{load};kWh")
        + "2025-06-16 00:00;2025-06-16 00:15;KWH 15 Forbruk;0.5;kWh",
        {"import": USED + 0.5},
    ),
    "Sunny Explorer with two inverters": (
        hourly(
            "sep=;\nVersion CSV1|Tool SE\n\n;SB 4000;SB 4000;SB 4000;SB 4000\n;21;21;22;22\n"
            ";Gesamtertrag;Leistung;Gesamtertrag;Leistung\n;Counter;Analog;Counter;Analog\n"
            "dd.MM.yyyy HH:mm;kWh;kW;kWh;kW",
            "{t:%d.%m.%Y %H:%M};{life};{sun};{life};{sun}",
        ),
        {"production 21": MADE, "production 22": MADE},
    ),
    "Sunny Portal Classic": (
        " ;Barn / Total yield  [kWh];\n01.03.14;4,5;\n02.03.14;;\n03.03.14;2;\n",
        {"production": 6.5},
    ),
    "years by months": (
        "Time period;Yield January [kWh];Yield February [kWh];Yield March [kWh]\n"
        'Expected yield;9;9;9\n2025;-;"1,001.5";3',
        {"production": 1004.5},
    ),
    "Fronius": (
        hourly(
            "Date and time,Energy per inverter | Symo,Energy per inverter per kWp | Symo,Total system\n"
            "[dd.MM.yyyy HH:mm],[Wh],[kWh/kWp],[Wh]",
            "{t:%d.%m.%Y %H:%M},{watts},0.1,{watts}",
        ),
        {"production": MADE},
    ),
    "SolarEdge with thousands commas": (
        hourly("Measurement Time,Production (Wh)", '{t:%m/%d/%Y %I:%M %p},"{watts:,}"'),
        {"production": MADE},
    ),
    "Solar-Log": (
        hourly('"Time","Production AC","Production AC Unit"', '"{t:%d/%m/%Y %H:%M}","{watts}","W",""'),
        {"production": MADE},
    ),
    "Home Assistant": (
        hourly(
            "entity_id,state,last_changed",
            "sensor.solar_energy,{life},{t}Z\nsun.sun,above,{t}Z\nsensor.grid_export_today,{today},{t}Z",
        ),
        {"production": MADE, "export": MADE},
    ),
    "FusionSolar plant report": (
        hourly(
            "Plant Report_Barn\nStatistical Period,Theoretical Yield (kWh),PV Yield (kWh), Inverter Yield (kWh),"
            "Total Yield (kWh),Import (kWh),Specific Energy (kWh/kWp),Peak Power (kW)",
            "{t} DST,9,{sun},{sun},{life},{load},1,4",
        ),
        {"production": MADE, "import": USED},
    ),
    "Growatt": (
        hourly(
            "Time,Vpv1(V),Ppv1(W),Pac(W),Eac_today(kWh),Eac_total(kWh),Temperature(℃)",
            "{t},300,9,{watts},{today},{life:.0f},44",
        ),
        {"production": MADE, "dc_voltage inverter/1": 300 * 72},
    ),
    "GoodWe": (
        f"Report Date:,13/06/2025\nStation,Indicator,{','.join(HOURS[:24].strftime('%H:%M'))}\n"
        f'"Station Name:Barn\nCapacity:10",PV Power(kW),{DAY}',
        {"production": SUN[:24].sum()},
    ),
    "days by hours": (
        f"Solproduktion kWh\nDatum,{','.join(f'{h:02}-{h + 1:02}' for h in range(24))},Summa\n2025-06-13,{DAY},99",
        {"production": SUN[:24].sum()},
    ),
    "a German portal": (
        hourly(
            "Datum;Uhrzeit von;Uhrzeit bis;PV-Erzeugung / kWh;Netzbezug / kWh;Direktverbrauch / kWh;Batterie / kWh",
            "{t:%d.%m.%Y};{t:%H:%M};{end:%H:%M};{sun};{load};1;2",
            "Summe;;;100;200;3;4",
        ),
        {"production": MADE, "import": USED},
    ),
    "a Finnish portal": (
        hourly("Aikaväli;Tuotanto (kWh);Osto (kWh)", "{t:%d.%m.%Y %H:%M}-{end:%H:%M};{sun};{load}"),
        {"production": MADE, "import": USED},
    ),
    "a long table": (
        hourly("Tidspunkt;Type;Verdi;Enhet", "{t};Innmating;{sun};kWh\n{t};Uttak;{load};kWh"),
        {"export": MADE, "import": USED},
    ),
    "two roofs": (
        hourly("Time,Production East (kWh),Production West (kWh)", "{t},{sun},{sun}"),
        {"production east": MADE, "production west": MADE},
    ),
    "two tariffs": (
        hourly("time,Export T1 kWh,Export T2 kWh,Export T3 kWh", "{t},{life},{life},5"),
        {"export": 2 * MADE},
    ),
    "units in the cells": (
        "Date\tYield\n1 Jun 2025\t900 Wh\n2 Jun 2025\t12.5 kWh\n3 Jun 2025\t4 kWh",
        {"production": 17.4},
    ),
    "months by name": ("Måned;Produsert [MWh]\njanuar 2024;0,02\nfebruar 2024;0,15", {"production": 170}),
    "lines wrapped in quotes": (hourly('"Time,""Yield (kWh)"""', '"{t},""{sun}"""'), {"production": MADE}),
    "HTML called xls": (
        hourly("<table><tr><th>Time<th>Yield (kWh)", "<tr><td>{t}</td><td>{sun}</td></tr>", "</table>"),
        {"production": MADE},
    ),
    "JSON lines": (hourly("", '{{"ts": "{t}", "pv_power_w": {watts}}}'), {"production": MADE}),
    "a sheet for each inverter": (
        workbook(
            {name: [["Date", "Yield (kWh)"], [45821, kwh], [45822, kwh / 8]] for name, kwh in (("A", 9), ("B", 7))}
        ),
        {"production A": 10.125, "production B": 7.875},
    ),
    "overlapping files in a zip": (
        zipped(
            {
                "1.csv": "Date,Yield (kWh)\n2025-06-01,9\n2025-06-02,1",
                "2.csv": "Date,Yield (kWh)\n2025-06-02,5\n2025-06-03,2",
                "logo.png": b"\x89PNG\x00\x00\x01",
            }
        ),
        {"production": 16},
    ),
}


@pytest.mark.parametrize("source", ENERGY)
def test_an_export_reads_as_it_comes(source):
    data, expected = ENERGY[source]
    assert totals(read(data)) == pytest.approx(expected)


def test_eloverbliks_quarterly_total_is_not_counted_again():
    text = hourly(
        "Målepunkt id;Fra dato;Til dato;Mængde;Måleenhed;Kvalitet;Type;",
        "5713;{t:%Y-%m-%d %H.%M};{end:%Y-%m-%d %H.%M};0,500;KWH;Målt;Tidsserier;",
        "5713;2025-04-01 00.00;2025-07-01 00.00;1.796,000;KWH;Målt;Måling;",
    )
    assert totals(read(text, quantity="import")) == {"import": 36}


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (
            hourly("Navn;Stasjon;Tid(norsk normaltid);Globalstråling (1 t)", "Ås;SN1;{t:%d.%m.%Y %H:%M};7"),
            "06-12 22:00",
        ),
        (hourly("Vuosi,Kk,Pv,Klo,Aikavyöhyke,Kokonaissäteily (W/m2)", "{t:%Y,%m,%d,%H:%M},UTC,7"), "06-12 23:00"),
        (
            hourly(
                "Parameternamn;Enhet\nX;W/m2\n\nDatum;Tid (UTC);Global Irradians;Kvalitet;;Tidsutsnitt:",
                "{t:%F;%T};7;G",
            ),
            "06-12 23:00",
        ),
    ],
)
def test_weather_is_read_on_its_services_clock_with_end_stamps(text, first):
    (series,) = read(text).series
    assert (series.quantity, series.start[0], list(series.values)) == ("ghi", utc(f"2025-{first}"), [7] * 72)


@pytest.mark.parametrize(
    ("text", "currency", "area"),
    [
        (hourly('"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","BZN|SE3"', '"{t} - {end}","-250.5"'), "EUR", "SE3"),
        (hourly("Elspot Prices in NOK/MWh\n;Hours;Oslo", "{t:%d-%m-%Y;%H}\xa0-\xa0{end:%H};-250,5"), "NOK", "NO1"),
        (hourly("Tid;Spotpris NO3 (øre/kWh)", "{t};-25,05"), "NOK", "NO3"),
    ],
)
def test_prices_are_per_kwh_with_their_currency_and_area(text, currency, area):
    (series,) = read(text).series
    assert (series.quantity, series.currency, series.component) == ("price", currency, area)
    assert (series.start[0], series.end[-1]) == (utc("2025-06-12 22:00"), utc("2025-06-15 22:00"))
    assert list(series.values) == pytest.approx([-0.2505] * 72)


def test_a_market_message_gives_each_metering_point_its_series():
    payload = (
        "<PayloadEnergyTimeSeries><Period><ResolutionDuration>PT15M</ResolutionDuration>"
        "<Start>2025-06-01T12:00:00+02:00</Start></Period><Product><UnitType>kWh</UnitType></Product>"
        "<Detail><Direction>{}</Direction></Detail><MeteringPointUsedDomainLocation><Identification>{}</Identification>"
        '</MeteringPointUsedDomainLocation><Observation Sequence="1"><Metered>1.5</Metered></Observation>'
        '<Observation Sequence="3"><Estimated>2</Estimated></Observation></PayloadEnergyTimeSeries>'
    )
    meters = read(f"<Notify>{payload.format('In', 1)}{payload.format('Out', 2)}</Notify>").meters
    assert {meter: series.quantity for meter, (series,) in meters.items()} == {"1": "export", "2": "import"}
    assert list(meters["1"][0].start) == [utc("2025-06-01 10:00"), utc("2025-06-01 10:30")]
    assert list(meters["2"][0].values) == [1.5, 2]


def test_a_plugin_teaches_the_reader_a_format():
    class Acme:
        @hookimpl
        def pvops_formats(self):
            columns = {r"^ch(\d)$": Column(quantity=Quantity.PRODUCTION, component=r"inv\1", unit="Wh")}
            return [Format(name="Acme", signature=("^acme logger",), columns=columns, stamp="end", timezone="UTC")]

    formats = [each for _, each in load_plugins({"acme": Acme()}).added("pvops_formats")]
    contents = read(hourly("ACME logger\nTime;CH1;CH2", "{t};{watts};{watts}"), formats=formats)
    assert totals(contents) == pytest.approx({"production inv1": MADE, "production inv2": MADE})
    assert (contents.understood["format"], contents.series[0].end[0]) == ("Acme", utc("2025-06-13"))


def pvops_read(*arguments):
    return subprocess.run([sys.executable, "-m", "pvops.cli", "read", *arguments], capture_output=True, text=True)


def test_the_command_asks_and_then_prints_one_json_object(tmp_path):
    (file := tmp_path / "roof.csv").write_text(hourly("Time,Yield (kWh)", "{t},{sun}"))
    asked = pvops_read(file, "--json")
    assert (asked.returncode, asked.stdout) == (2, "")
    assert "--timezone" in asked.stderr
    (series,) = json.loads(pvops_read(file, "--json", "--timezone", "Europe/Oslo").stdout)["series"]
    assert (series["start"], series["intervals"], series["unit"]) == ("2025-06-13T00:00:00+02:00", 72, "kWh")
    assert series["total"] == pytest.approx(MADE)


@pytest.mark.slow
def test_every_sample_reads_right(shared):
    command = [sys.executable, shared / "samples/check.py", "--pvops", f"{sys.executable} -m pvops.cli"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


@pytest.mark.slow
def test_fusionsolars_own_export_agrees_with_the_converted_readings(shared):
    folder = shared / "field/aarhus"
    original = read((folder / "original/Inverter_1_2024_10.xlsx").read_bytes(), inverters=["inv1"])
    converted = {
        (each.quantity, each.component): each for each in read((folder / "readings.csv.gz").read_bytes()).series
    }
    october = converted["production", "inv1"].between(utc("2024-10-01"), utc("2024-11-01"))
    assert totals(original)["production inv1"] == pytest.approx(october.values.sum(), rel=0.01)
    assert {each.component for each in original.series} == {"inv1", *(f"inv1/{n}" for n in range(1, 9))}
