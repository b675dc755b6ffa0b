"""Writing, offering and answering terms."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pvops.accounts.access import actor_of
from pvops.accounts.models import Organisation
from pvops.agreements import access
from pvops.agreements.forms import StartForm, TermsForm, name_field, version_fields
from pvops.agreements.models import Agreement, Template, Version
from pvops.agreements.models.agreements import shared_systems
from pvops.agreements.services import drafts, lifecycle, wording
from pvops.web.confirm import confirm
from pvops.web.forms import Form, attempt, posted
from pvops.web.lists import paginate

STEPS = {
    "offer": lifecycle.offer,
    "accept": lifecycle.accept,
    "decline": lifecycle.decline,
    "withdraw": lifecycle.withdraw,
}


def new(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    start = StartForm(request.GET or None, actor=actor)
    if not start.is_valid():
        return render(request, "agreements/start.html", {"form": start})
    installer, owner, template = (start.cleaned_data[name] for name in ("installer", "owner", "template"))
    systems = shared_systems(installer.pk, owner.pk)
    first = list(systems[:2])
    currency = first[0].currency if first else ""
    initial = (template or Template()).terms() | {
        "name": _("Service for %s") % owner,
        "systems": first if len(first) == 1 else [],
        "effective_from": first[0].today() if first else None,
    }
    form = TermsForm(posted(request), head=name_field() | version_fields(systems), initial=initial, currency=currency)
    parties = {"installer": installer, "owner": owner}
    return _edit(request, form, _("New agreement"), reverse("agreements:list"), drafts.create_agreement, **parties)


def revise(request: HttpRequest, pk: int) -> HttpResponse:
    agreement = get_object_or_404(Agreement.objects.visible_to(actor_of(request)), pk=pk)
    base, start = drafts.starting_point(agreement)
    form = _version_form(request, base, effective_from=start)
    return _edit(request, form, _("Change the terms"), agreement.get_absolute_url(), drafts.revise, agreement=agreement)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    draft = _version(request, pk)
    form = _version_form(request, draft, record=draft, effective_from=draft.effective_from)
    return _edit(request, form, _("Edit the draft"), draft.get_absolute_url(), drafts.update_draft, version=draft)


def version(request: HttpRequest, pk: int) -> HttpResponse:
    return render(request, "agreements/version.html", version_context(request, _version(request, pk)))


def version_context(request: HttpRequest, shown: Version) -> dict[str, Any]:
    actor, agreement = actor_of(request), shown.agreement
    earlier = agreement.versions.filter(state=Version.State.ACCEPTED, number__lt=shown.number).last()
    return {
        "agreement": agreement,
        "version": shown,
        "clauses": wording.describe(shown, earlier),
        "as_installer": agreement.installer_id in actor.manager_ids,
        "as_owner": agreement.owner_id in actor.manager_ids,
    }


@require_POST
def step(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    chosen, form = _version(request, pk), Form(request.POST)
    attempt(form, STEPS[name], actor=actor_of(request), version=chosen)
    for problem in form.non_field_errors():
        messages.error(request, str(problem))
    return redirect(chosen.agreement)


def discard(request: HttpRequest, pk: int) -> HttpResponse:
    draft = _version(request, pk)
    access.require_installer(actor_of(request), draft.agreement)
    return confirm(
        request,
        partial(drafts.discard, actor=actor_of(request), version=draft),
        title=_("Discard this draft?"),
        intro=draft.agreement.name,
        submit=_("Discard"),
        back=draft.get_absolute_url(),
        onward=reverse("agreements:list"),
    )


def templates(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    page = paginate(request, Template.objects.visible_to(actor).select_related("organisation"))
    return render(request, "agreements/templates.html", {"page": page, "managed": actor.manager_ids})


def new_template(request: HttpRequest) -> HttpResponse:
    mine = Organisation.objects.filter(pk__in=actor_of(request).manager_ids)
    if not mine:
        raise PermissionDenied(_("Only a manager of the organisation can do this."))
    head = name_field() | {"organisation": forms.ModelChoiceField(mine, label=_("Organisation"), empty_label=None)}
    form = TermsForm(posted(request), head=head, initial=Template().terms())
    return _edit(request, form, _("New template"), reverse("agreements:templates"), drafts.create_template)


def template(request: HttpRequest, pk: int) -> HttpResponse:
    chosen = _template(request, pk)
    initial = chosen.terms() | {"name": chosen.name}
    form = TermsForm(posted(request), head=name_field(), initial=initial, record=chosen)
    return _edit(request, form, chosen.name, reverse("agreements:templates"), drafts.update_template, template=chosen)


def delete_template(request: HttpRequest, pk: int) -> HttpResponse:
    chosen = _template(request, pk)
    return confirm(
        request,
        partial(drafts.delete_template, actor=actor_of(request), template=chosen),
        title=_("Delete the template %s?") % chosen,
        intro=_("Agreements that were made from it stay as they are."),
        submit=_("Delete"),
        back=reverse("agreements:templates"),
    )


def _edit(
    request: HttpRequest, form: TermsForm, title: str, back: str, service: Callable[..., Any], /, **more: Any
) -> HttpResponse:
    if form.is_valid() and (saved := attempt(form, service, actor=actor_of(request), **more, **form.values())):
        return redirect(back if isinstance(saved, Template) else saved)
    return render(request, "agreements/terms_form.html", {"form": form, "title": title, "cancel_url": back})


def _version_form(request: HttpRequest, base: Version, record: Version | None = None, **initial: Any) -> TermsForm:
    agreement = base.agreement
    access.require_installer(actor_of(request), agreement)
    head = version_fields(shared_systems(agreement.installer_id, agreement.owner_id))
    initial = base.terms() | {"systems": list(base.covered())} | initial
    form = TermsForm(posted(request), head=head, initial=initial, record=record, currency=agreement.currency)
    form.fields["term_months"].disabled = agreement.first_day is not None
    return form


def _version(request: HttpRequest, pk: int) -> Version:
    return get_object_or_404(Version.objects.visible_to(actor_of(request)), pk=pk)


def _template(request: HttpRequest, pk: int) -> Template:
    chosen = get_object_or_404(Template.objects.visible_to(actor_of(request)), pk=pk)
    actor_of(request).require_manager(chosen.organisation_id)
    return chosen
