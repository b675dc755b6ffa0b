"""One search for systems, equipment, faults, work and agreements. Every word must fit, in any order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.core.paginator import Paginator
from django.db.models import Case, Q, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from pvops.accounts.access import Actor, actor_of
from pvops.agreements.models import Agreement
from pvops.assets.models import Equipment, Grant, Inverter, Module, Role, System
from pvops.maintenance.models import Fault, WorkOrder
from pvops.overview.services.words import holds, numbered, words_in
from pvops.web.lists import paginate

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

PER_KIND = 10
LONGEST = 200
SHORTEST_ID = 4  # A house number would fit many metering point ids.


@dataclass(frozen=True)
class Hit:
    title: str
    url: str
    details: tuple[object, ...]


@dataclass(frozen=True)
class Kind:
    label: "StrOrPromise"
    find: Callable[[Actor, list[str]], QuerySet[Any]]
    show: Callable[[Any], Hit]


def _all_of(words: list[str], *fields: str) -> Q:
    return Q(*(holds(word, *fields) for word in words))


def _systems(actor: Actor, words: list[str]) -> QuerySet[System]:
    systems = System.objects.visible_to(actor)
    for word in words:
        owned = Grant.objects.filter(holds(word, "organisation__name"), role=Role.OWNER).values("system_id")
        own = holds(word, "name", "address", "postcode", "municipality", "reference")
        if len(word) >= SHORTEST_ID:
            own |= Q(metering_point_id__contains=word)
        systems = systems.filter(own | Q(pk__in=owned))
    whole = holds(" ".join(words), "name", "address", "reference", lookup="iexact")
    return systems.order_by(Case(When(whole, then=0), default=1), "name", "pk")


def _parts(model: Any) -> Callable[[Actor, list[str]], QuerySet[Any]]:
    def find(actor: Actor, words: list[str]) -> QuerySet[Any]:
        parts = model.objects.visible_to(actor).filter(_all_of(words, "serial", "model"))
        return parts.select_related(model.SYSTEM_PATH).order_by("serial", "pk")

    return find


def _faults(actor: Actor, words: list[str]) -> QuerySet[Fault]:
    fitting = _all_of(words, "description", "system__name") | numbered(" ".join(words))
    return Fault.objects.visible_to(actor).filter(fitting).select_related("system").defer("evidence")


def _work(actor: Actor, words: list[str]) -> QuerySet[WorkOrder]:
    fitting = _all_of(words, "title", "system__name") | numbered(" ".join(words))
    return WorkOrder.objects.visible_to(actor).filter(fitting).select_related("system").next_first()


def _agreements(actor: Actor, words: list[str]) -> QuerySet[Agreement]:
    return Agreement.objects.visible_to(actor).filter(_all_of(words, "name", "owner__name")).select_related("owner")


def _system_hit(system: System) -> Hit:
    place = f"{system.postcode} {system.municipality}".strip()
    details = (system.address, place, system.metering_point_id, system.reference)
    return Hit(system.name, system.get_absolute_url(), details)


def _part_hit(part: Inverter | Module | Equipment) -> Hit:
    system = part.get_system()
    if isinstance(part, Module):
        url = reverse("assets:modules", args=[part.array_id])
    else:
        url = reverse("assets:equipment" if isinstance(part, Inverter) else "assets:other_equipment", args=[system.pk])
    return Hit(part.serial or str(part), url, (system.name, part.model, _("Removed") if part.removed else ""))


def _fault_hit(fault: Fault) -> Hit:
    details = (fault.system.name, fault.get_status_display(), Truncator(fault.description).chars(120))
    return Hit(f"#{fault.pk} {fault}", fault.get_absolute_url(), details)


def _work_hit(order: WorkOrder) -> Hit:
    return Hit(order.title, order.get_absolute_url(), (order.system.name, order.get_status_display(), order.date))


def _agreement_hit(agreement: Agreement) -> Hit:
    return Hit(agreement.name, agreement.get_absolute_url(), (agreement.owner.name, agreement.get_state_display()))


KINDS = {
    "systems": Kind(_("Systems"), _systems, _system_hit),
    "inverters": Kind(_("Inverters"), _parts(Inverter), _part_hit),
    "modules": Kind(_("Modules"), _parts(Module), _part_hit),
    "equipment": Kind(_("Other equipment"), _parts(Equipment), _part_hit),
    "faults": Kind(_("Faults"), _faults, _fault_hit),
    "work": Kind(_("Work orders"), _work, _work_hit),
    "agreements": Kind(_("Agreements"), _agreements, _agreement_hit),
}


@require_safe
def search(request: HttpRequest) -> HttpResponse:
    """The first few of each kind, or with `kind` all of one."""
    typed, only = request.GET.get("q", "").strip()[:LONGEST], request.GET.get("kind", "")
    words, only = words_in(typed), only if only in KINDS else ""
    groups = []
    for name, kind in KINDS.items():
        if words and only in ("", name):
            found = kind.find(actor_of(request), words)
            page = paginate(request, found) if only else Paginator(found, PER_KIND).page(1)
            if page.paginator.count:
                groups.append({"name": name, "label": kind.label, "page": page, "hits": list(map(kind.show, page))})
    return render(request, "overview/search.html", {"searched": typed, "only": only, "groups": groups})
