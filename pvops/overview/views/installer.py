"""An installer's home page: what needs attention today, what is due soon, and what is running out."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from pvops.accounts.access import Actor, actor_of
from pvops.accounts.models import Organisation
from pvops.agreements.models import Agreement
from pvops.agreements.services.lifecycle import notice_deadline
from pvops.assets.models import Warranty
from pvops.maintenance.models import WorkOrder
from pvops.overview.services import fleet
from pvops.overview.services.queue import SOON, Queue
from pvops.web.lists import paginate

SHOWN = 5
RUNNING_OUT_DAYS = 120  # A month's warning of the usual three months' notice.


def is_installer(actor: Actor) -> bool:
    return Organisation.objects.filter(pk__in=actor.organisation_ids, kind=Organisation.Kind.INSTALLER).exists()


def home(request: HttpRequest) -> HttpResponse:
    actor, today = actor_of(request), timezone.localdate()
    counts = fleet.count_by_status(actor)
    work = WorkOrder.objects.visible_to(actor).open().filter(organisation_id__in=actor.organisation_ids)
    work = work.filter(date__lte=today + SOON).select_related("system", "assignee").next_first()
    agreements, warranties = _agreements(actor), _warranties(actor)
    context = {
        "counts": list(counts.items()),
        "total": sum(counts.values()),
        "can_add": bool(actor.writer_ids),
        "today": today,
        "days": RUNNING_OUT_DAYS,
        "urgent": _queue(actor, "today"),
        "soon": _queue(actor, "soon"),
        "work": {"count": work.count(), "rows": work[:SHOWN]},
        "agreements": {"count": agreements.count(), "rows": _with_notice(agreements[:SHOWN])},
        "warranties": {"count": warranties.count(), "rows": warranties[:SHOWN]},
    }
    return render(request, "overview/installer/home.html", context)


@require_safe
def ending_agreements(request: HttpRequest) -> HttpResponse:
    page = paginate(request, _agreements(actor_of(request)))
    return _running_out(request, page=page, agreements=_with_notice(page), tab="agreements")


@require_safe
def ending_warranties(request: HttpRequest) -> HttpResponse:
    return _running_out(request, page=paginate(request, _warranties(actor_of(request))), tab="warranties")


def _running_out(request: HttpRequest, **context: Any) -> HttpResponse:
    context |= {"days": RUNNING_OUT_DAYS, "today": timezone.localdate()}
    return render(request, "overview/installer/running_out.html", context)


def _queue(actor: Actor, show: str) -> dict[str, Any]:
    queue = Queue(actor, show=show)
    count = queue.count()
    return {"count": count, "rows": queue[:SHOWN] if count else []}


def _agreements(actor: Actor) -> QuerySet[Agreement]:
    running = Agreement.objects.visible_to(actor).filter(state__in=[Agreement.State.ACCEPTED, Agreement.State.ACTIVE])
    ending = running.filter(last_day__lte=timezone.localdate() + timedelta(RUNNING_OUT_DAYS))
    return ending.select_related("owner").prefetch_related("versions").order_by("last_day", "pk")


def _with_notice(agreements: Iterable[Agreement]) -> list[tuple[Agreement, Any]]:
    """Each with the last day for giving notice, which is None unless it renews."""
    return [(agreement, notice_deadline(agreement)) for agreement in agreements]


def _warranties(actor: Actor) -> QuerySet[Warranty]:
    return (
        Warranty.objects.visible_to(actor)
        .expiring(RUNNING_OUT_DAYS)
        .select_related("system", "inverter", "array", "battery")
    )
