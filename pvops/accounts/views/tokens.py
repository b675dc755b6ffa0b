"""API tokens."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from pvops.accounts.access import actor_of
from pvops.accounts.forms import TokenForm
from pvops.accounts.models import ApiToken
from pvops.accounts.services import people
from pvops.web.confirm import confirm
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate


def index(request: HttpRequest) -> HttpResponse:
    tokens = ApiToken.objects.visible_to(actor_of(request))
    page = paginate(request, tokens.select_related("membership__user", "membership__organisation"))
    return render(request, "accounts/tokens.html", {"page": page})


@never_cache
def create(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    form = TokenForm(posted(request), actor=actor)
    if form.is_valid() and (made := attempt(form, people.create_token, actor=actor, **form.cleaned_data)):
        # No redirect, since the secret would have to be stored to survive one.
        token, secret = made
        shown = {"token": token, "secret": secret, "base_url": settings.BASE_URL}
        return render(request, "accounts/token_created.html", shown)
    context = {
        "title": _("New API token"),
        "submit": _("Create token"),
        "form": form,
        "cancel_url": reverse("accounts:tokens"),
    }
    return render(request, "form.html", context)


def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    token = get_object_or_404(ApiToken.objects.visible_to(actor), pk=pk)
    return confirm(
        request,
        lambda: people.revoke_token(actor=actor, token=token),
        title=_("Revoke %(name)s?") % {"name": token},
        intro=_("Whatever uses this token stops working at once. This cannot be undone."),
        submit=_("Revoke"),
        back=reverse("accounts:tokens"),
        done=_("The token is revoked."),
    )
