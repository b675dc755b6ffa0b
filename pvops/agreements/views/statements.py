"""Statements before and after they are issued."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from pvops.accounts.access import actor_of
from pvops.agreements.domain.figures import StatementFigures
from pvops.agreements.models import Statement
from pvops.agreements.services import exports, layout, statements
from pvops.agreements.views.agreements import get_agreement


def preview(request: HttpRequest, pk: int) -> HttpResponse:
    actor, agreement, period = actor_of(request), get_agreement(request, pk), request.GET.get("period", "").strip()
    try:
        if request.method == "POST":
            return redirect(statements.issue(actor=actor, agreement=agreement, period=period))
        figures = statements.preview(agreement=agreement, period=period)
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect(agreement)
    context = {"agreement": agreement, "may_issue": agreement.installer_id in actor.manager_ids}
    try:
        statements.check_issuable(agreement, period)
    except ValidationError as error:
        context |= {"may_issue": False, "obstacle": error.messages[0]}
    return _show(request, figures, context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    statement = _statement(request, pk)
    return _show(request, statement.figures, {"agreement": statement.agreement, "statement": statement})


def pdf(request: HttpRequest, pk: int) -> HttpResponse:
    return exports.as_pdf(_statement(request, pk))


def csv(request: HttpRequest, pk: int) -> HttpResponse:
    return exports.as_csv(_statement(request, pk))


def _show(request: HttpRequest, figures: StatementFigures, context: dict[str, Any]) -> HttpResponse:
    tables = list(layout.tables(figures))
    return render(request, "agreements/statement.html", {"figures": figures, "tables": tables, **context})


def _statement(request: HttpRequest, pk: int) -> Statement:
    return get_object_or_404(Statement.objects.visible_to(actor_of(request)), pk=pk)
