"""Inviting a colleague, and joining."""

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from pvops.accounts.access import Actor, actor_of
from pvops.accounts.forms import InvitationForm
from pvops.accounts.models import MemberInvitation, Organisation
from pvops.accounts.services import invitations
from pvops.accounts.views.newcomers import welcome
from pvops.jobs.services.outbox import can_send
from pvops.web.forms import Form, attempt, posted


@never_cache
def invite(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    actor.require_manager(pk)
    organisation = Organisation.objects.get(pk=pk)
    form = InvitationForm(posted(request))
    context = {
        "title": _("Invite a colleague"),
        "intro": _("They will see every system that %(organisation)s can see.") % {"organisation": organisation},
        "submit": _("Invite"),
        "form": form,
        "cancel_url": organisation.get_absolute_url(),
    }
    if form.is_valid() and (
        made := attempt(form, invitations.invite, actor=actor, organisation=organisation, **form.cleaned_data)
    ):
        shown = {"link": MemberInvitation.link(made[1]), "mailed_to": can_send() and made[0].email}
        return render(request, "accounts/invited.html", {**context, **shown})
    return render(request, "form.html", context)


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    invitation = get_object_or_404(MemberInvitation.objects.visible_to(actor), pk=pk)
    invitations.cancel(actor=actor, invitation=invitation)
    messages.success(request, _("The link no longer works."))
    return redirect(invitation.organisation)


@login_not_required
@never_cache
@sensitive_post_parameters()
def join(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = invitations.find(secret=secret)
    offer = invitations.offer(invitation)
    if not request.user.is_authenticated:
        return welcome(
            request,
            link=invitation.link(secret),
            sender=invitation.created_by,
            offer=offer,
            only_for=invitation.email,
            accept=lambda user: invitations.accept(actor=Actor.for_user(user), secret=secret).organisation,
        )
    form = Form(posted(request))
    if form.is_valid() and attempt(form, invitations.accept, actor=actor_of(request), secret=secret) is not None:
        return redirect(invitation.organisation)
    context = {"title": _("You are invited"), "intro": offer, "submit": _("Accept"), "form": form}
    return render(request, "form.html", context)
