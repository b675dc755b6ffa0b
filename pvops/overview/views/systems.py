from datetime import timedelta
from typing import Any

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from pvops.accounts.access import actor_of
from pvops.analysis.performance import Performance
from pvops.assets import access
from pvops.assets.models import Array, System
from pvops.charts import figures, wording
from pvops.charts.heatmap import heat_map
from pvops.charts.timeline import timeline
from pvops.monitoring.models import Finding, Status, Summary
from pvops.monitoring.services.store import read_performance_for
from pvops.overview.services import fleet
from pvops.overview.services.status import UNCHECKED, Standing, has_status
from pvops.overview.views import installer, owner
from pvops.readings.models import StoredSeries
from pvops.sdk.host.kinds import snow_kinds
from pvops.sdk.kinds import CURTAILMENT
from pvops.tariffs.services.valuation import curtailed_value, held_by_a_limit
from pvops.web.lists import paginate

ON_HOME = 8
FINDINGS_PER_PAGE = 10
MOST_SHADED = 500
WORTH_ASKING = 0.01  # of the expected output, held back by a limit that nobody has recorded


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    if installer.is_installer(actor):
        return installer.home(request)
    counts = fleet.count_by_status(actor)
    if sum(counts.values()) == 1:
        return redirect(System.objects.visible_to(actor).get())
    if owner.owns_all(actor, sum(counts.values())):
        return owner.home(request)
    troubled = fleet.worst_first(actor).exclude(has_status(Status.HEALTHY, Status.PARTIAL, Status.WAITING))
    # In winter, snow on every roof would bury the rest.
    latest = Finding.objects.visible_to(actor).standing().exclude(kind__in=snow_kinds())
    context = {
        "counts": list(counts.items()),
        "total": sum(counts.values()),
        "urgent": counts.get(Status.ATTENTION, 0),
        "unchecked": sum(counts.get(status, 0) for status in UNCHECKED),
        "systems": troubled[:ON_HOME],
        "latest": latest.with_money_for(actor).select_related("system")[:ON_HOME],
        "can_add": bool(actor.writer_ids),
    }
    return render(request, "overview/home.html", context)


@require_safe
def systems(request: HttpRequest) -> HttpResponse:
    actor, form = actor_of(request), fleet.FleetFilter(request.GET)
    found = fleet.worst_first(actor, **form.cleaned_data) if form.is_valid() else System.objects.none()
    context = {"form": form, "page": paginate(request, found), "can_add": bool(actor.writer_ids)}
    return render(request, "overview/systems.html", context)


@require_safe
def system(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = access.get_system(actor, pk)
    summary = Summary.objects.filter(system=system).select_related("job").first() or Summary()
    summary.system = system
    context: dict[str, Any] = {"system": system, "tab": "overview", "summary": summary}
    context["can_edit"] = access.can_edit(actor, system)
    context["standing"] = standing = Standing.fetch(system)
    if performance := read_performance_for(actor, system):
        findings = system.findings.standing().with_money_for(actor).open_first()
        latest = list(findings[:MOST_SHADED])
        context |= _results(system, summary, performance, latest, request.GET.get("period", ""))
        context |= owner.system_context(actor, system, summary, standing, performance, latest)
        context |= _curtailment(system, context["shown"], sees_costs=context["answer"].sees_costs)
        # Snow comes and goes all winter, and would bury everything else.
        past_snow, only_snow = Q(kind__in=snow_kinds(), end__isnull=False), request.GET.get("findings") == "snow"
        listed = findings.filter(past_snow if only_snow else ~past_snow)
        context["page"] = paginate(request, listed, FINDINGS_PER_PAGE)
        context |= {"only_snow": only_snow, "past_snow": findings.filter(past_snow).count()}
    else:  # An inspection needs no readings.
        context["page"] = paginate(request, system.findings.standing().open_first(), FINDINGS_PER_PAGE)
        context["has_other_readings"] = StoredSeries.objects.visible_to(actor).filter(system=system).exists()
    return render(request, "overview/system.html", context)


def _results(
    system: System, summary: Summary, performance: Performance, findings: list[Finding], period: str
) -> dict[str, Any]:
    periods = _periods(performance)
    period = period if period in periods else ""
    shown, url = periods[period][1], reverse("monitoring:chart", args=[system.pk])
    # The names of a system's only array and inverter were seldom chosen by anyone.
    several = bool(summary.inferred) and Array.objects.filter(inverter__system=system).count() > 1
    return {
        "periods": [(key, label) for key, (label, _part) in periods.items()],
        "period": period,
        "shown": shown,
        "days": wording.days_label(shown.first_day, shown.end_day - timedelta(1)),
        "figures": figures.key_figures(shown, summary.degradation),
        "timeline": timeline(performance, shown, [one.value for one in findings], system.timezone, url),
        "waterfall": figures.waterfall(shown),
        "heat_map": heat_map(shown) if shown.resolves("hour") else None,
        "snow": figures.snow_table(performance, system.latitude or 0),
        "bases": figures.basis_list(shown),
        "offers": [(offer, wording.inferred(**offer, named=several)) for offer in summary.inferred],
    }


def _curtailment(system: System, shown: Performance, *, sees_costs: bool) -> dict[str, Any]:
    hours = shown.losses.get(CURTAILMENT.name)
    if hours is None or hours.sum() < 1:
        return {}
    value = curtailed_value(system, shown.first_hour, hours) if sees_costs else None
    unasked = held_by_a_limit(system, shown.first_hour, hours) if system.export_limit_kw is None else 0
    is_much = unasked > WORTH_ASKING * (shown.figures().expected_kwh or 0)
    return {"curtailed_kwh": float(hours.sum()), "curtailed_value": value, "unasked_kwh": unasked if is_much else None}


def _periods(performance: Performance) -> dict[str, tuple[str, Performance]]:
    """The periods to choose from, by the value of `?period=`."""
    periods = {"": (_("Last 12 months"), performance.last_year())}
    if len(years := performance.years()) > 1:
        periods |= {str(year.first_day.year): (str(year.first_day.year), year) for year in reversed(years)}
    if performance.days > periods[""][1].days:
        periods["all"] = (_("All"), performance)
    return periods
