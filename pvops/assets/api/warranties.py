from typing import Any

import django_filters
from rest_framework import serializers, viewsets

from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.assets.api.base import ChangedSince, IdFilter
from pvops.assets.models import Warranty
from pvops.assets.services import warranties


class WarrantySerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation

    class Meta:
        model = Warranty
        fields = ["id", "system", *Warranty.DETAILS, "updated_at"]


class WarrantyFilter(ChangedSince):
    system = IdFilter()
    expiring_within = django_filters.NumberFilter(
        method="expiring", min_value=0, max_value=36500, decimal_places=0, label="Days from today"
    )

    def expiring(self, rows: Any, name: str, days: int) -> Any:
        return rows.expiring(int(days))


class WarrantyViewSet(VisibleViewSet, viewsets.ModelViewSet):
    """Product and performance warranties on a system, an inverter, modules or a battery."""

    queryset = Warranty.objects.all()
    serializer_class = WarrantySerializer
    filterset_class = WarrantyFilter
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = warranties.add_warranty(actor=self.actor, **serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        changes = serializer.validated_data
        serializer.instance = warranties.update_warranty(actor=self.actor, warranty=serializer.instance, **changes)

    def perform_destroy(self, instance: Warranty) -> None:
        warranties.delete_warranty(actor=self.actor, warranty=instance)
