import csv
import io
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.formats import read_file, write_table
from pvops.formats.tables import decimal_mark, parse_number
from pvops.formats.zones import from_wall, to_wall
from pvops.solar.series import Quantity, Series
from pvops.text import InputError
from tests.formats.spelling import CONTAINERS, OSLO, hourly, read, utc, workbook

seeded = settings(derandomize=True, deadline=None, max_examples=30, database=None)
pick = st.sampled_from

ZONES = [OSLO, "UTC", "America/New_York", "Australia/Lord_Howe", "Asia/Kolkata"]
HEADINGS = {
    Quantity.PRODUCTION: ["Production", "Produksjon", "PV-Erzeugung", "Tuotanto", "Energy generated", "Ertrag"],
    Quantity.EXPORT: ["Exported to grid", "Innmating", "Netzeinspeisung", "Såld el", "Myynti"],
    Quantity.IMPORT: ["Imported from grid", "Kjøpt", "Netzbezug", "Osto"],
    Quantity.CONSUMPTION: ["Consumption", "Forbrug", "Förbrukning", "Verbrauch", "Kulutus"],
}
TIMES = [
    ["%Y-%m-%dT%H:%M:%S%z"],
    ["%Y-%m-%d %H:%M"],
    ["%d.%m.%Y %H.%M"],
    ["%d/%m/%y %H:%M:%S"],
    ["%m/%d/%Y %I:%M %p"],
    ["%d %b %Y %H:%M"],
    ["%Y%m%d%H%M"],
    ["%d-%m-%Y", "%H:%M"],
]


def spell_number(value, decimal, group):
    return f"{value:,.4f}".translate(str.maketrans({",": group, ".": decimal}))


@settings(seeded, max_examples=60)
@given(data=st.data())
def test_any_series_in_any_spelling_reads_back_the_same(data):
    quantity = data.draw(pick(list(HEADINGS)))
    step = data.draw(pick([900, 1800, 3600]))
    first = utc(data.draw(pick(["2025-03-29 03:00", "2025-10-25 04:00", "2024-02-28", "2024-12-30 23:00"])))
    random = np.random.default_rng(data.draw(st.integers(0, 999)))
    energy = random.uniform(0, 9, 2 * 86400 // step).round(3)
    start = first + step * np.arange(len(energy))
    kind = data.draw(pick(["energy", "power", "counter"]))
    unit, scale = data.draw(pick([("kW", 1), ("W", 1000)]))
    at_end = data.draw(st.booleans())
    stamps, values = start + step * at_end, energy * (3600 / step if kind == "power" else 1)
    if kind == "counter":
        stamps, values = np.append(start, start[-1] + step), 12345 + np.append(0, energy.cumsum())
    unit += "" if kind == "power" else "h"

    formats = data.draw(pick(TIMES))
    heading = data.draw(pick(["{} ({})", "{} [{}]", "{}, {}", "{} / {}"])).format(
        data.draw(pick(HEADINGS[quantity])), unit
    )
    names = [*(["Dato"] if len(formats) > 1 else []), "End time" if at_end else "Start time", heading]
    marks = data.draw(pick([(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0"), (".", "'")]))
    times = pd.to_datetime(stamps, unit="s", utc=True).tz_convert(OSLO)
    rows = [
        [*(time.strftime(each) for each in formats), spell_number(value * scale, *marks)]
        for time, value in zip(times, values, strict=True)
    ]
    rows = rows[::-1] if data.draw(st.booleans()) else rows
    case = data.draw(pick([str, str.upper, str.lower]))
    title = data.draw(pick([[], [["Rapport for låven"], []], [["Created", "2026-01-05 10:00"]]]))
    footer = data.draw(pick([[], [[], ["Sum", *[""] * (len(formats) - 1), "1"]], [["Data er gyldig per 1.1.2026"]]]))
    table = [*title, [case(name) for name in names], *rows[:5], [], *rows[5:], *footer]
    if (container := data.draw(pick([*CONTAINERS, "xlsx"]))) == "xlsx":
        file = workbook({"Data": table})
    else:
        text = io.StringIO()
        quoting, line_end = data.draw(pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])), data.draw(pick(["\n", "\r\n", "\r"]))
        csv.writer(text, delimiter=data.draw(pick(",;\t|")), quoting=quoting, lineterminator=line_end).writerows(table)
        encoding = data.draw(pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]))
        file = CONTAINERS[container](text.getvalue().encode(encoding))

    (series,) = read(file).series

    assert (series.quantity, series.component) == (quantity, None)
    np.testing.assert_array_equal([series.start, series.end], [start, start + step])
    np.testing.assert_allclose(series.values, energy, atol=1e-6)


@st.composite
def any_series(draw, quantity):
    spans = draw(
        st.lists(st.tuples(pick([0, 0, 900, 86400]), pick([300, 900, 3600, 86400, 2678400])), min_size=1, max_size=20)
    )
    edges = utc(draw(pick(["2025-03-30", "2025-10-25 23:00"]))) + np.cumsum(spans)
    values = draw(st.lists(st.floats(0, 100, allow_subnormal=False), min_size=len(spans), max_size=len(spans)))
    component, currency = None, None
    if quantity is Quantity.PRICE:
        component, currency = "NO1", "NOK"
    elif quantity.unit in "VA" or (quantity is Quantity.PRODUCTION and draw(st.booleans())):
        component = draw(pick(["inv1", 'Låve, "øst"; (2)', "Battery: time", "7"])) + ("/1" if "dc" in quantity else "")
    return Series(quantity, component, edges[0::2], edges[1::2], np.array(values), currency)


@seeded
@given(
    written=st.lists(pick(list(Quantity)), min_size=1, max_size=4, unique=True).flatmap(
        lambda quantities: st.tuples(*map(any_series, quantities))
    ),
    zone=pick(ZONES),
)
def test_an_exported_table_reads_back_exactly_with_mixed_resolutions(written, zone):
    contents = read_file(write_table(written, zone), "export.csv")

    assert contents.notes == []
    for ours, back in zip(written, contents.series, strict=True):
        assert (back.quantity, back.component, back.currency) == (ours.quantity, ours.component, ours.currency)
        np.testing.assert_array_equal([back.start, back.end, back.values], [ours.start, ours.end, ours.values])


@seeded
@given(number=st.integers(-(10**11), 10**11), marks=pick([(".", ""), (",", " "), (".", ","), (",", "."), (".", "’")]))
def test_a_number_reads_back_whatever_its_marks(number, marks):
    text = spell_number(number / 100, *marks)
    assert parse_number(text, decimal_mark([text])) == pytest.approx(number / 100)


@seeded
@given(zone=pick(ZONES), day=pick(["2025-03-09", "2025-03-29", "2025-04-05", "2025-10-04", "2025-10-25", "2025-11-02"]))
def test_every_moment_is_one_of_the_two_that_its_clock_time_can_mean(zone, day):
    moments = utc(day) + 900 * np.arange(200)
    first, last, skipped = from_wall(to_wall(moments, ZoneInfo(zone)), ZoneInfo(zone))
    assert ((first == moments) | (last == moments)).all()
    assert not skipped.any()


SEEDS = [
    hourly("Fra;Til;Målenavn;Volum;Enhet", "{t};{end};KWH 60 Forbruk;{load};kWh")[:400],
    hourly("Date,Time,Total yield (kWh),PV1 voltage (V)", "{t:%d/%m/%Y},{t:%H:%M},{life},300")[:400],
    "Time period;January [kWh];February [kWh];March [kWh]\n2024;1;2;3\n2025;4;-;6\n",
    '{"unit":"Wh","resolution":"PT1H","start":"2025-06-01T00:00Z","p":[{"position":1,"pv":2},{"position":2,"pv":3}]}',
]


@settings(seeded, max_examples=150)
@given(
    text=pick(SEEDS),
    edits=st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 30), st.text('09,;.:-"\n e{[<', max_size=3)), max_size=4
    ),
)
def test_a_damaged_file_gives_sound_series_or_a_message(text, edits):
    for place, length, new in edits:
        text = text[:place] + new + text[place + length :]
    try:
        contents = read(text)
    except InputError as error:
        assert str(error)
        return
    for series in contents.series:
        assert np.isfinite(series.values).all()
        assert (series.start < series.end).all()
        assert (series.start[1:] >= series.end[:-1]).all()
