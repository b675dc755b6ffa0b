"""What someone who is not signed in sees behind an invitation's link, whether to an organisation or to a system."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from pvops.accounts.forms import AccountForm, AddressForm
from pvops.accounts.models import User
from pvops.accounts.services import links, people
from pvops.jobs.services.outbox import can_send
from pvops.web.forms import Form, attempt, posted


def sign_in(request: HttpRequest, user: User) -> None:
    login(request, user, backend=settings.AUTHENTICATION_BACKENDS[-1])


def welcome(
    request: HttpRequest,
    *,
    link: str,
    sender: User,
    offer: str,
    accept: Callable[..., Any],
    only_for: str = "",
    form_class: type[AccountForm] = AccountForm,
) -> HttpResponse:
    """Create an account and call `accept(user, **the form's other fields)`, which says where to go next.

    Where mail can be sent the address is proven first, so that a link can neither claim an address nor reveal one.
    """
    address = links.proven_address(link=link, proof=request.GET.get("to", ""))
    context = {"title": _("You are invited"), "intro": offer}

    def send(email: str) -> str:
        if only_for not in ("", email.lower()):
            raise ValidationError({"email": _("This invitation is for another e-mail address.")})
        links.mail_invitation(sender=sender, to=email, link=link, offer=offer)
        return email

    def join(email: str, password: str, name: str, **rest: str) -> tuple[User, Any]:
        user = people.create_user(email=email, password=password, name=name)
        return user, accept(user, **rest)

    form: Form
    if address is None and can_send():
        form = AddressForm(posted(request))
        if form.is_valid() and (sent_to := attempt(form, send, **form.cleaned_data)):
            messages.success(request, _("Open the link that we have sent to %(address)s.") % {"address": sent_to})
            return redirect(request.path)
        return render(request, "accounts/welcome.html", {**context, "form": form, "submit": _("Confirm my address")})

    form = form_class(posted(request), initial={"email": address or only_for})
    form.fields["email"].disabled = bool(address or only_for)
    if form.is_valid() and (joined := attempt(form, join, **form.cleaned_data)):
        sign_in(request, joined[0])
        return redirect(joined[1])
    return render(request, "accounts/welcome.html", {**context, "form": form, "submit": _("Create account and accept")})
