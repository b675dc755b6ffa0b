"""Which rows to act on: those that were ticked, or all that a list's filters match."""

from collections.abc import Callable, Iterable
from typing import Any

from django.http import QueryDict

from pvops.accounts.access import Actor
from pvops.maintenance.forms.work_orders import WorkFilter
from pvops.overview.services import fleet
from pvops.overview.services.bulk.actions import KINDS, Row
from pvops.overview.services.queue import Queue, QueueFilter


def ticked(data: QueryDict) -> list[Row]:
    """A value may hold many ids, since a form may have only a thousand fields."""
    ids = ((kind, pk) for kind in KINDS for value in data.getlist(kind) for pk in value.split())
    return list(dict.fromkeys((kind, int(pk)) for kind, pk in ids if pk.isascii() and pk.isdecimal() and len(pk) < 18))


def as_fields(rows: Iterable[Row]) -> dict[str, str]:
    """What `ticked` reads back."""
    ids: dict[str, list[str]] = {}
    for kind, pk in rows:
        ids.setdefault(kind, []).append(str(pk))
    return {kind: " ".join(some) for kind, some in ids.items()}


def matching(actor: Actor, list_name: str, query: QueryDict) -> list[Row]:
    if list_name not in _LISTS:
        return []
    form_class, find = _LISTS[list_name]
    form = form_class(query)
    found = find(actor, form) if form.is_valid() else {}
    return [(kind, pk) for kind, records in found.items() for pk in records.values_list("pk", flat=True)]


def _in_queue(actor: Actor, form: QueueFilter) -> dict[str, Any]:
    queue = Queue(actor, **form.cleaned_data)
    return {"fault": queue.faults, "finding": queue.findings}


_LISTS: dict[str, tuple[Any, Callable[[Actor, Any], dict[str, Any]]]] = {
    "queue": (QueueFilter, _in_queue),
    "systems": (fleet.FleetFilter, lambda actor, form: {"system": fleet.worst_first(actor, **form.cleaned_data)}),
    "work": (WorkFilter, lambda actor, form: {"order": form.matching(actor)}),
}
