from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from pvops.accounts.access import actor_of
from pvops.accounts.models import Organisation
from pvops.economics.forms.fleet import ReportQuery
from pvops.economics.models.fleet import SizeClass
from pvops.economics.services.fleet.pooling import set_pooling
from pvops.economics.services.fleet.report import ALL, FAILURES, FIGURES, NO_REGION, OPERATION, Figure, Report
from pvops.web.downloads import csv_file
from pvops.web.maps import render_with_map

SNOW_COLUMNS = ("latitude", "longitude", "snow_loss_pct", "systems")


@require_safe
def statistics(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    form = ReportQuery(request.GET, actor=actor)
    organisations = Organisation.objects.filter(pk__in=actor.organisation_ids).select_related("pool_consent")
    context: dict[str, Any] = {"form": form, "organisations": organisations, "managed": actor.manager_ids}
    if form.is_valid():
        report = form.report()
        groups = report.groups()
        tables = {"operation": _table(groups, OPERATION), "failures": _table(groups, FAILURES)}
        context |= {"report": report, "squares": report.snow(), **tables}
    return render_with_map(request, "economics/fleet/statistics.html", context)


@require_safe
def figures_csv(request: HttpRequest) -> HttpResponse:
    form = ReportQuery(request.GET, actor=actor_of(request))
    if not form.is_valid():
        return JsonResponse(form.errors, status=400)
    report = form.report()
    columns = [(figure.name, part) for figure in FIGURES for part in ("value", "systems")]
    head = ["size_class", "region", "currency", *(name if part == "value" else f"{name}_n" for name, part in columns)]
    rows = [
        [one["size_class"], one["region"], report.currency, *(one[name] and one[name][part] for name, part in columns)]
        for one in report.groups()
    ]
    return _csv("fleet", report, head, rows)


@require_safe
def snow_csv(request: HttpRequest) -> HttpResponse:
    form = ReportQuery(request.GET, actor=actor_of(request))
    if not form.is_valid():
        return JsonResponse(form.errors, status=400)
    report = form.report()
    return _csv("snow", report, SNOW_COLUMNS, [[square[name] for name in SNOW_COLUMNS] for square in report.snow()])


@require_POST
def pooling(request: HttpRequest, pk: int) -> HttpResponse:
    pooled = request.POST.get("pooled") == "yes"
    set_pooling(actor=actor_of(request), organisation_id=pk, pooled=pooled)
    messages.success(request, _("Your systems now count in the pool.") if pooled else _("You have left the pool."))
    return redirect("economics:fleet")


def _table(groups: list[dict[str, Any]], figures: Sequence[Figure]) -> dict[str, Any]:
    sizes, regions = {ALL: _("All sizes"), **dict(SizeClass.choices)}, {ALL: _("All regions"), NO_REGION: _("No area")}
    rows = [
        {
            "region": regions.get(one["region"], one["region"]),
            "size": sizes[one["size_class"]],
            "total": one["size_class"] == ALL,
            "cells": [(one[figure.name], figure.decimals) for figure in figures],
            "systems": max(one[figure.name]["systems"] for figure in figures if one[figure.name]),
        }
        for one in groups
        if any(one[figure.name] for figure in figures)
    ]
    return {"figures": figures, "rows": rows}


def _csv(name: str, report: Report, head: Sequence[str], rows: list[list[Any]]) -> HttpResponse:
    about = [report.year, "pooled" if report.pooled else "own", "simulated" if report.simulated else "real"]
    return csv_file(f"{name}-{report.year}.csv", [["year", "scope", "fleet", *head], *([*about, *row] for row in rows)])
