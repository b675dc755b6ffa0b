"""Rows of text from any file that holds a table, whatever its encoding, separator, workbook or archive.

for record in read_records(data, "fleet.xlsx", {"id": ["metering point id", "målepunkt-id"], "kwp": ["effekt"]}):
    record.row, record["id"], parse_number(record["kwp"])
"""

from pvops.formats.tables.dates import date_orders, parse_datetime, parse_stamps
from pvops.formats.tables.numbers import decimal_mark, is_missing, parse_number, parse_numbers
from pvops.formats.tables.opening import open_tables
from pvops.formats.tables.records import Record, read_records
from pvops.formats.tables.table import Cells, Table, fold

__all__ = [
    "Cells",
    "Record",
    "Table",
    "date_orders",
    "decimal_mark",
    "fold",
    "is_missing",
    "open_tables",
    "parse_datetime",
    "parse_number",
    "parse_numbers",
    "parse_stamps",
    "read_records",
]
