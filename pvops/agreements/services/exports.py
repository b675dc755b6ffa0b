"""An issued statement as PDF and as CSV."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.http import HttpResponse
from django.utils.translation import gettext as _

from pvops.agreements.models import Statement
from pvops.agreements.services.layout import Amount, Cell, show, tables
from pvops.web.downloads import csv_file
from pvops.web.pdf import Document


def as_pdf(statement: Statement) -> HttpResponse:
    period = f"{show(statement.first_day)} – {show(statement.last_day)}"
    document = Document(_("Statement %s") % statement, subtitle=period, created=statement.issued_at)
    document.facts(_particulars(statement))
    for table in tables(statement.figures):
        document.heading(table.title)
        if table.rows:
            widths = [2, *[1] * (len(table.head) - 1)]
            document.table(table.head, table.shown, widths=widths, numeric=table.numeric)
        for note in table.notes:
            document.paragraph(note, muted=True)
    return document.response(f"statement-{statement}.pdf")


def as_csv(statement: Statement) -> HttpResponse:
    """A row for each value."""
    rows = ((*map(_cell, row), row[-1].unit if isinstance(row[-1], Amount) else "") for row in _values(statement))
    return csv_file(f"statement-{statement}.csv", [("section", "item", "column", "value", "unit"), *rows])


def _values(statement: Statement) -> Iterator[tuple[str, Cell, str, Cell]]:
    period = [(_("First day"), statement.first_day), (_("Last day"), statement.last_day)]
    for label, value in [(_("Number"), f"#{statement}"), *_particulars(statement), *period]:
        yield _("Statement"), label, "", value
    for table in tables(statement.figures):
        for item, *values in table.rows:
            for column, value in zip(table.head[1:], values, strict=True):
                yield table.title, item, column, value
        for note in table.notes:
            yield table.title, _("Note"), "", note


def _particulars(statement: Statement) -> list[tuple[str, Cell]]:
    figures = statement.figures
    return [
        (_("Agreement"), figures.agreement_name),
        (_("Installer"), figures.installer_name),
        (_("Owner"), figures.owner_name),
        (_("Issued"), statement.issued_at.astimezone(statement.agreement.zone).date()),
    ]


def _cell(value: Cell) -> object:
    if isinstance(value, Amount):
        return None if value.value is None else Decimal(f"{value.value:z.{value.decimals}f}")
    return value.isoformat() if isinstance(value, date) else value
