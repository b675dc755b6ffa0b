from typing import Any

from django.contrib import messages
from django.db.models import Count, F, Prefetch, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from pvops.accounts.access import Actor, actor_of
from pvops.assets import access, services
from pvops.assets.forms.parts import PartForm, ReplacementForm
from pvops.assets.models import Array, Equipment, Inverter, Module, Part, System
from pvops.solar import catalogue
from pvops.web.confirm import confirm
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate

ADD_TITLES = {
    Inverter: gettext_lazy("Add an inverter"),
    Array: gettext_lazy("Add an array"),
    Module: gettext_lazy("Add a module"),
    Equipment: gettext_lazy("Add an optimiser, battery or meter"),
}
CURRENT_FIRST = F("removed").desc(nulls_first=True)


@require_safe
def equipment(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = access.get_system(actor, pk)
    arrays = Array.objects.annotate(recorded=Count("modules", filter=Q(modules__removed=None)))
    arrays = arrays.select_related("replaced_by").order_by(CURRENT_FIRST, "pk")
    inverters = system.inverters.select_related("replaced_by").prefetch_related(Prefetch("arrays", arrays))
    small = system.equipment.filter(removed=None).exclude(kind=Equipment.Kind.BATTERY)
    others = small.values_list("kind").annotate(Count("pk")).order_by("kind")
    context = _tab(actor, system) | {
        "page": paginate(request, inverters.order_by(CURRENT_FIRST, "pk")),
        "batteries": system.batteries.filter(removed=None).select_related("replaced_by"),
        "others": [(Equipment.Kind(kind).label, count) for kind, count in others],
        "sees_costs": access.sees_costs(actor, system),
    }
    return render(request, "assets/equipment.html", context)


@require_safe
def other_equipment(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = access.get_system(actor, pk)
    page = paginate(request, system.equipment.select_related("replaced_by").order_by(CURRENT_FIRST, "kind", "pk"))
    return render(request, "assets/other_equipment.html", _tab(actor, system) | {"page": page})


@require_safe
def modules(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    array = get_object_or_404(Array.objects.visible_to(actor), pk=pk)
    page = paginate(request, array.modules.select_related("replaced_by").order_by(CURRENT_FIRST, "pk"))
    return render(request, "assets/modules.html", _tab(actor, array.get_system()) | {"array": array, "page": page})


def add(request: HttpRequest, pk: int, part_type: type[Part]) -> HttpResponse:
    """`pk` is that of the system, inverter or array that gets the part."""
    actor = actor_of(request)
    parents: Any = part_type._meta.get_field(part_type.PARENT).related_model
    parent = get_object_or_404(parents.objects.visible_to(actor), pk=pk)
    place = {part_type.PARENT: parent}
    blank = part_type(**place)
    access.require_edit(actor, blank.get_system())
    initial = {"model": parent.module_model, "technology": parent.technology} if part_type is Module else None
    form = PartForm(posted(request), part_type=part_type, initial=initial)
    if form.is_valid() and attempt(
        form, services.add_part, actor=actor, part_type=part_type, **place, **form.cleaned_data
    ):
        return _saved(request, blank)
    return _form_page(request, form, blank, str(ADD_TITLES[part_type]))


def edit(request: HttpRequest, pk: int, part_type: type[Part]) -> HttpResponse:
    actor = actor_of(request)
    part = _editable(actor, part_type, pk)
    form = PartForm(posted(request), part_type=part_type, record=part)
    if form.is_valid() and attempt(form, services.update_part, actor=actor, part=part, **form.changes):
        return _saved(request, part)
    intro = _("This corrects the record for its whole period. If the part was swapped for another, use Replace.")
    delete_url = reverse(f"assets:delete_{part_type._meta.model_name}", args=[pk])
    return _form_page(request, form, part, _("Edit %(name)s") % {"name": part}, intro=intro, delete_url=delete_url)


def replace(request: HttpRequest, pk: int, part_type: type[Part]) -> HttpResponse:
    actor = actor_of(request)
    part = _editable(actor, part_type, pk)
    form = ReplacementForm(posted(request), record=part)
    if form.is_valid() and attempt(form, services.replace_part, actor=actor, part=part, **form.changes):
        return _saved(request, part)
    intro = _("Describe the new part. The old one stays in the history, and still counts for the days before.")
    return _form_page(request, form, part, _("Replace %(name)s") % {"name": part}, intro=intro)


def delete(request: HttpRequest, pk: int, part_type: type[Part]) -> HttpResponse:
    actor = actor_of(request)
    part = _editable(actor, part_type, pk)
    if part.replaces:
        intro = _("This undoes the replacement: the part that it replaced is put back.")
    else:
        intro = _(
            "Delete only what was entered by mistake: the parts recorded under it go too. "
            "For a part that was taken down, enter the date when it was removed instead."
        )
    return confirm(
        request,
        lambda: services.delete_part(actor=actor, part=part),
        title=_("Delete %(name)s?") % {"name": part},
        intro=intro,
        submit=_("Delete"),
        back=_list_url(part),
    )


@require_safe
def suggestions(request: HttpRequest, kind: str) -> HttpResponse:
    query = request.GET.get("model") or request.GET.get("module_model", "")
    if kind not in ("modules", "inverters"):
        raise Http404
    found = catalogue.search_modules(query) if kind == "modules" else catalogue.search_inverters(query)
    return render(request, "assets/suggestions.html", {"found": found})


def _tab(actor: Actor, system: System) -> dict[str, Any]:
    return {"system": system, "tab": "equipment", "can_edit": access.can_edit(actor, system)}


def _editable(actor: Actor, part_type: type[Part], pk: int) -> Part:
    part = get_object_or_404(part_type.objects.visible_to(actor), pk=pk)
    access.require_edit(actor, part.get_system())
    return part


def _list_url(part: Part) -> str:
    if isinstance(part, Module):
        return reverse("assets:modules", args=[part.array_id])
    route = "assets:other_equipment" if isinstance(part, Equipment) else "assets:equipment"
    return reverse(route, args=[part.get_system().pk])


def _saved(request: HttpRequest, part: Part) -> HttpResponse:
    messages.success(request, _("Saved."))
    return redirect(_list_url(part))


def _form_page(request: HttpRequest, form: PartForm, part: Part, title: str, **more: str) -> HttpResponse:
    context = {"title": title, "form": form, "cancel_url": _list_url(part), **more}
    return render(request, "assets/part_form.html", context)
