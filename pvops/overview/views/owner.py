"""What owners see first: the answer for each of their systems."""

from collections import Counter
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from pvops.accounts.access import Actor, actor_of
from pvops.analysis.performance import Performance
from pvops.assets.models import Grant, Role, System
from pvops.monitoring.models import Finding, Status, Summary
from pvops.monitoring.services.store import read_performances
from pvops.monitoring.views import price
from pvops.overview.services import fleet
from pvops.overview.services.answer import Answer
from pvops.overview.services.status import UNCHECKED, Standing
from pvops.tariffs.models import Tariff

MOST_ANSWERED = 12  # Someone with more systems gets the home page of a fleet.
MOST_STEPS = 3


def owns_all(actor: Actor, total: int) -> bool:
    """Whether the actor is the owner of each of the few systems in sight."""
    return 0 < total <= MOST_ANSWERED and total == _owned(actor).values("system").distinct().count()


def home(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    systems = list(fleet.worst_first(actor))
    standings = {system.pk: Standing.of(system) for system in systems}
    counts = Counter(standing.status for standing in standings.values())
    performances = read_performances(system.pk for system in systems)
    priced = set(Tariff.objects.filter(system__in=systems).values_list("system", flat=True))
    answers = {
        one.pk: Answer.of(
            one, one.summary, standings[one.pk], performances[one.pk], priced=one.pk in priced, sees_costs=True
        )
        for one in systems
        if one.pk in performances
    }
    year = max((one.last_day.year for one in answers.values()), default=None)
    counted = [(one, one.earned) for one in answers.values() if one.last_day.year == year and one.earned is not None]
    currencies = {one.system.currency for one, _earned in counted}
    context = {
        "rows": [(system, standings[system.pk], answers.get(system.pk)) for system in systems],
        "total": len(systems),
        "urgent": counts[Status.ATTENTION],
        "well": counts[Status.HEALTHY],
        "unchecked": sum(counts[status] for status in UNCHECKED),
        "year": year,
        "earned": round(sum(earned for _one, earned in counted)) if len(currencies) == 1 else None,
        "currency": min(currencies, default=""),
        "uncounted": len(systems) - len(counted),
        "assumed": any(one.assumed_price for one, _earned in counted),
        "can_add": bool(actor.writer_ids),
    }
    return render(request, "overview/owner_home.html", context)


def system_context(
    actor: Actor,
    system: System,
    summary: Summary,
    standing: Standing,
    performance: Performance,
    findings: list[Finding],
) -> dict[str, Any]:
    """For the top of a system's page, and its "What to do next"."""
    with_costs = System.objects.with_costs_for(actor).filter(pk=system.pk)
    tariff = list(with_costs.values_list("tariffs", flat=True)[:1])
    answer = Answer.of(system, summary, standing, performance, priced=any(tariff), sees_costs=bool(tariff))
    lasting = [one for one in findings if one.end is None]
    lasting.sort(key=lambda one: one.severity)
    return {
        "answer": answer,
        "is_owner": _owned(actor).filter(system=system).exists(),
        "steps": lasting[:MOST_STEPS],
        "step_ids": [one.pk for one in lasting[:MOST_STEPS]],
        **(price.question(system) if answer.sees_costs and not answer.priced else {}),
    }


def _owned(actor: Actor) -> QuerySet[Grant]:
    return Grant.objects.filter(organisation_id__in=actor.organisation_ids, role=Role.OWNER)
