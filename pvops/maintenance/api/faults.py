from collections.abc import Callable
from typing import Any

import django_filters
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from pvops.accounts.access import actor_of
from pvops.accounts.api.base import VisibleViewSet
from pvops.assets.access import require_edit
from pvops.assets.api.base import ChangedSince, IdFilter
from pvops.maintenance.api import fault_serializers as shapes
from pvops.maintenance.domain.catalogue import FailureKind, Priority, Symptom
from pvops.maintenance.models import Entry, Fault
from pvops.maintenance.services import faults
from pvops.monitoring.models import Finding
from pvops.web.serializers import validated


class FaultFilter(ChangedSince):
    system = IdFilter()
    finding = IdFilter()
    open = django_filters.BooleanFilter("resolved_at", "isnull")
    status = django_filters.ChoiceFilter(choices=Fault.Status.choices)
    priority = django_filters.ChoiceFilter(choices=Priority.choices)
    symptom = django_filters.ChoiceFilter(choices=Symptom.choices)
    failure_kind = django_filters.ChoiceFilter(choices=FailureKind.choices)


def _logged(request: Request, fault: Fault) -> Response:
    marked = Fault.objects.marked_for(actor_of(request)).get(pk=fault.pk)
    return Response(shapes.LoggedFaultSerializer(marked).data, status.HTTP_201_CREATED)


class FaultViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, VisibleViewSet):
    """The fault log, newest first. A fault is never deleted: resolve it as a duplicate or as no fault."""

    queryset = Fault.objects.prefetch_related("pauses")
    serializer_class = shapes.FaultSerializer
    filterset_class = FaultFilter

    def get_queryset(self) -> Any:
        rows: Any = super().get_queryset()
        return rows if getattr(self, "swagger_fake_view", False) else rows.marked_for(self.actor)

    @extend_schema(request=shapes.NewFaultSerializer, responses={201: shapes.LoggedFaultSerializer})
    def create(self, request: Request) -> Response:
        """Log a fault. Add photos or PDFs through `/attachments/`."""
        fault = faults.report(actor=self.actor, **validated(shapes.NewFaultSerializer, request, request.data))
        return _logged(request, fault)

    @extend_schema(request=shapes.FaultChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Set `downtime` or `lost_kwh` to null to have it follow the readings again."""
        return self._apply(faults.update, shapes.FaultChangeSerializer, partial=True)

    @extend_schema(request=shapes.FaultStepSerializer)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: str) -> Response:
        """Say that the fault has been seen."""
        return self._apply(faults.acknowledge, shapes.FaultStepSerializer)

    @extend_schema(request=shapes.FaultStepSerializer)
    @action(detail=True, methods=["post"])
    def arrive(self, request: Request, pk: str) -> Response:
        """Record the first visit."""
        return self._apply(faults.arrive, shapes.FaultStepSerializer)

    @extend_schema(request=shapes.FaultPausingSerializer)
    @action(detail=True, methods=["post"])
    def pause(self, request: Request, pk: str) -> Response:
        """Stop the response clocks while waiting for the owner or for parts."""
        return self._apply(faults.pause, shapes.FaultPausingSerializer)

    @extend_schema(request=shapes.FaultStepSerializer)
    @action(detail=True, methods=["post"])
    def resume(self, request: Request, pk: str) -> Response:
        """End the pause."""
        return self._apply(faults.resume, shapes.FaultStepSerializer)

    @extend_schema(request=shapes.FaultResolvingSerializer)
    @action(detail=True, methods=["post"])
    def resolve(self, request: Request, pk: str) -> Response:
        """Close the fault, and say how it ended."""
        return self._apply(faults.resolve, shapes.FaultResolvingSerializer)

    @extend_schema(request=shapes.FaultReopeningSerializer)
    @action(detail=True, methods=["post"])
    def reopen(self, request: Request, pk: str) -> Response:
        """Open a resolved fault again."""
        return self._apply(faults.reopen, shapes.FaultReopeningSerializer)

    @extend_schema(responses=shapes.FaultEntrySerializer(many=True), filters=False)
    @action(detail=True)
    def timeline(self, request: Request, pk: str) -> Response:
        """Comments and changes, oldest first."""
        entries = Entry.objects.visible_to(self.actor).filter(fault=self.get_object()).select_related("user")
        return self.get_paginated_response(shapes.FaultEntrySerializer(self.paginate_queryset(entries), many=True).data)

    @extend_schema(request=shapes.FaultEntrySerializer, responses={201: shapes.FaultEntrySerializer})
    @timeline.mapping.post
    def comment(self, request: Request, pk: str) -> Response:
        """Add a comment."""
        entry = faults.comment(
            actor=self.actor, fault=self._editable(), **validated(shapes.FaultEntrySerializer, request, request.data)
        )
        return Response(shapes.FaultEntrySerializer(entry).data, status.HTTP_201_CREATED)

    def _editable(self) -> Fault:
        fault = self.get_object()
        require_edit(self.actor, fault.system)
        return fault

    def _apply(self, service: Callable[..., Fault], shape: Any, **options: Any) -> Response:
        fault = service(
            actor=self.actor, fault=self._editable(), **validated(shape, self.request, self.request.data, **options)
        )
        return Response(self.get_serializer(self.get_queryset().get(pk=fault.pk)).data)


class FromFindingView(APIView):
    @extend_schema(request=shapes.FaultFromFindingSerializer, responses={201: shapes.LoggedFaultSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Make a fault of the finding, with a copy of its evidence. Asking twice gives the same fault."""
        actor = actor_of(request)
        finding = get_object_or_404(Finding.objects.visible_to(actor), pk=pk)
        fault = faults.from_finding(
            actor=actor, finding=finding, **validated(shapes.FaultFromFindingSerializer, request, request.data)
        )
        return _logged(request, fault)


class FailureKindsView(APIView):
    @extend_schema(responses=shapes.FailureKindSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The catalogue of what can be wrong."""
        return Response(shapes.FailureKindSerializer(list(FailureKind), many=True).data)
