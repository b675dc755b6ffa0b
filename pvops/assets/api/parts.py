from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.assets import access, services
from pvops.assets.api.base import ChangedSince, IdFilter
from pvops.assets.models import Array, Equipment, Inverter, Module, Part
from pvops.web.serializers import validated

PERIOD = ["installed", "removed", "replaces", "updated_at"]


class PartSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation

    def get_validators(self) -> list[Any]:
        return []  # the services check uniqueness, which depends on the period


class InverterSerializer(PartSerializer):
    class Meta:
        model = Inverter
        fields = ["id", "system", *Inverter.DETAILS, *PERIOD]


class ArraySerializer(PartSerializer):
    inputs = serializers.ListField(child=serializers.CharField(), required=False)

    class Meta:
        model = Array
        fields = ["id", "inverter", *Array.DETAILS, *PERIOD]


class ModuleSerializer(PartSerializer):
    class Meta:
        model = Module
        fields = ["id", "array", *Module.DETAILS, *PERIOD]


class EquipmentSerializer(PartSerializer):
    class Meta:
        model = Equipment
        fields = ["id", "system", *Equipment.DETAILS, *PERIOD]


class Replacement(serializers.Serializer):
    on = serializers.DateField(help_text="The first day with the new part.")


class InverterReplacementSerializer(Replacement, InverterSerializer):
    class Meta(InverterSerializer.Meta):
        fields = ["on", *Inverter.replaceable()]


class ArrayReplacementSerializer(Replacement, ArraySerializer):
    class Meta(ArraySerializer.Meta):
        fields = ["on", *Array.replaceable()]


class ModuleReplacementSerializer(Replacement, ModuleSerializer):
    class Meta(ModuleSerializer.Meta):
        fields = ["on", *Module.replaceable()]


class EquipmentReplacementSerializer(Replacement, EquipmentSerializer):
    class Meta(EquipmentSerializer.Meta):
        fields = ["on", *Equipment.replaceable()]


class PartFilter(ChangedSince):
    system = IdFilter()
    current = django_filters.BooleanFilter("removed", "isnull")


class SerialFilter(PartFilter):
    serial = django_filters.CharFilter()


class ArrayFilter(PartFilter):
    system = IdFilter(Array.SYSTEM_PATH)
    inverter = IdFilter()


class ModuleFilter(SerialFilter):
    system = IdFilter(Module.SYSTEM_PATH)
    array = IdFilter()


class PartViewSet(VisibleViewSet, viewsets.ModelViewSet):
    """Parts past and present. Change one to correct its record; `replace` it when it changed on the roof."""

    replacement_class: type[Replacement]

    def check_object_permissions(self, request: Request, obj: Part) -> None:
        if request.method not in SAFE_METHODS:
            access.require_edit(self.actor, obj.get_system())

    def perform_create(self, serializer: Any) -> None:
        part_type = serializer.Meta.model
        serializer.instance = services.add_part(actor=self.actor, part_type=part_type, **serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        services.update_part(actor=self.actor, part=serializer.instance, **serializer.validated_data)

    def perform_destroy(self, instance: Part) -> None:
        services.delete_part(actor=self.actor, part=instance)

    @action(detail=True, methods=["post"])
    def replace(self, request: Request, pk: str) -> Response:
        """Keeps the old part as history, and returns the new one. Fields left out are as before, but for the serial."""
        old = self.get_object()
        given = validated(self.replacement_class, request, request.data)
        new = services.replace_part(actor=self.actor, part=old, **given)
        return Response(self.get_serializer(new).data, status.HTTP_201_CREATED)


@extend_schema_view(replace=extend_schema(request=InverterReplacementSerializer, responses={201: InverterSerializer}))
class InverterViewSet(PartViewSet):
    queryset = Inverter.objects.all()
    serializer_class = InverterSerializer
    replacement_class = InverterReplacementSerializer
    filterset_class = SerialFilter


@extend_schema_view(replace=extend_schema(request=ArrayReplacementSerializer, responses={201: ArraySerializer}))
class ArrayViewSet(PartViewSet):
    queryset = Array.objects.all()
    serializer_class = ArraySerializer
    replacement_class = ArrayReplacementSerializer
    filterset_class = ArrayFilter


@extend_schema_view(replace=extend_schema(request=ModuleReplacementSerializer, responses={201: ModuleSerializer}))
class ModuleViewSet(PartViewSet):
    queryset = Module.objects.all()
    serializer_class = ModuleSerializer
    replacement_class = ModuleReplacementSerializer
    filterset_class = ModuleFilter


@extend_schema_view(replace=extend_schema(request=EquipmentReplacementSerializer, responses={201: EquipmentSerializer}))
class EquipmentViewSet(PartViewSet):
    queryset = Equipment.objects.all()
    serializer_class = EquipmentSerializer
    replacement_class = EquipmentReplacementSerializer
    filterset_class = SerialFilter
