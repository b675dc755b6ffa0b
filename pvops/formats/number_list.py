"""One column of numbers from a file, for a model's list parameter."""

from pvops.formats.tables import decimal_mark, fold, open_tables, parse_number
from pvops.formats.tables.numbers import is_number
from pvops.text import InputError


def read_numbers(data: bytes, name: str, heading: str, *, only_that: bool = False) -> list[float]:
    """The column with that heading, or else the only column of numbers."""
    rows = next((list(table.rows()) for table in open_tables(data, name)), [])
    if not rows:
        raise InputError("{name} holds no numbers.", name=name)
    headings = [] if any(map(is_number, rows[0][1])) else rows.pop(0)[1]
    places = [place for place, one in enumerate(headings) if fold(one) == fold(heading)]
    if not places and not only_that and rows:
        places = [place for place, cell in enumerate(rows[0][1]) if is_number(cell)]
    if len(places) != 1 or not rows:
        raise InputError("{name} needs one column of numbers, or one named {heading}.", name=name, heading=heading)
    cells = {row: "".join(values[places[0] : places[0] + 1]) for row, values in rows}
    mark = decimal_mark(cells.values())
    # A blank row would move every later value to the wrong hour.
    if bad := [row for row in range(min(cells), max(cells) + 1) if not is_number(cells.get(row, ""))]:
        raise InputError("{name}, row {row}: there is no number.", name=name, row=bad[0])
    return [parse_number(cell, mark) or 0.0 for cell in cells.values()]
