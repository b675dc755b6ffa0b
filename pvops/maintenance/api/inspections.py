from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.accounts.models import Organisation
from pvops.assets.api.base import ChangedSince, IdFilter
from pvops.maintenance.api.work_orders import settled
from pvops.maintenance.models import Inspection, InspectionResult
from pvops.maintenance.services import inspections, work_orders
from pvops.web.serializers import validated


class InspectionSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation
    organisation = VisibleRelation(queryset=Organisation.objects.all(), required=False)

    class Meta:
        model = Inspection
        fields = ["id", "system", "organisation", *Inspection.DETAILS, "updated_at"]


class InspectionResultSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation
    curve = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField()), required=False, help_text="Each [volts, amperes]."
    )

    class Meta:
        model = InspectionResult
        read_only_fields = ["module", "time", "poa_global", "wind_speed", "glare", "file_name"]
        fields = [
            *("id", "inspection", *InspectionResult.COMMON),
            *(name for names in InspectionResult.MEASURES.values() for name in names),
            *read_only_fields,
        ]


class InspectionFileSerializer(serializers.Serializer):
    file = serializers.FileField()
    component = serializers.CharField(required=False, help_text="For results that name none.")
    label = serializers.CharField(required=False, help_text="A module's serial number or position, likewise.")  # type: ignore[assignment]


class InspectionFilter(ChangedSince):
    system = IdFilter()
    work_order = IdFilter()
    kind = django_filters.ChoiceFilter(choices=Inspection.Kind.choices)


class InspectionViewSet(VisibleViewSet, viewsets.ModelViewSet):
    """A visit with one method. Temperatures and I-V curves feed the hot-spot findings."""

    queryset = Inspection.objects.all()
    serializer_class = InspectionSerializer
    filterset_class = InspectionFilter
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = inspections.create(actor=self.actor, **serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        changes = settled(serializer, "system", "organisation")
        inspections.update(actor=self.actor, inspection=serializer.instance, **changes)

    def perform_destroy(self, instance: Inspection) -> None:
        inspections.delete(actor=self.actor, inspection=instance)

    @extend_schema(request=InspectionFileSerializer, responses={201: InspectionResultSerializer(many=True)})
    @action(["post"], detail=True, parser_classes=[MultiPartParser], pagination_class=None, filter_backends=[])
    def file(self, request: Request, pk: str) -> Response:
        """Add results from a table of anomalies, a thermal image or an I-V curve."""
        inspection = self.get_object()
        work_orders.require_change(self.actor, inspection)
        given = validated(InspectionFileSerializer, request, request.data)
        results = inspections.add_file(actor=self.actor, inspection=inspection, **given)
        return Response(InspectionResultSerializer(results, many=True).data, status=status.HTTP_201_CREATED)


class InspectionResultFilter(django_filters.FilterSet):
    inspection = IdFilter()
    module = IdFilter()
    system = IdFilter("inspection__system")
    component = django_filters.CharFilter()


class InspectionResultViewSet(
    mixins.ListModelMixin, mixins.CreateModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, VisibleViewSet
):
    """What was measured on a module or string. `label`, a serial number or position, finds the `module`."""

    queryset = InspectionResult.objects.all()
    serializer_class = InspectionResultSerializer
    filterset_class = InspectionResultFilter

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = inspections.add_result(actor=self.actor, **serializer.validated_data)

    def perform_destroy(self, instance: InspectionResult) -> None:
        inspections.remove_result(actor=self.actor, result=instance)
