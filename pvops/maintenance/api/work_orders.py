from typing import Any

import django_filters
from django.db.models import Exists, OuterRef
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.access import actor_of
from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.accounts.models import Organisation, User
from pvops.accounts.services.notifications import users_of
from pvops.assets.api.base import ChangedSince, IdFilter
from pvops.assets.models import Equipment, Inverter, Module
from pvops.maintenance.models import Replacement, UsedPart, WorkOrder
from pvops.maintenance.services import work_orders, work_parts
from pvops.web.serializers import validated

OWN_COSTS, PRICES = ("labour_cost", "own_cost", "unit_cost"), ("labour_price", "price", "unit_price")


class Colleague(serializers.PrimaryKeyRelatedField):
    def get_queryset(self) -> Any:
        return users_of(*actor_of(self.context["request"]).organisation_ids)


class UsedPartSerializer(serializers.ModelSerializer):
    class Meta:
        model = UsedPart
        fields = ["id", "name", "quantity", "unit_cost", "unit_price"]


class WorkReplacementSerializer(serializers.ModelSerializer):
    old = serializers.IntegerField(source="new.replaces_id", allow_null=True, help_text="The part that came out.")

    class Meta:
        model = Replacement
        fields = ["inverter", "module", "battery", "old"]


class ChecklistItemSerializer(serializers.Serializer):
    text = serializers.CharField(max_length=work_orders.LONGEST_CHECK)
    done = serializers.BooleanField(default=False)


class WorkOrderSerializer(serializers.ModelSerializer):
    """Own costs are null outside the organisation that does the work, and prices for all but it and the owner."""

    serializer_related_field = VisibleRelation
    organisation = VisibleRelation(queryset=Organisation.objects.all(), required=False)
    assignee = Colleague(
        queryset=User.objects.none(), pk_field=serializers.IntegerField(), required=False, allow_null=True
    )
    checklist = ChecklistItemSerializer(many=True, required=False)
    parts = UsedPartSerializer(many=True, read_only=True)
    replacements = WorkReplacementSerializer(many=True, read_only=True)

    class Meta:
        model = WorkOrder
        fields = [
            *("id", "system", "fault", "organisation", "status", *WorkOrder.DETAILS, "parts", "replacements"),
            *("own_cost", "price", "currency", "closed_at", "fix", "created_at", "updated_at"),
        ]
        read_only_fields = ["status", "closed_at", "fix"]

    def to_representation(self, order: Any) -> dict[str, Any]:
        shown = super().to_representation(order)
        if order.organisation_id not in actor_of(self.context["request"]).organisation_ids:
            hidden = OWN_COSTS if order.sees_price else OWN_COSTS + PRICES
            for values in (shown, *shown["parts"]):
                values.update({name: None for name in hidden if name in values})
        return shown


class WorkStartSerializer(serializers.Serializer):
    at = serializers.DateTimeField(required=False, help_text="By default now.")


class WorkClosingSerializer(WorkStartSerializer):
    fixed = serializers.BooleanField(default=True, help_text="Whether to resolve the fault.")


class WorkReplacingSerializer(serializers.Serializer):
    inverter = VisibleRelation(queryset=Inverter.objects.all(), required=False)
    module = VisibleRelation(queryset=Module.objects.all(), required=False)
    battery = VisibleRelation(queryset=Equipment.objects.all(), required=False)
    on = serializers.DateField(required=False, help_text="The first day with the new part. By default today.")
    serial = serializers.CharField(required=False)
    model = serializers.CharField(required=False)
    ac_kw = serializers.FloatField(required=False, help_text="For an inverter.")
    watts = serializers.FloatField(required=False, help_text="For a module.")
    make = serializers.CharField(required=False, help_text="For a battery.")
    capacity_kwh = serializers.FloatField(required=False, help_text="For a battery.")
    power_kw = serializers.FloatField(required=False, help_text="For a battery.")

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        named = [field for field in work_parts.RATINGS if field in values]
        if len(named) != 1:
            raise serializers.ValidationError(_("Give one inverter, module or battery."))
        for field, ratings in work_parts.RATINGS.items():
            if field not in named and (alien := next((name for name in ratings if name in values), None)):
                raise serializers.ValidationError({alien: _("This is the rating of another kind of part.")})
        return {"part": values.pop(named[0]), **values}


class WorkOrderFilter(ChangedSince):
    system = IdFilter()
    fault = IdFilter()
    assignee = IdFilter()
    status = django_filters.ChoiceFilter(choices=WorkOrder.Status.choices)
    open = django_filters.BooleanFilter("closed_at", "isnull")
    date = django_filters.DateFromToRangeFilter()


class WorkOrderViewSet(
    mixins.ListModelMixin, mixins.CreateModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, VisibleViewSet
):
    """Jobs on a system. One that is not needed is cancelled, not deleted."""

    queryset = WorkOrder.objects.prefetch_related(
        "parts", "replacements__inverter", "replacements__module", "replacements__battery"
    )
    serializer_class = WorkOrderSerializer
    filterset_class = WorkOrderFilter
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]

    def get_queryset(self) -> Any:
        rows = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return rows
        return rows.annotate(sees_price=Exists(WorkOrder.objects.with_prices_for(self.actor).filter(pk=OuterRef("pk"))))

    def get_object(self) -> WorkOrder:
        order = super().get_object()
        if self.request.method not in SAFE_METHODS:
            work_orders.require_change(self.actor, order)
        return order

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = work_orders.create(actor=self.actor, **serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        changes = settled(serializer, "system", "fault", "organisation")
        work_orders.update(actor=self.actor, order=serializer.instance, **changes)

    @extend_schema(request=WorkStartSerializer)
    @action(["post"], detail=True)
    def start(self, request: Request, pk: str) -> Response:
        """Record the arrival on site."""
        return self._step(work_orders.start, WorkStartSerializer)

    @extend_schema(request=WorkClosingSerializer)
    @action(["post"], detail=True)
    def close(self, request: Request, pk: str) -> Response:
        """Mark it done. Its fault is resolved, and `fix` later says whether the readings confirm that."""
        return self._step(work_orders.close, WorkClosingSerializer)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Close it without its having been done."""
        return self._step(work_orders.cancel)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def reopen(self, request: Request, pk: str) -> Response:
        """Open it again, along with a fault that it resolved."""
        return self._step(work_orders.reopen)

    @extend_schema(request=WorkReplacingSerializer)
    @action(["post"], detail=True)
    def replace(self, request: Request, pk: str) -> Response:
        """Replace an inverter, a module or a battery in the equipment record."""
        return self._step(work_parts.replace, WorkReplacingSerializer)

    @extend_schema(request=UsedPartSerializer)
    @action(["post"], detail=True)
    def parts(self, request: Request, pk: str) -> Response:
        """Add a line of parts."""
        return self._step(work_parts.add_part, UsedPartSerializer)

    @extend_schema(parameters=[OpenApiParameter("part", int, OpenApiParameter.PATH)])
    @action(["delete"], detail=True, url_path="parts/(?P<part>[0-9]{1,18})", url_name="part")
    def remove_part(self, request: Request, pk: str, part: str) -> Response:
        """Remove a line of parts."""
        work_parts.remove_part(actor=self.actor, part=get_object_or_404(self.get_object().parts, pk=part))
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _step(self, service: Any, asks: type[serializers.Serializer] = serializers.Serializer) -> Response:
        order = self.get_object()
        given = validated(asks, self.request, self.request.data)
        service(actor=self.actor, order=order, **given)
        return Response(self.get_serializer(self.get_queryset().get(pk=order.pk)).data)


def settled(serializer: Any, *fixed: str) -> dict[str, Any]:
    """A PATCH as arguments for a service. The `fixed` fields may be sent back, but not changed."""
    changes = dict(serializer.validated_data)
    for name in fixed:
        if changes.pop(name, getattr(serializer.instance, name)) != getattr(serializer.instance, name):
            raise serializers.ValidationError({name: _("This cannot be changed.")})
    return changes
