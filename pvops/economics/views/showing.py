"""A saved run's figures, inputs and tables, for its page and for spreadsheets."""

from typing import Any

from django.http import Http404, HttpResponse
from django.utils.text import slugify
from django.utils.translation import gettext as _

from pvops.charts.results import amount, draw_chart, draw_table
from pvops.economics.forms.runs import ORIGINS
from pvops.economics.models import Run
from pvops.sdk.host.rendering import words
from pvops.sdk.results import Result
from pvops.text import Text
from pvops.web.downloads import csv_file
from pvops.web.text import DASH, say

LEADING_FIGURES, SHOWN_NUMBERS = 6, 12


def said(run: Run, text: Text | dict[str, Any] | str | None) -> str:
    return words(Text.from_json(text) if isinstance(text, dict) else text or "", run.currency, say)


def page_of(run: Run, result: Result) -> dict[str, Any]:
    tables = {table.name: table for table in result.tables}
    figures = [
        {
            "label": said(run, one.label),
            "value": None if one.value is None else say(amount(one.value, grouped=bool(one.unit))),
            "unit": said(run, one.unit),
            "absent": said(run, one.absent) or _("There is none"),
        }
        for one in result.figures
    ]

    def speak(text: Text | str) -> str:
        return said(run, text)

    return {
        "headline": speak(result.headline),
        "proposal": said(run, result.proposal),
        "fix_by": result.fix_by,
        "charts": [draw_chart(chart, tables[chart.table], speak) for chart in result.charts],
        "figures": figures[:LEADING_FIGURES],
        "more_figures": figures[LEADING_FIGURES:],
        "tables": [(speak(table.title), draw_table(table, speak)) for table in result.tables],
        "notes": [speak(note) for note in result.notes],
        "inputs": [
            (speak(one["label"]), _value(run, one), one["origin"], ORIGINS[one["origin"]]) for one in run.inputs
        ],
    }


def _value(run: Run, one: dict[str, Any]) -> str:
    value = one["value"]
    if one["choice"] or value is None or isinstance(value, str):
        return said(run, one["choice"] or value) or DASH
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    numbers, unit = value if isinstance(value, list) else [value], said(run, one["unit"])
    if len(numbers) > SHOWN_NUMBERS:
        return _("%(count)s values") % {"count": len(numbers)}
    return f"{'; '.join(say(amount(each, grouped=bool(unit))) for each in numbers)} {unit}".strip()


def table_csv(run: Run, number: int) -> HttpResponse:
    """Table `number`, counted from 1. Numbers keep all their digits."""
    if run.result is None or not 1 <= number <= len(run.result.tables):
        raise Http404
    table = run.result.tables[number - 1]
    head = [f"{one.name} ({unit})" if (unit := said(run, one.unit)) else one.name for one in table.columns]
    rows = ([said(run, cell) if isinstance(cell, Text | str) else cell for cell in row] for row in table.rows)
    return csv_file(f"{run.model}-{slugify(table.name)}.csv", [head, *rows])
