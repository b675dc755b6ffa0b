"""Clocks, counters, questions and bad input."""

import json

import numpy as np
import pytest

from pvops.text import InputError
from tests.formats.spelling import HOURS, LIFETIME, SUN, TODAY, hourly, read, totals, utc

MADE = SUN.sum()


def column(heading, values):
    return "\n".join([f"Time,{heading}", *(f"{t},{value}" for t, value in zip(HOURS, values, strict=True))])


def spans(contents):
    (series,) = contents.series
    return list((series.end - series.start) / 3600)


@pytest.mark.parametrize("hours", [["01;02", "02;02", "02;03", "03;04"], ["01;02", "02;03", "02;03", "03;04"]])
def test_the_autumn_hour_counts_twice_however_its_ends_are_written(hours):
    rows = ["26.10.2025 {}:00;26.10.2025 {}:00;1".format(*pair.split(";")) for pair in hours]
    contents = read("\n".join(["Fra;Til;KWH 60 Forbruk", *rows]))
    assert list(contents.series[0].start) == list(utc("2025-10-25 23:00") + 3600 * np.arange(4))
    assert spans(contents) == [1] * 4


def test_days_and_months_follow_the_calendar():
    assert spans(read("Date,Yield (kWh)\n2025-03-29,5\n2025-03-30,4\n2025-04-02,6")) == [24, 23, 24]
    assert spans(read("start,production_kwh\n2025-01-31T23:00Z,5\n2025-02-28T23:00Z,4")) == [28 * 24, 31 * 24 - 1]
    assert spans(read("From,To,Yield (kWh)\n2025-01-01,2025-01-31,5\n2025-02-01,2025-02-28,4")) == [31 * 24, 28 * 24]


def test_an_absent_row_is_missing_but_a_new_resolution_is_followed():
    minutes = [*range(0, 300, 60), *range(420, 1500, 60), *range(1500, 1800, 15)]
    rows = [f"{np.datetime64('2025-06-01') + np.timedelta64(minute, 'm')}Z,1" for minute in minutes]
    assert spans(read("\n".join(["start,production_kwh", *rows]))) == [1] * 23 + [0.25] * 20


def test_hours_numbered_to_24_mark_the_end():
    contents = read("\n".join(["Dato;Time;Forbruk (kWh)", *(f"13.06.2025;{hour};1,5" for hour in range(1, 25))]))
    assert (contents.series[0].start[0], contents.understood["stamp"]) == (utc("2025-06-12 22:00"), "end")


def test_energy_in_the_skipped_spring_hour_is_kept_and_noted():
    contents = read("\n".join(["Start,Import (kWh)", *(f"2025-03-30 0{hour}:00,1" for hour in range(6))]))
    assert totals(contents) == {"import": 6}
    assert "skips in spring" in str(contents.notes)


NIGHT = (HOURS.hour < 4) & (HOURS.day > 13)
COUNTERS = {
    "unnamed": ("Production (kWh)", LIFETIME, MADE),
    "unnamed and daily": ("Production (kWh)", TODAY, MADE),
    "no counter, although called total": ("Total production (kWh)", SUN, MADE),
    "zero overnight": ("Total yield (kWh)", np.where(NIGHT, 0, LIFETIME), MADE),
    "zero at both ends": ("Total yield (kWh)", [0, 0, *LIFETIME[2:-1], 0], MADE),
    "one dip": ("Total yield (kWh)", LIFETIME - 140 * (np.arange(72) == 36), MADE),
    "one spike": ("Total yield (kWh)", LIFETIME + 9000 * (np.arange(72) == 36), MADE),
    "a new meter": ("Total yield (kWh)", LIFETIME - 5000 * (np.arange(72) >= 36), MADE - SUN[36]),
    "from kWh to MWh": ("Total yield (kWh)", [kwh if kwh < 1000 else kwh / 1000 for kwh in LIFETIME - 4050], MADE),
    "yesterday's total after midnight": ("Yield today (kWh)", np.where(NIGHT, np.roll(TODAY, 4), TODAY), MADE),
    "a daily counter that drops out": ("Yield today (kWh)", TODAY * (np.arange(72) != 36), MADE),
    "negative at night": ("PV power (W)", np.where(SUN > 0, SUN * 1000, -120), MADE),
}


@pytest.mark.parametrize("case", COUNTERS)
def test_counters_and_their_faults(case):
    heading, values, expected = COUNTERS[case]
    assert totals(read(column(heading, values))) == pytest.approx({"production": expected})


@pytest.mark.parametrize(
    ("text", "key", "answer", "expected"),
    [
        ("Start,Yield (kWh)\n08/05/2025 11:00,2\n08/05/2025 12:00,1", "date_order", "day_first", {"production": 3}),
        ("Date,Energy (kWh)\n2025-06-01,2\n2025-06-02,1", "quantity", "export", {"export": 3}),
        ("Date,Yield\n2025-06-01,2000\n2025-06-02,1000", "unit", "Wh", {"production": 3}),
        ("Date;Yield (Wh)\n2025-06-01;2.500\n2025-06-02;1.500", "decimal", ",", {"production": 4}),
        ("Date,Total yield (kWh)\n2025-06-01,20\n2025-06-02,30", "kind", "counter", {"production": 10}),
        ("Time,Yield (kWh)\n11:00,2\n12:00,1", "date", "2025-06-01", {"production": 3}),
        ("Time,PV power (kW)\n2025-06-01 12:00,4", "minutes", 15, {"production": 1}),
        ("Date,Yield (kWh)\n2025-06-01,-20\n2025-06-02,-3", "sign", -1, {"production": 23}),
        (hourly("Time,Yield (kWh)", "{t},{sun}\n{t},0.5"), "duplicates", "sum", {"production": MADE + 36}),
        ("Målepunkt-ID;Dato;Produksjon kWh\n1;2025-06-01;2\n2;2025-06-01;3", "meter", "2", {"export": 3}),
        ("Date,Yield (kWh),Solar (kWh)\n2025-06-01,2,30", "skip", "true", {"production": 2}),
    ],
)
def test_what_cannot_be_settled_is_asked_and_the_answer_settles_it(text, key, answer, expected):
    contents = read(text, ask=True)
    (question,) = contents.questions
    assert (question.key, contents.series) == (key, [])
    with pytest.raises(InputError) as refusal:
        read(text)
    assert refusal.value.text == question.text

    remembered = json.loads(json.dumps(question.answered(None, answer)))
    assert totals(read(text, mapping=remembered)) == pytest.approx(expected)


def test_columns_are_shown_as_understood_and_can_be_corrected():
    text = hourly("Time,Yield (kWh),Shed", "{t},{sun},{watts}")
    shown = json.loads(json.dumps(read(text).to_json()))["columns"]
    assert [(each["name"], each["quantity"], each["unit"], each["skip"]) for each in shown] == [
        ("Yield (kWh)", "production", "kWh", False),
        ("Shed", None, None, True),
    ]
    columns = {"Yield (kWh)": {"skip": True}, "shed": {"quantity": "production", "component": "b", "unit": "W"}}
    contents = read(text, mapping={"columns": columns, "stamp": "end", "timezone": "UTC+01:00"})
    assert totals(contents) == pytest.approx({"production b": MADE})
    assert contents.series[0].end[0] == utc("2025-06-12 23:00")


def test_the_files_inverter_is_matched_to_the_systems():
    text = hourly("Time,Inverter SN,Yield (kWh),PV2 voltage (V)", "{t},110F,{sun},300")
    assert set(totals(read(text, inverters=["roof"]))) == {"production roof", "dc_voltage roof/2"}
    (question,) = read(text, inverters=["a", "b"], ask=True).questions
    answered = read(text, inverters=["a", "b"], mapping=question.answered(None, "b"))
    assert set(totals(answered)) == {"production b", "dc_voltage b/2"}


GOOD = "start,production_kwh\n2025-06-01T10:00Z,1\n2025-06-01T11:00Z,2\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (GOOD + "2025-06-01T12:00Z,lots", {}, "Row 4, column “production_kwh”: “lots”"),
        (GOOD + "2025-06-01T12:00Z,inf", {}, "Row 4, column “production_kwh”"),
        (GOOD + "\n2025-06-31T12:00Z,3", {}, "Row 5, column “start”"),
        (GOOD + "2025-06-01T12:00Z,3,5", {}, "Row 4 does not fit"),
        ("start,production_kwh\nsoon,1", {}, "Row 2, column “start”"),
        ("start,end,production_kwh\n2025-06-01T10:00Z,2025-06-01T09:00Z,1", {}, "Row 2: the end"),
        (hourly("start,temp_air", "{t},290"), {}, "Check the unit"),
        (hourly("start,production_kwh", "{t},---"), {}, "no readings"),
        (hourly("start,prodution_kwh", "{t},{sun}"), {}, "prodution_kwh"),
        ("", {}, "is empty"),
        (b"%PDF-1.7 ...", {}, "not a table"),
        (b"\x1f\x8b\x08\x00cut", {}, "damaged"),
        ('{"a": [1,\n}', {}, "line 2"),
        (GOOD, {"timezone": "Oslo"}, "not a known time zone"),
        (GOOD, {"quantity": "wind"}, "quantity must be"),
        (GOOD, {"mapping": {"stmap": "end"}}, "stmap"),
        (GOOD, {"mapping": {"columns": {"production_kwh": {"unit": "litre"}}}}, "litre"),
    ],
)
def test_bad_input_is_refused_with_its_cause(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("heading", "answers", "expected"),
    [
        ("Spotpris (øre/kWh)", {"currency": "NOK"}, ("NOK", 0.45)),
        ("Spotpris NO1 (øre/kWh)", {}, ("NOK", 0.45)),
        ("Price NO1 (ct/kWh)", {"currency": "EUR"}, ("EUR", 0.45)),
        ("NO1 Price (EUR)", {"unit": "/MWh"}, ("EUR", 0.045)),
        ("Price", {"unit": "cent/kWh", "currency": "SEK"}, ("SEK", 0.45)),
    ],
)
def test_a_price_is_asked_only_what_its_heading_leaves_open(heading, answers, expected):
    text, mapping = f"start;{heading}\n2025-06-01T10:00Z;45\n2025-06-01T11:00Z;40\n", None
    for key, answer in answers.items():
        [question] = read(text, mapping=mapping, ask=True).questions
        assert (question.key, answer in question.choices) == (key, True)
        mapping = question.answered(mapping, answer)
    [series] = read(text, mapping=mapping).series
    assert (series.currency, series.values[0]) == expected


ROWS = '[{"start": "2025-06-01T10:00Z", "production_kwh": 1}, {"start": "2025-06-01T11:00Z", "production_kwh": 2}]'


@pytest.mark.parametrize(
    "text",
    [
        f"```csv\n{GOOD}```\n",
        f"```json\n{ROWS}\n```",
        f"// exported today\n{ROWS}",
        '{"start": "2025-06-01T10:00Z", "end": "2025-06-01T12:00Z", "production_kwh": 3}',
        "site,start,production_kwh\n,2025-06-01T10:00Z,1\nBarn,2025-06-01T11:00Z,2\nn/a,2025-06-01T12:00Z,0",
        "start,production_kwh,Vacation\n2025-06-01T10:00Z,1,0\n2025-06-01T11:00Z,2,1",
    ],
)
def test_what_surrounds_the_readings_changes_nothing(text):
    assert totals(read(text)) == {"production": 3}
