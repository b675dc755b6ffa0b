from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from pvops.accounts.access import actor_of
from pvops.assets.access import require_edit
from pvops.monitoring.models import Finding
from pvops.monitoring.services import dismissal
from pvops.web.forms import Form, attempt, posted


class DismissForm(Form):
    reason = forms.CharField(
        label=_("Why?"),
        max_length=dismissal.LONGEST_REASON,
        help_text=_("Everyone with access to the system sees this."),
    )


def dismiss(request: HttpRequest, pk: int) -> HttpResponse:
    actor, form = actor_of(request), DismissForm(posted(request))
    finding = get_object_or_404(Finding.objects.visible_to(actor), pk=pk)
    require_edit(actor, finding.system)
    if form.is_valid():
        attempt(form, dismissal.dismiss, actor=actor, finding=finding, **form.cleaned_data)
        if not form.errors:
            return redirect(finding)
    context = {
        "title": _("Dismiss the finding"),
        "intro": _("It leaves the queue and the system's status, and later analyses do not bring it back."),
        "submit": _("Dismiss"),
        "form": form,
        "cancel_url": finding.get_absolute_url(),
    }
    return render(request, "form.html", context)


@require_POST
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    return redirect(dismissal.restore(actor=actor, finding=get_object_or_404(Finding.objects.visible_to(actor), pk=pk)))
