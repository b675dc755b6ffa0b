from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from pvops.accounts.access import Actor, actor_of
from pvops.accounts.forms import FounderForm
from pvops.accounts.models import User
from pvops.accounts.services.people import create_organisation
from pvops.accounts.views.newcomers import welcome
from pvops.assets import access, services
from pvops.assets.forms.systems import AcceptForm, InviteForm, RecipientForm
from pvops.assets.models import Grant, Invitation, Role, System
from pvops.assets.services.grants import offer
from pvops.jobs.services.outbox import can_send
from pvops.web.confirm import confirm
from pvops.web.forms import attempt, posted


@never_cache
def overview(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = access.get_system(actor, pk)
    form, link = InviteForm(posted(request)), None
    if form.is_bound:
        access.require_manage(actor, system)
    if form.is_valid() and (made := attempt(form, services.invite, actor=actor, system=system, **form.cleaned_data)):
        link = Invitation.link(made[1])
    context = {
        "system": system,
        "tab": "access",
        "grants": system.grants.select_related("organisation"),
        "invitations": Invitation.objects.visible_to(actor).filter(system=system),
        "can_manage": access.can_manage(actor, system),
        "managed": actor.manager_ids,
        "form": form,
        "link": link,
        "mailed_to": link and can_send() and form.cleaned_data["email"],
    }
    return render(request, "assets/access.html", context)


@never_cache
def hand_over(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = access.get_system(actor, pk)
    access.require_manage(actor, system)
    form = RecipientForm(posted(request))
    context = {
        "title": _("Hand %(name)s over to a new owner") % {"name": system.name},
        "intro": _(
            "When they accept, the present owner loses access, so first export the readings that you want to keep. "
            "They get the equipment, production, faults and history, but not earlier consumption, import, files, "
            "photos, comments or prices of repairs. The installer and the grid company keep their access."
        ),
        "submit": _("Offer the system"),
        "form": form,
        "cancel_url": reverse("assets:access", args=[pk]),
    }
    if form.is_valid() and (
        made := attempt(
            form, services.invite, actor=actor, system=system, role=Role.OWNER, hand_over=True, **form.cleaned_data
        )
    ):
        shown = {"link": Invitation.link(made[1]), "mailed_to": can_send() and made[0].email}
        return render(request, "accounts/invited.html", {**context, **shown})
    return render(request, "form.html", context)


def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    grant = get_object_or_404(Grant.objects.visible_to(actor), pk=pk)
    leaving = grant.organisation_id in actor.manager_ids
    if not leaving:
        access.require_manage(actor, grant.system)
    return confirm(
        request,
        lambda: services.withdraw(actor=actor, grant=grant),
        title=_("End access for %(name)s?") % {"name": grant.organisation},
        intro=_("Its members will no longer see %(name)s, and open invitations lapse.") % {"name": grant.system},
        submit=_("End access"),
        back=reverse("assets:access", args=[grant.system_id]),
        onward=reverse("overview:systems") if leaving else "",
    )


@require_POST
def cancel_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    invitation = get_object_or_404(Invitation.objects.visible_to(actor), pk=pk)
    services.cancel_invitation(actor=actor, invitation=invitation)
    messages.success(request, _("The link no longer works."))
    return redirect("assets:access", invitation.system_id)


@login_not_required
@never_cache
@sensitive_post_parameters()
def accept(request: HttpRequest, token: str) -> HttpResponse:
    invitation = services.find_invitation(token=token)

    def found_and_accept(user: User, organisation: str, currency: str) -> System:
        own = create_organisation(
            actor=Actor.for_user(user), name=organisation, kind=invitation.role, currency=currency
        )
        return services.accept_invitation(actor=Actor.for_user(user), token=token, organisation=own).system

    if not request.user.is_authenticated:
        return welcome(
            request,
            link=invitation.link(token),
            sender=invitation.created_by,
            offer=offer(invitation),
            accept=found_and_accept,
            form_class=FounderForm,
        )
    actor = actor_of(request)
    if not actor.manager_ids:
        raise PermissionDenied(_("Only a manager can accept an invitation. Pass the link on to one."))
    form = AcceptForm(posted(request), actor=actor)
    if form.is_valid():
        grant = attempt(form, services.accept_invitation, actor=actor, token=token, **form.cleaned_data)
        if grant:
            return redirect(grant.system)
    context = {
        "title": _("Accept an invitation"),
        "intro": offer(invitation),
        "submit": _("Accept"),
        "form": form,
    }
    return render(request, "form.html", context)
