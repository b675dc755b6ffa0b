"""First start, signing in, and one's own account."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_safe

from pvops import datadir
from pvops.accounts.access import actor_of
from pvops.accounts.forms import PasswordForm, ProfileForm, SetupForm, SignInForm
from pvops.accounts.models import Notification
from pvops.accounts.services import people
from pvops.accounts.services.setup import setup_key
from pvops.accounts.views.newcomers import sign_in
from pvops.jobs.services.outbox import can_send
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm
    redirect_authenticated_user = True

    def get_context_data(self, **kwargs: object) -> dict[str, object]:
        return super().get_context_data(**kwargs, needs_setup=setup_key() is not None, is_demo=datadir.is_demo())


@login_not_required
@sensitive_post_parameters()
def setup(request: HttpRequest, key: str) -> HttpResponse:
    expected = setup_key()
    if expected is None:
        messages.info(request, _("This installation is already set up."))
        return redirect("accounts:sign_in")
    if not constant_time_compare(key, expected):
        raise Http404
    form = SetupForm(posted(request))
    if form.is_valid() and (user := attempt(form, people.create_administrator, **form.cleaned_data)):
        sign_in(request, user)
        return redirect("/")
    context = {
        "title": _("Welcome to pvops"),
        "intro": _("Create your account. You will be the administrator, and can invite others later."),
        "submit": _("Create account"),
        "form": form,
    }
    return render(request, "form.html", context)


def profile(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    # Signing in elsewhere changes the row, and is no reason to refuse.
    form = ProfileForm(posted(request), instance=actor.user, record=None)
    if form.is_valid() and attempt(form, people.update_profile, actor=actor, **form.cleaned_data) is not None:
        messages.success(request, _("Saved."))
        return redirect("accounts:profile")
    return render(request, "accounts/profile.html", {"title": _("Your account"), "form": form})


@sensitive_post_parameters()
def change_password(request: HttpRequest) -> HttpResponse:
    form = PasswordForm(actor_of(request).user, posted(request))
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is changed, and your other devices are signed out."))
        return redirect("accounts:profile")
    context = {"title": _("Change password"), "form": form, "cancel_url": reverse("accounts:profile")}
    return render(request, "form.html", context)


@require_safe
def message_list(request: HttpRequest) -> HttpResponse:
    page = paginate(request, Notification.objects.visible_to(actor_of(request)))
    return render(request, "accounts/messages.html", {"page": page, "can_send": can_send()})
