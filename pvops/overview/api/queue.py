from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.access import actor_of
from pvops.maintenance.models import Fault
from pvops.overview.services.queue import ORDERS, SHOW, Item, Queue
from pvops.web.serializers import validated
from pvops.web.text import say


class QueueQuerySerializer(serializers.Serializer[Any]):
    q = serializers.CharField(required=False, allow_blank=True, max_length=200)
    show = serializers.ChoiceField([name for name in SHOW if name], required=False)
    priority = serializers.ChoiceField(Fault.Priority.choices, required=False)
    order = serializers.ChoiceField([name for name in ORDERS if name], required=False)


class QueueItemSerializer(serializers.Serializer[Any]):
    """Either `fault` or `finding` is an id, and the other is null."""

    fault = serializers.IntegerField(source="fault.pk", allow_null=True)
    finding = serializers.IntegerField(source="finding.pk", allow_null=True)
    title = serializers.SerializerMethodField()
    priority = serializers.CharField(allow_null=True, help_text="A finding has one only if it is a danger.")
    status = serializers.CharField(source="fault.status", allow_null=True)
    deadline = serializers.DateTimeField(allow_null=True)
    fix_by = serializers.DateField(source="record.worth_by", allow_null=True)
    lost_kwh = serializers.FloatField(source="record.lost_kwh", allow_null=True)
    lost_value = serializers.DecimalField(18, 2, allow_null=True)
    currency = serializers.CharField(source="system.currency")
    system = serializers.IntegerField(source="system.pk")
    system_name = serializers.CharField(source="system.name")
    latitude = serializers.FloatField(source="system.latitude", allow_null=True)
    longitude = serializers.FloatField(source="system.longitude", allow_null=True)

    def get_title(self, item: Item) -> str:
        return say(item.finding.title) if item.finding else str(item.fault)


class QueueView(generics.GenericAPIView):
    serializer_class = QueueItemSerializer
    filter_backends = ()

    @extend_schema(parameters=[QueueQuerySerializer], responses=QueueItemSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Open faults and untriaged findings: dangers first, then by deadline, then by lost energy."""
        queue: Any = Queue(actor_of(request), **validated(QueueQuerySerializer, request, request.query_params))
        items = self.paginate_queryset(queue)
        return self.get_paginated_response(QueueItemSerializer(items, many=True).data)
