from typing import Any

import django_filters
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.accounts.models import Organisation
from pvops.assets import access, services
from pvops.assets.api.base import ChangedSince, IdFilter
from pvops.assets.models import System
from pvops.assets.models.grants import costs_seen_by
from pvops.web.serializers import validated


class SystemSerializer(serializers.ModelSerializer):
    """`investment` is left out for a grid company."""

    horizon = serializers.ListField(child=serializers.FloatField(), required=False)
    needs_location = serializers.BooleanField(read_only=True)

    class Meta:
        model = System
        fields = [
            *("id", "organisation", "name", "address", "postcode", "municipality", "latitude", "longitude"),
            *("needs_location", "timezone", "commissioned", "investment", "currency", "price_area"),
            *("metering_point_id", "mounting", "horizon", "export_limit_kw", "warranted_loss_pct_per_year"),
            *("reference", "approximate_location", "kwp", "simulated", "created_at", "updated_at"),
        ]
        read_only_fields = ["organisation", "simulated"]
        validators: list[Any] = []  # the services check uniqueness

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if not instance.sees_costs:
            del shown["investment"]
        return shown


class NewSystemSerializer(SystemSerializer):
    """A new system starts with one inverter and one array, which take `ac_kw`, `kwp`, `tilt` and `azimuth`."""

    organisation = VisibleRelation(
        queryset=Organisation.objects.all(), required=False, help_text="Needed only by a member of several."
    )
    kwp = serializers.FloatField(required=False, allow_null=True)
    tilt = serializers.FloatField(required=False, allow_null=True)
    azimuth = serializers.FloatField(required=False, allow_null=True)
    ac_kw = serializers.FloatField(required=False, allow_null=True)

    class Meta(SystemSerializer.Meta):
        fields = [*SystemSerializer.Meta.fields, "tilt", "azimuth", "ac_kw"]
        read_only_fields = ["simulated"]


class SystemFilter(ChangedSince):
    organisation = IdFilter()
    name = django_filters.CharFilter(lookup_expr="icontains")
    municipality = django_filters.CharFilter()
    needs_location = django_filters.BooleanFilter("latitude", "isnull")

    class Meta:
        model = System
        fields = ["metering_point_id", "reference", "postcode", "price_area", "simulated"]


class SystemViewSet(VisibleViewSet, viewsets.ModelViewSet):
    """The systems that have been granted to the caller."""

    queryset = System.objects.all()
    serializer_class = SystemSerializer
    filterset_class = SystemFilter

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return System.objects.none()
        # By id, so that a rename does not move a system between pages while a client reads them.
        return super().get_queryset().annotate(sees_costs=costs_seen_by(self.actor, "pk")).order_by("pk")

    @extend_schema(request=NewSystemSerializer, responses={201: SystemSerializer})
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        fields = validated(NewSystemSerializer, request, request.data)
        if "organisation" not in fields:
            if len(self.actor.organisation_ids) != 1:
                raise serializers.ValidationError({"organisation": _("Say which organisation keeps the system.")})
            fields["organisation"] = Organisation.objects.visible_to(self.actor).get()
        system = services.create_system(actor=self.actor, **fields)
        return Response(self.get_serializer(self.get_queryset().get(pk=system.pk)).data, status.HTTP_201_CREATED)

    def check_object_permissions(self, request: Request, obj: System) -> None:
        if request.method in ("PUT", "PATCH"):
            access.require_edit(self.actor, obj)

    def perform_update(self, serializer: Any) -> None:
        services.update_system(actor=self.actor, system=serializer.instance, **serializer.validated_data)

    def perform_destroy(self, instance: System) -> None:
        services.delete_system(actor=self.actor, system=instance)
