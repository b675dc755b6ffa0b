from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import yesno
from django.utils import timezone
from django.utils.formats import localize
from django.views.decorators.http import require_safe

from pvops.accounts.access import actor_of
from pvops.assets import history
from pvops.assets.models import System
from pvops.web.lists import paginate
from pvops.web.text import DASH


@require_safe
def changes(request: HttpRequest, pk: int) -> HttpResponse:
    reader = history.reader_of(actor_of(request), pk)
    page = paginate(request, history.index(reader), 30)
    system = System.objects.filter(pk=pk).first()
    last_known = system or System.history.filter(id=pk).latest()
    with timezone.override(last_known.timezone):
        entries = [
            (entry, [(each.label, _shown(each.old, each), _shown(each.new, each)) for each in entry.changes])
            for entry in history.entries(reader, page)
        ]
        context = {"system": system, "name": last_known.name, "tab": "history", "page": page, "entries": entries}
        return render(request, "assets/history.html" if system else "assets/history_of_deleted.html", context)


def _shown(value: Any, change: history.FieldChange) -> str:
    if value is None:
        return DASH
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, bool):
        return str(yesno(value))
    if isinstance(value, datetime):
        value = timezone.localtime(value)
    if isinstance(value, float | Decimal | date):
        return str(localize(value))
    return str(change.choices.get(value, value) if change.choices else value)
