"""An issued statement as PDF and as CSV."""

import csv
from datetime import date

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from pvops.agreements.layout import Amount, Cell, show, tables
from pvops.agreements.models import Statement
from pvops.web.pdf import Document

FORMULA_STARTS = ("=", "+", "-", "@", "\N{FULLWIDTH EQUALS SIGN}", "＋", "－", "＠")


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
    """A row for each value. Numbers have a decimal point and dates follow ISO 8601, in every language."""
    disposition = content_disposition_header(True, f"statement-{statement}.csv") or "attachment"
    response = HttpResponse(content_type="text/csv; charset=utf-8", headers={"Content-Disposition": disposition})
    response.write("\N{BYTE ORDER MARK}")  # without it, Excel misreads æ, ø and å
    writer = csv.writer(response, quoting=csv.QUOTE_ALL)

    def write(section: str, item: Cell, column: str, value: Cell) -> None:
        unit = value.unit if isinstance(value, Amount) else ""
        writer.writerow(map(_cell, (section, item, column, value, unit)))

    writer.writerow(["section", "item", "column", "value", "unit"])
    period = [(_("First day"), statement.first_day), (_("Last day"), statement.last_day)]
    for label, value in [(_("Number"), f"#{statement}"), *_particulars(statement), *period]:
        write(_("Statement"), label, "", value)
    for table in tables(statement.figures):
        for item, *values in table.rows:
            for column, value in zip(table.head[1:], values, strict=True):
                write(table.title, item, column, value)
        for note in table.notes:
            write(table.title, _("Note"), "", note)
    return response


def _particulars(statement: Statement) -> list[tuple[str, Cell]]:
    figures = statement.figures
    return [
        (_("Agreement"), figures.agreement_name),
        (_("Installer"), figures.installer_name),
        (_("Owner"), figures.owner_name),
        (_("Issued"), statement.issued_at.astimezone(statement.agreement.zone).date()),
    ]


def _cell(value: Cell) -> str:
    if isinstance(value, Amount):
        return "" if value.value is None else f"{value.value:z.{value.decimals}f}"
    if isinstance(value, date):
        return value.isoformat()
    # A spreadsheet that splits on semicolons or line breaks would start a cell in the middle of the text.
    parts = " ".join((value or "").split()).split(";")
    return ";".join(f"'{part}" if part.lstrip(' "').startswith(FORMULA_STARTS) else part for part in parts)
