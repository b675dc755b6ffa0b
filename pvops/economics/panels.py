"""The answers of the models that judge trouble, on the pages of findings and faults."""

from typing import Any

from django.http import HttpRequest

from pvops.accounts.access import actor_of
from pvops.assets.access import sees_costs
from pvops.economics.models import Judgement
from pvops.economics.services.judging import judges
from pvops.economics.services.records.trouble import kind_of, settled_answer
from pvops.maintenance.models import Fault
from pvops.monitoring.models import Finding
from pvops.sdk.host.kinds import data_kinds
from pvops.sdk.host.rendering import words
from pvops.text import Text
from pvops.web.panels import panel
from pvops.web.text import say


@panel("finding", "economics/judgement_panel.html", order=20)
def finding_answers(request: HttpRequest, finding: Finding) -> dict[str, Any] | None:
    if fault := Fault.objects.filter(finding=finding).first():
        return fault_answers(request, fault)
    return _answers(request, "finding", finding) if finding.state == Finding.State.OPEN else None


@panel("fault", "economics/judgement_panel.html", order=20)
def fault_answers(request: HttpRequest, fault: Fault) -> dict[str, Any] | None:
    return _answers(request, "fault", fault) if fault.is_open else None


def _answers(request: HttpRequest, field: str, about: Finding | Fault) -> dict[str, Any] | None:
    system = about.system
    if kind_of(about) in data_kinds() or system.needs_location or not sees_costs(actor_of(request), system):
        return None
    if settled := settled_answer(about):
        return {"settled": settled}
    stored = {one.model: one for one in Judgement.objects.filter(**{field: about})}
    answers = [
        (
            one.model,
            (kept := stored.get(one.model.name)),
            kept and words(Text.from_json(kept.answer), system.currency, say),
        )
        for one in judges()
    ]
    return {"answers": answers, "query": f"{field}={about.pk}"} if answers else None
