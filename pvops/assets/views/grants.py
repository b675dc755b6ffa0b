from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from pvops.accounts.access import actor_of
from pvops.assets import access, services
from pvops.assets.forms.systems import AcceptForm, InviteForm
from pvops.assets.models import Grant, Invitation
from pvops.assets.views.common import confirm, posted
from pvops.web.forms import attempt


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
    }
    return render(request, "assets/access.html", context)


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


@never_cache
def accept(request: HttpRequest, token: str) -> HttpResponse:
    actor = actor_of(request)
    invitation = services.find_invitation(token=token)
    if not actor.manager_ids:
        raise PermissionDenied(_("Only a manager can accept an invitation. Pass the link on to one."))
    form = AcceptForm(posted(request), actor=actor)
    if form.is_valid():
        grant = attempt(form, services.accept_invitation, actor=actor, token=token, **form.cleaned_data)
        if grant:
            return redirect(grant.system)
    names = {"name": invitation.system, "role": invitation.get_role_display().lower()}
    context = {
        "title": _("Accept an invitation"),
        "intro": _("Your organisation is invited to %(name)s as its %(role)s.") % names,
        "submit": _("Accept"),
        "form": form,
    }
    return render(request, "form.html", context)
