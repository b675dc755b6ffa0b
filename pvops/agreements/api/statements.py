from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from pydantic import BaseModel
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from pvops.accounts.access import actor_of
from pvops.accounts.api.base import VisibleViewSet
from pvops.agreements.api import serializers
from pvops.agreements.api.agreements import ByAgreement
from pvops.agreements.domain.figures import Deadline
from pvops.agreements.models import Exclusion, Statement
from pvops.agreements.services import deadlines, exclusions, exports, statements
from pvops.maintenance.models import Fault
from pvops.web.serializers import validated


class StatementViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, VisibleViewSet):
    """Issued statements. They never change."""

    queryset = Statement.objects.all()
    serializer_class = serializers.StatementSerializer
    filterset_class = ByAgreement

    @extend_schema(request=serializers.NewStatementSerializer, responses={201: serializers.StatementSerializer})
    def create(self, request: Request) -> Response:
        """Issues a period that is over. A day is never in two statements."""
        statement = statements.issue(
            actor=self.actor, **validated(serializers.NewStatementSerializer, request, request.data)
        )
        return Response(self.get_serializer(statement).data, status.HTTP_201_CREATED)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return exports.as_pdf(self.get_object())

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True)
    def csv(self, request: Request, pk: str) -> HttpResponse:
        return exports.as_csv(self.get_object())


class ExclusionViewSet(
    mixins.CreateModelMixin, mixins.DestroyModelMixin, mixins.ListModelMixin, mixins.RetrieveModelMixin, VisibleViewSet
):
    """Downtime that a party has declared to be outside the guarantee."""

    queryset = Exclusion.objects.all()
    serializer_class = serializers.ExclusionSerializer
    filterset_class = ByAgreement

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = exclusions.exclude(actor=self.actor, **serializer.validated_data)

    def perform_destroy(self, instance: Exclusion) -> None:
        exclusions.remove(actor=self.actor, exclusion=instance)


class FaultDeadlines(BaseModel):
    """Empty unless the fault falls under an agreement that the caller is a party to."""

    agreement: int | None = None
    deadlines: list[Deadline] = []


class DeadlinesView(APIView):
    @extend_schema(responses=FaultDeadlines)
    def get(self, request: Request, pk: int) -> Response:
        actor, answer = actor_of(request), FaultDeadlines()
        fault = get_object_or_404(Fault.objects.visible_to(actor), pk=pk)
        if version := deadlines.visible_version(actor, fault):
            answer = FaultDeadlines(agreement=version.agreement_id, deadlines=deadlines.deadlines_of(fault, version))
        return Response(answer.model_dump(mode="json"))
