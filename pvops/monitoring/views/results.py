from datetime import UTC, datetime, timedelta

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from pvops.accounts.access import actor_of
from pvops.analysis.performance import STEPS
from pvops.assets.access import can_edit, get_system, sees_costs
from pvops.charts.evidence import evidence_chart, quantities_behind
from pvops.charts.figures import finding_facts
from pvops.charts.timeline import timeline_data
from pvops.monitoring.models import Finding, Summary
from pvops.monitoring.services import analyses
from pvops.monitoring.services.store import read_performance_for
from pvops.monitoring.views import price
from pvops.readings.models import StoredSeries
from pvops.readings.services.store import YEAR_2200, read_records

HOURS_AROUND = timedelta(days=17)  # covers any view that timeline.js draws by the hour


class ChartQuery(forms.Form):
    step = forms.ChoiceField(choices=[(step, step) for step in STEPS])
    component = forms.CharField(required=False, strip=False)
    around = forms.IntegerField(required=False, min_value=0, max_value=YEAR_2200)


@require_safe
def finding(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    record = get_object_or_404(Finding.objects.visible_to(actor).with_money_for(actor).select_related("system"), pk=pk)
    system, performance = record.system, read_performance_for(actor, record.system)
    behind = StoredSeries.objects.visible_to(actor).filter(system=system, quantity__in=quantities_behind(record.value))
    series = read_records(behind).get(system.pk, [])
    context = {
        "finding": record,
        "can_edit": can_edit(actor, system),
        "system": system,
        "facts": finding_facts(record.value, system.timezone),
        "chart": performance and evidence_chart(performance, record.value, system.timezone, series),
    }
    if record.lost_kwh and sees_costs(actor, system) and not system.tariffs.exists():
        context |= price.question(system)
    return render(request, "monitoring/finding.html", context)


@require_safe
@gzip_page
def chart_data(request: HttpRequest, pk: int) -> HttpResponse:
    actor, query = actor_of(request), ChartQuery(request.GET)
    system = get_system(actor, pk)
    if not query.is_valid():
        return JsonResponse(query.errors, status=400)
    step, component, first, end = query.cleaned_data["step"], query.cleaned_data["component"], None, None
    if step == "hour":
        day = datetime.fromtimestamp(query.cleaned_data["around"] or 0, UTC).date()
        first, end = day - HOURS_AROUND, day + HOURS_AROUND
    performance = read_performance_for(actor, system, first=first, end=end)
    if performance is None or component not in performance.measured or not performance.resolves(step):
        raise Http404
    return JsonResponse(timeline_data(performance, step, component), json_dumps_params={"separators": (",", ":")})


@require_safe
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """Polled while a system is being analysed; reloads the page when that is over."""
    summary = Summary.objects.filter(system=get_system(actor_of(request), pk)).select_related("job").first()
    return HttpResponse(status=204) if summary and summary.analysing else HttpResponseClientRefresh()


@require_POST
def analyse(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_system(actor, pk)
    analyses.start_analysis(actor=actor, system=system)
    return redirect(system)


@require_POST
def accept_inferred(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_system(actor, pk)
    names = {name: request.POST.get(name, "") for name in ("inverter", "array")}
    try:
        array = analyses.accept_inferred(actor=actor, system=system, **names)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        messages.success(request, _("The record of %(array)s is updated.") % {"array": array.name})
    return redirect(system)
