"""Choosing a new password by a link that is sent by e-mail."""

from typing import Any

from axes.utils import reset as forget_failed_sign_ins
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import PasswordResetConfirmView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pvops.accounts.forms import AddressForm, NewPasswordForm
from pvops.accounts.services import people
from pvops.jobs.services.outbox import can_send
from pvops.web.forms import posted


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    if not can_send():
        return render(request, "accounts/no_mail.html")
    form = AddressForm(posted(request))
    if form.is_valid():
        people.send_password_link(**form.cleaned_data)
        messages.success(request, _("If that address has an account, a link is on its way to it."))
        return redirect("accounts:sign_in")
    context = {
        "title": _("Forgotten password"),
        "intro": _("We will send you a link for choosing a new one."),
        "submit": _("Send the link"),
        "form": form,
        "cancel_url": reverse("accounts:sign_in"),
    }
    return render(request, "form.html", context)


class Reset(PasswordResetConfirmView):
    template_name = "accounts/reset.html"
    title = gettext_lazy("Choose a new password")
    form_class = NewPasswordForm
    success_url = reverse_lazy("accounts:sign_in")

    def form_valid(self, form: Any) -> HttpResponse:
        forget_failed_sign_ins(username=form.user.email)
        messages.success(self.request, _("Your password is changed. Sign in with the new one."))
        return super().form_valid(form)
