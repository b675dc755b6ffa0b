"""Organisations and their members."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from pvops.accounts.access import actor_of
from pvops.accounts.forms import OrganisationForm, RoleForm
from pvops.accounts.models import MemberInvitation, Membership, Organisation
from pvops.accounts.services import people
from pvops.web.confirm import confirm
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate


def index(request: HttpRequest) -> HttpResponse:
    own = actor_of(request).user.memberships.select_related("organisation").order_by("organisation__name", "pk")
    return render(request, "accounts/organisations.html", {"page": paginate(request, own)})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    organisation = get_object_or_404(Organisation.objects.visible_to(actor), pk=pk)
    context = {
        "organisation": organisation,
        "page": paginate(request, organisation.memberships.select_related("user")),
        "invitations": MemberInvitation.objects.visible_to(actor).filter(organisation=pk),
        "manages": pk in actor.manager_ids,
    }
    return render(request, "accounts/organisation.html", context)


def create(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    form = OrganisationForm(posted(request))
    if form.is_valid() and (made := attempt(form, people.create_organisation, actor=actor, **form.cleaned_data)):
        return redirect(made)
    context = {"title": _("New organisation"), "form": form, "cancel_url": reverse("accounts:organisations")}
    return render(request, "form.html", context)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    actor.require_manager(pk)
    organisation = Organisation.objects.get(pk=pk)
    form = OrganisationForm(posted(request), instance=organisation)
    if (
        form.is_valid()
        and attempt(form, people.update_organisation, actor=actor, organisation=organisation, **form.cleaned_data)
        is not None
    ):
        messages.success(request, _("The organisation is saved."))
        return redirect(organisation)
    context = {"title": _("Edit organisation"), "form": form, "cancel_url": organisation.get_absolute_url()}
    return render(request, "form.html", context)


def change_role(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    member = get_object_or_404(Membership.objects.visible_to(actor), pk=pk)
    actor.require_manager(member.organisation_id)
    form = RoleForm(posted(request), initial={"role": member.role}, record=member)
    if (
        form.is_valid()
        and attempt(form, people.change_role, actor=actor, membership=member, **form.cleaned_data) is not None
    ):
        messages.success(request, _("The role is changed."))
        return redirect(member.organisation)
    context = {
        "title": _("Change the role of %(name)s") % {"name": member.user},
        "form": form,
        "cancel_url": member.organisation.get_absolute_url(),
    }
    return render(request, "form.html", context)


def remove_member(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    member = get_object_or_404(Membership.objects.visible_to(actor), pk=pk)
    leaving = member.user == actor.user
    if not leaving:
        actor.require_manager(member.organisation_id)
    names = {"name": member.user, "organisation": member.organisation}
    return confirm(
        request,
        lambda: people.remove_member(actor=actor, membership=member),
        title=(_("Leave %(organisation)s?") if leaving else _("Remove %(name)s from %(organisation)s?")) % names,
        intro=_("Access to its systems ends at once, also by API token. Records and their history are kept."),
        submit=_("Leave") if leaving else _("Remove"),
        back=member.organisation.get_absolute_url(),
        onward=reverse("accounts:organisations") if leaving else "",
        done=_("%(name)s is no longer a member of %(organisation)s.") % names,
    )
