import csv
import io
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.formats import read_file, write_table
from pvops.formats.tables.records import quote_formula, unquote_formula
from pvops.solar.series import Quantity, Series
from pvops.web.downloads import csv_file, csv_line

texts = st.text("a=+-@＝;,'\" \t\r\n", max_size=8)
seeded = settings(derandomize=True, deadline=None, max_examples=400, database=None)


def formulas(text, separator):
    cells = (cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row)
    return [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@＝"))]


@seeded
@given(texts)
@pytest.mark.parametrize("separator", ",;")
def test_no_text_becomes_a_formula_whichever_separator_the_spreadsheet_expects(separator, text):
    assert not formulas(csv_line(["first", text, "last"]), separator)


@seeded
@given(texts)
def test_guarded_text_reads_back_as_it_was(text):
    assert unquote_formula(quote_formula(text)) == text


def test_numbers_dates_and_unknowns_keep_their_meaning():
    response = csv_file("å.csv", [[-1.5, Decimal("-2.50"), date(2026, 12, 21), None, "Sør-Aurdal; 2-4"]])
    assert response.text == '\ufeff"-1.5","-2.50","2026-12-21","","Sør-Aurdal; 2-4"\r\n'
    assert response["Content-Type"] == "text/csv; charset=utf-8"
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''%C3%A5.csv"


def test_an_inverters_name_is_no_formula_in_a_table_of_readings():
    table = write_table([Series.regular(Quantity.PRODUCTION, "roof;=1+1", 0, 3600, np.ones(5))], "UTC")
    assert not formulas(table.decode(), ";")
    assert [series.component for series in read_file(table, "readings.csv").series] == ["roof;=1+1"]
