"""The list of agreements, and one agreement with its notice and exclusions."""

from functools import partial

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import actor_of
from pvops.agreements import access
from pvops.agreements.forms import ExclusionForm
from pvops.agreements.models import Agreement, Exclusion, Version
from pvops.agreements.services import charges, exclusions, lifecycle, statements, wording
from pvops.agreements.services.layout import show
from pvops.agreements.views.terms import version_context
from pvops.assets.models import Grant, Role
from pvops.web.confirm import confirm
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate


def agreement_list(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    offers = Version.objects.filter(agreement=OuterRef("pk"), state=Version.State.OFFERED)
    rows = Agreement.objects.visible_to(actor).select_related("installer", "owner").annotate(on_offer=Exists(offers))
    search, state = request.GET.get("q", "").strip(), request.GET.get("state", "")
    if search:
        rows = rows.filter(
            Q(name__icontains=search) | Q(owner__name__icontains=search) | Q(installer__name__icontains=search)
        )
    context = {
        "page": paginate(request, rows.filter(state=state) if state else rows),
        "search": search,
        "state": state,
        "states": Agreement.State.choices,
        "may_offer": Grant.objects.filter(role=Role.INSTALLER, organisation__in=actor.manager_ids).exists(),
    }
    return render(request, "agreements/list.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    actor, agreement = actor_of(request), get_agreement(request, pk)
    versions = agreement.versions.visible_to(actor)
    shown = agreement.current_version() or versions.latest("number")
    page = paginate(request, agreement.statements.defer("content"), 12)
    context = version_context(request, shown) | {
        "versions": versions.reverse(),
        "pending": versions.pending().first(),
        "notice_by": lifecycle.notice_deadline(agreement),
        "page": page,
        "statements": [(wording.name_days(one.first_day, one.last_day), one) for one in page],
        "periods": [(period, wording.name_period(period)) for period in statements.open_periods(agreement)],
        "exclusions": agreement.exclusions.select_related("system")[:20],
        "may_write": bool(actor.writer_ids & {agreement.owner_id, agreement.installer_id}),
    }
    if agreement.first_day and access.is_installer(actor, agreement):
        context["margin"] = charges.margin(actor=actor, agreement=agreement)
    with timezone.override(agreement.zone):
        return render(request, "agreements/agreement.html", context)


def notice(request: HttpRequest, pk: int) -> HttpResponse:
    agreement = get_agreement(request, pk)
    access.managed_party(actor_of(request), agreement)
    try:
        intro = _("The agreement's last day will be %s.") % show(lifecycle.last_day_after_notice(agreement))
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect(agreement)
    give = partial(lifecycle.give_notice, actor=actor_of(request), agreement=agreement)
    back = agreement.get_absolute_url()
    return confirm(request, give, title=_("Give notice?"), intro=intro, submit=_("Give notice"), back=back)


def exclude(request: HttpRequest, pk: int) -> HttpResponse:
    actor, agreement = actor_of(request), get_agreement(request, pk)
    access.require_writer(actor, agreement)
    with timezone.override(agreement.zone):
        form = ExclusionForm(posted(request), agreement=agreement)
        if form.is_valid():
            attempt(form, exclusions.exclude, actor=actor, agreement=agreement, **form.cleaned_data)
            if not form.errors:
                return redirect(agreement)
        context = {
            "title": _("Exclude downtime"),
            "intro": _("Both parties see it, and the statement lists it. Times are in %s.") % agreement.timezone,
            "form": form,
            "cancel_url": agreement.get_absolute_url(),
        }
        return render(request, "form.html", context)


def remove_exclusion(request: HttpRequest, pk: int) -> HttpResponse:
    exclusion = get_object_or_404(Exclusion.objects.visible_to(actor_of(request)), pk=pk)
    agreement = exclusion.agreement
    access.require_writer(actor_of(request), agreement)
    return confirm(
        request,
        partial(exclusions.remove, actor=actor_of(request), exclusion=exclusion),
        title=_("Remove this exclusion?"),
        intro=f"{exclusion}, {exclusion.system}",
        submit=_("Remove"),
        back=agreement.get_absolute_url(),
    )


def get_agreement(request: HttpRequest, pk: int) -> Agreement:
    return get_object_or_404(Agreement.objects.visible_to(actor_of(request)), pk=pk)
