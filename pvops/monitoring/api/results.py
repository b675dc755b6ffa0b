import math
from datetime import UTC, datetime
from typing import Any

import django_filters
from django.db.models import Q
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import status, viewsets
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from pvops.accounts.access import actor_of
from pvops.analysis.performance import Performance, Step
from pvops.assets.access import get_system, sees_costs
from pvops.assets.api.base import ChangedSince, IdFilter
from pvops.assets.models import System
from pvops.jobs.api import JobSerializer
from pvops.monitoring.api.serializers import FindingSerializer, PerformanceQuerySerializer, PerformanceSerializer
from pvops.monitoring.models import Finding, Summary
from pvops.monitoring.models.findings import FindingQuerySet
from pvops.monitoring.services import analyses
from pvops.monitoring.services.store import read_performance_for
from pvops.sdk.kinds import CURTAILMENT
from pvops.tariffs.services.valuation import curtailed_value
from pvops.web.serializers import validated

MOST_DAYS_BY_HOUR = 366


class FindingFilter(ChangedSince):
    system = IdFilter()
    metering_point_id = django_filters.CharFilter("system__metering_point_id")
    state = django_filters.ChoiceFilter(choices=Finding.State.choices, method="by_state")
    since = django_filters.IsoDateTimeFilter(method="lasting_after", help_text="Those that lasted beyond this time.")
    until = django_filters.IsoDateTimeFilter("start", "lt", help_text="Those that started before this time.")

    class Meta:
        model = Finding
        fields = ["kind", "component", "confidence", "basis"]

    def by_state(self, findings: FindingQuerySet, name: str, state: str) -> FindingQuerySet:
        return findings.in_state(state)

    def lasting_after(self, findings: FindingQuerySet, name: str, moment: datetime) -> FindingQuerySet:
        return findings.filter(Q(end=None) | Q(end__gt=moment))


class FindingViewSet(viewsets.ReadOnlyModelViewSet[Finding]):
    """What the detectors found, latest start first. A finding keeps its id when the analysis runs again.

    The list leaves out withdrawn and dismissed findings, unless `state` or `changed_since` is given.
    """

    queryset = Finding.objects.none()
    serializer_class = FindingSerializer
    filterset_class = FindingFilter

    def get_queryset(self) -> FindingQuerySet:
        if getattr(self, "swagger_fake_view", False):
            return Finding.objects.none()
        actor, asked = actor_of(self.request), self.request.query_params
        findings = Finding.objects.visible_to(actor).with_money_for(actor)
        return findings if self.detail or asked.get("state") or asked.get("changed_since") else findings.standing()

    def paginate_queryset(self, queryset: Any) -> list[Any]:
        # Sorting whole rows to reach a late page takes five times as long as sorting their ids.
        ids: Any = super().paginate_queryset(queryset.values_list("pk", flat=True))
        return list(Finding.objects.with_money_for(actor_of(self.request)).select_related("system").filter(pk__in=ids))


class PerformanceView(APIView):
    serializer_class: type[PerformanceSerializer]  # `overview` gives it, with the status.

    @extend_schema(parameters=[PerformanceQuerySerializer])
    def get(self, request: Request, pk: int) -> Response:
        """How a system is doing, with measured and expected energy over a period: by default all of it, by month."""
        actor = actor_of(request)
        system = get_system(actor, pk)
        asked = validated(PerformanceQuerySerializer, request, request.query_params)
        performance = read_performance_for(actor, system, first=asked["first"], end=asked["end"])
        summary = Summary.objects.filter(system=system).first() or Summary(system=system)
        with_money = sees_costs(actor, system)
        answer = {
            "summary": summary,
            "earnings": summary if summary.earned_basis and with_money else None,
            "figures": performance and performance.figures(),
            "curtailed_money": _curtailed_money(system, performance) if performance and with_money else None,
            "intervals": _intervals(performance, asked["step"], asked["inverter"]) if performance else [],
        }
        return Response(self.serializer_class(answer).data)


class AnalysisView(APIView):
    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Analyse the system again. This happens by itself after new readings. Poll the job until it has ended."""
        actor = actor_of(request)
        job = analyses.start_analysis(actor=actor, system=get_system(actor, pk))
        return Response(JobSerializer(job).data, status=status.HTTP_202_ACCEPTED)


def _curtailed_money(system: System, performance: Performance) -> dict[str, Any] | None:
    hours = performance.losses.get(CURTAILMENT.name)
    value = curtailed_value(system, performance.first_hour, hours) if hours is not None and hours.any() else None
    return {"amount": value.amount, "currency": system.currency, "basis": value.basis} if value else None


def _intervals(performance: Performance, step: Step, inverter: str) -> list[dict[str, Any]]:
    if inverter not in performance.measured:
        raise ValidationError({"inverter": _("No inverter of this name has readings of its own.")})
    if not performance.resolves(step):
        raise ValidationError({"step": _("The readings that you can see are coarser than this step.")})
    if step == "hour" and performance.days > MOST_DAYS_BY_HOUR:
        raise ValidationError({"step": _("Ask for at most a year of hours at a time, with first and end.")})
    totals = performance.totals(step, inverter)
    return [
        {
            "start": datetime.fromtimestamp(start, UTC),
            "end": datetime.fromtimestamp(end, UTC),
            "day": day,
            "measured_kwh": None if math.isnan(measured) else round(measured, 3),
            "expected_kwh": round(expected, 3),
        }
        for start, end, day, measured, expected in zip(
            totals.start, totals.end, totals.dates, totals.measured, totals.expected, strict=True
        )
    ]
