import gzip
from datetime import UTC, date, datetime

import pytest

from pvops.formats import limits
from pvops.formats.fault_history import read_fault_history
from pvops.formats.register import read_register
from pvops.formats.tables import open_tables, parse_datetime, parse_number, read_records
from pvops.text import InputError
from tests.formats.spelling import binary_workbook, read, workbook, zipped

FIELDS = {"id": ["Målepunkt-ID"], "kwp": ["Effekt"]}
LIST = 'Anleggsliste\n\nMÅLEPUNKT ID;Effekt (kW);Sted\n="707057500000000018"; 9,6 ;Bø\n'


@pytest.mark.parametrize(
    "data",
    [
        *(LIST.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac-roman", "cp850")),
        workbook({"Om": [["Les meg"]], "Liste": [[], [], ["Målepunkt-ID", "Effekt"], ["707057500000000018", 9.6]]}),
        gzip.compress(zipped({"a.csv": LIST, "__MACOSX/._a.csv": b"\x00\x05"})),
    ],
)
def test_a_list_reads_the_same_however_it_was_saved(data):
    (record,) = read_records(data, "list", FIELDS, required=["id"])
    assert (record.row, record["id"], parse_number(record["kwp"])) == (4, "707057500000000018", 9.6)


def test_a_list_without_a_required_column_names_it():
    with pytest.raises(InputError, match="no column named id"):
        list(read_records(b"Effekt;Sted\n1;x", "list", FIELDS, required=["id", "kwp"]))


def test_a_legacy_letter_far_into_a_file_is_decoded():
    data = b"name;n\n" + b"plain;1\n" * 20_000 + "Tromsø;2\n".encode("cp1252")
    assert [list(table.rows())[-1] for table in open_tables(data, "x")] == [(20_002, ["Tromsø", "2"])]


@pytest.mark.parametrize(
    ("text", "decimal", "number"),
    [("1,234", ",", 1.234), ("1,234", ".", 1234), ("−3", None, -3), ("7,07E+17", None, 7.07e17), ("n/a", None, None)],
)
def test_numbers(text, decimal, number):
    assert parse_number(text, decimal) == number


@pytest.mark.parametrize("text", ["1,2,3", "1.234.5", "1_000", "inf", "1e999", "12 kWh", "1 2"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(text)


@pytest.mark.parametrize(
    "text", ["13.5.25 14.00", "5/13/2025 2:00 PM", "tirsdag 13. mai 2025 kl. 14", "May 13th, 2025 14:00", "45790.58333"]
)
def test_dates(text):
    assert parse_datetime(text).replace(tzinfo=UTC) == datetime(2025, 5, 13, 14, tzinfo=UTC)


@pytest.mark.parametrize("text", ["01/02/2025", "30.02.2025", "2025-06-01 25:00", "12:00", ""])
def test_a_date_with_no_reading_or_two_is_refused(text):
    with pytest.raises(ValueError, match=r"not a date|either way"):
        parse_datetime(text)


def nested(depth):
    return gzip.compress(nested(depth - 1)) if depth else b"a;b"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gzip.compress(b"\n" * 25 * limits.MB), "unpacks to too much"),
        (lambda: zipped({"a.csv": b"\n" * 25 * limits.MB}), "unpacks to too much"),
        (lambda: nested(9), "too deep"),
        (lambda: b"a," * limits.LINE_CHARACTERS, "too long"),
        (lambda: b"a," * 6000, "too large"),
        (lambda: workbook({"S": '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'}), "cells"),
        (lambda: b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        (lambda: b"[" * 100_000, "not valid JSON"),
        (lambda: b"<a>" * 5000 + b"</a>" * 5000, "too deep"),
    ],
)
def test_a_file_built_to_exhaust_memory_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        read(make())


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("w+b") as file:
        file.truncate(limits.FILE_BYTES + 1)
        with pytest.raises(InputError, match="200 MB"):
            read(file)


def test_a_row_of_units_joins_the_headings_of_any_list():
    history = "reference;reported;cost;lost energy\n;;EUR;{}\nK1;45364;120;2\nYhteensä;;120;2\n"
    [entry], _ = read_fault_history(history.format("kWh").encode(), "faults")
    expected = {"reference": "K1", "reported_at": date(2024, 3, 13), "repair_cost": 120, "currency": "EUR"}
    assert entry.values == expected | {"lost_kwh": 2}
    [entry], _ = read_fault_history(history.format("MWh").encode(), "faults")
    assert "in kWh" in str(entry.problems[0].message)


def test_a_binary_workbook_is_read_with_its_dates_letters_and_row_numbers():
    rows = [["Låven"], [], ["Tid", "Produksjon (kWh)"], [45809.5, 1.125], [45809.5 + 1 / 24, 2.0]]
    [series] = read(binary_workbook(rows), timezone="UTC").series
    noon = datetime(2025, 6, 1, 12, tzinfo=UTC).timestamp()
    assert ((series.start - noon).tolist(), series.values.tolist()) == ([0, 3600], [1.125, 2])
    with pytest.raises(InputError, match=r"Row 6, .* “på ferie” is not a number"):
        read(binary_workbook([*rows, [45809.5 + 2 / 24, "på ferie"]]), timezone="UTC")
    with pytest.raises(InputError, match="damaged"):
        read(binary_workbook(rows)[:700])


def test_a_reference_that_was_saved_as_a_number_names_the_same_system():
    entries, _ = read_register(b"```\nreference,kwp\n50.0,6\n50.10,6\n```\n", "fleet")
    assert [entry.values["reference"] for entry in entries] == ["50", "50.10"]
