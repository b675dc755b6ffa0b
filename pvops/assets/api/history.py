from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.access import actor_of
from pvops.assets import history


class FieldChangeSerializer(serializers.Serializer):
    field = serializers.CharField()
    old = serializers.JSONField(allow_null=True)
    new = serializers.JSONField(allow_null=True)


class HistoryEntrySerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    user = serializers.CharField(allow_null=True, help_text="Null when pvops itself made the change.")
    action = serializers.ChoiceField(list(history.ACTIONS.values()))
    kind = serializers.CharField(help_text="The kind of record, such as `inverter`.")
    record = serializers.IntegerField()
    name = serializers.CharField()
    changes = FieldChangeSerializer(many=True)


class HistoryView(generics.GenericAPIView[Any]):
    serializer_class = HistoryEntrySerializer
    filter_backends = []

    @extend_schema(responses=HistoryEntrySerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Who changed what, newest first. It stays open to the system's parties after the system is deleted."""
        reader = history.reader_of(actor_of(request), pk)
        page: Any = self.paginate_queryset(history.index(reader))
        return self.get_paginated_response(self.get_serializer(history.entries(reader, page), many=True).data)
