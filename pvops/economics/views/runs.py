from collections import defaultdict
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from pvops.accounts.access import Actor, actor_of
from pvops.assets.access import get_system
from pvops.assets.models import System
from pvops.economics.forms.runs import ParametersForm
from pvops.economics.models import Failure, Run
from pvops.economics.services import runs as services
from pvops.economics.services.judging import judges
from pvops.economics.services.records.trouble import settled_answer
from pvops.economics.views import showing
from pvops.maintenance.models import Fault
from pvops.maintenance.services.work_orders import own_contractors
from pvops.monitoring.models import Finding, Summary
from pvops.sdk import CostModel
from pvops.sdk.host.plugins import load_plugins
from pvops.sdk.host.running import installed_models, models_of
from pvops.text import InputError
from pvops.web.forms import asked_number, posted
from pvops.web.lists import paginate
from pvops.web.text import say

RECENT = timedelta(days=14)
ADDITIONS = {
    "detectors": gettext_lazy("Detectors"),
    "formats": gettext_lazy("File formats"),
    "cost_models": gettext_lazy("Cost models"),
    "failure_models": gettext_lazy("Failure models"),
    "weather_sources": gettext_lazy("Weather sources"),
    "price_sources": gettext_lazy("Price sources"),
    "reading_sources": gettext_lazy("Sources of readings"),
}


@require_safe
def model_list(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    actor = actor_of(request)
    system = None if pk is None else get_system(actor, pk)
    models = sorted((one.model for one in installed_models().values()), key=lambda model: say(model.title))
    runs = Run.objects.visible_to(actor).select_related("system", "job").defer("packed", "inputs", "typed")
    page = paginate(request, runs.filter(system=system) if system else runs, per_page=20)
    context = {
        "system": system,
        "tab": "models",
        "groups": [
            (_("What does it cost?"), [one for one in models if isinstance(one, CostModel)]),
            (_("When will it fail?"), [one for one in models if not isinstance(one, CostModel)]),
        ],
        "page": page,
        "runs": [(run, showing.said(run, run.headline or run.problem)) for run in page],
    }
    return render(request, "economics/system_models.html" if system else "economics/models.html", context)


def _asked(request: HttpRequest, actor: Actor, name: str, model: Any) -> Any:
    """The record whose id the address gives under `name`, if it gives one."""
    if not (pk := request.GET.get(name)):
        return None
    return get_object_or_404(model.objects.visible_to(actor), pk=asked_number(pk))


@require_http_methods(["GET", "HEAD", "POST"])
def model_form(request: HttpRequest, name: str) -> HttpResponse:
    actor = actor_of(request)
    system, earlier = _asked(request, actor, "system", System), _asked(request, actor, "run", Run)
    trouble = _asked(request, actor, "fault", Fault) or _asked(request, actor, "finding", Finding)
    case = services.open_case(actor=actor, name=name, system=system, trouble=trouble)
    example, problem = "example" in request.GET, None
    try:
        filled = case.filled()
    except InputError as error:
        filled, problem = {}, say(error.text)
    as_offered = "_as_offered" in request.POST  # from a button that skips the form
    typed = earlier.typed if earlier and (earlier.model, earlier.version) == (name, case.runner.plugin.version) else {}
    data = None if as_offered else posted(request)
    form = ParametersForm(data, runner=case.runner, filled=filled, typed=typed, example=example, currency=case.currency)
    if not problem and (as_offered or form.is_valid()):
        try:
            return redirect(
                services.start(actor=actor, case=case, values={} if as_offered else form.typed, example=example)
            )
        except InputError as error:
            problem = say(error.text)
        except ValidationError as error:
            if as_offered:
                problem = " ".join(f"{form[field].label}: {text[0]}" for field, text in error.message_dict.items())
            else:
                form.add_error(None, error)
    rows = form.rows()
    context = {
        "case": case,
        "model": case.runner.model,
        "form": form,
        "problem": problem,
        "example": example,
        "rows": [row for row in rows if not row["folded"]],
        "folded": [row for row in rows if row["folded"]],
    }
    return render(request, "economics/form.html", context)


def _run(request: HttpRequest, pk: int) -> Run:
    return get_object_or_404(Run.objects.visible_to(actor_of(request)).select_related("system", "job"), pk=pk)


@require_safe
@never_cache
def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(request, pk)
    if request.headers.get("HX-Request"):
        waiting = run.status == Run.Status.WAITING
        return render(request, "economics/_progress.html", {"run": run}) if waiting else HttpResponseClientRefresh()
    about = {"system": run.system_id, "finding": run.finding_id, "fault": run.fault_id, "example": int(run.example)}
    query = urlencode({name: value for name, value in about.items() if value} | {"run": run.pk})
    contractors = own_contractors(actor_of(request), run.system) if run.system else None
    context = {
        "run": run,
        "problem": showing.said(run, run.problem),
        "again": f"{reverse('economics:model', args=[run.model])}?{query}" if run.model in installed_models() else "",
        "may_order": contractors is not None and contractors.filter(pk=run.organisation_id or 0).exists(),
        "may_delete": services.may_delete(actor_of(request), run),
    }
    if run.result:
        context |= showing.page_of(run, run.result)
        trouble = run.fault or run.finding
        if trouble and any(one.model.name == run.model for one in judges()) and (settled := settled_answer(trouble)):
            context |= {"headline": say(settled), "fix_by": None}
            if run.result.headline != settled:  # Its figures are from before.
                context |= dict.fromkeys(("charts", "figures", "more_figures", "tables", "notes", "proposal"), ())
    return render(request, "economics/run.html", context)


@require_safe
def run_table(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    return showing.table_csv(_run(request, pk), number)


@require_POST
def order_work(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(request, pk)
    try:
        return redirect(services.order_work(actor=actor_of(request), run=run))
    except InputError as error:
        messages.error(request, say(error.text))
        return redirect(run)


@require_POST
def delete_run(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(request, pk)
    services.delete(actor=actor_of(request), run=run)
    messages.success(request, _("The run is deleted."))
    return redirect("economics:system_models", run.system_id) if run.system_id else redirect("economics:models")


@require_safe
def plugin_list(request: HttpRequest) -> HttpResponse:
    actor, since = actor_of(request), timezone.now() - RECENT
    administrator = actor.user.is_admin
    failures: dict[str, dict[str, Any]] = defaultdict(dict)
    for one in Failure.objects.filter(at__gte=since).order_by("-at"):
        failures[one.plugin][one.model] = (one.at, say(one.reason) if administrator else "")
    summaries = Summary.objects.all() if administrator else Summary.objects.visible_to(actor)
    troubled = summaries.filter(analysed_at__gte=since).exclude(problems=[]).order_by("-analysed_at")
    for at, problems in troubled.values_list("analysed_at", "problems")[:200]:
        for said in (problem["values"] for problem in problems if "plugin" in problem["values"]):
            failures[said["plugin"]].setdefault(_("Analysis"), (at, said.get("message", "")))
    models = installed_models()
    rows = [
        {
            "plugin": plugin,
            "adds": [(ADDITIONS.get(what, what), ", ".join(names)) for what, names in plugin.adds.items()],
            "failures": [] if plugin.error else list(failures[plugin.name].items()),
            "hidden": [models[one.name] for one in models_of(plugin) if models[one.name].model is not one],
        }
        for plugin in load_plugins().installed
    ]
    rows.sort(key=lambda row: not (row["plugin"].error or row["failures"]))  # type: ignore[attr-defined]
    return render(request, "economics/plugins.html", {"rows": rows})
