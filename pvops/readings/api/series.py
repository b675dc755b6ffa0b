from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from django.http import HttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.access import actor_of
from pvops.accounts.api.base import VisibleViewSet
from pvops.assets.access import get_system, require_edit
from pvops.assets.api.base import IdFilter
from pvops.readings.api import serializers
from pvops.readings.api.base import CsvView
from pvops.readings.api.serializers import SelectionSerializer
from pvops.readings.models import StoredSeries
from pvops.readings.services import exchange
from pvops.readings.services.delivery import choose
from pvops.readings.views.series import csv_response
from pvops.solar.series import Series
from pvops.web.rest import JSONParser, Pagination
from pvops.web.serializers import validated


class SeriesFilter(filters.FilterSet):
    system = IdFilter()

    class Meta:
        model = StoredSeries
        fields = ["quantity", "component", "delivery"]


class SeriesViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, VisibleViewSet):
    """What is stored for each system. Only `delivery` can be changed."""

    queryset = StoredSeries.objects.all()
    serializer_class = serializers.SeriesSerializer
    filterset_class = SeriesFilter
    http_method_names = ["get", "patch", "head", "options"]

    def perform_update(self, serializer: Any) -> None:
        actor, series = actor_of(self.request), serializer.instance
        require_edit(actor, series.system)
        if "delivery" in serializer.validated_data:
            choose(actor=actor, series=series, delivery=serializer.validated_data["delivery"])


class ReadingsPagination(Pagination):
    page_size = 1000
    max_page_size = serializers.MAX_READINGS


@extend_schema(tags=["readings"])
class ReadingsView(generics.GenericAPIView[Any]):
    serializer_class = serializers.ReadingSerializer
    pagination_class = ReadingsPagination
    parser_classes = [JSONParser]
    filter_backends = []
    accepts_loggers = True

    @extend_schema(parameters=[SelectionSerializer], responses=serializers.ReadingSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """A system's readings, series by series and in time order."""
        actor = actor_of(request)
        system, chosen = get_system(actor, pk), validated(SelectionSerializer, request, request.query_params)
        series = exchange.get_readings(actor=actor, system=system, **chosen)
        places: Any = range(sum(map(len, series)))
        page: Any = self.paginate_queryset(places)
        rows = list(_rows(series, page[0], page[-1] + 1)) if page else []
        return self.get_paginated_response(self.get_serializer(rows, many=True).data)

    @extend_schema(request=serializers.ReadingsSerializer, responses=serializers.WriteResultSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Store readings at once, all or none. Each replaces the stored ones that it overlaps."""
        actor = actor_of(request)
        system = get_system(actor, pk, write=True)
        given = validated(serializers.ReadingsSerializer, request, request.data)
        result = exchange.add_readings(
            actor=actor, system=system, series=given["readings"], replace_totals=given["replace_totals"]
        )
        return Response(serializers.WriteResultSerializer(result).data)


@extend_schema(tags=["readings"])
class ExportView(CsvView):
    @extend_schema(parameters=[SelectionSerializer], responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """A system's readings as a CSV file that can be uploaded again."""
        actor = actor_of(request)
        system, chosen = get_system(actor, pk), validated(SelectionSerializer, request, request.query_params)
        return csv_response(system, exchange.get_readings(actor=actor, system=system, **chosen))


def _rows(series: list[Series], low: int, high: int) -> Iterator[dict[str, Any]]:
    """Readings `low` to `high` of the series laid end to end."""
    for each in series:
        part = each[max(low, 0) : max(high, 0)]
        low, high = low - len(each), high - len(each)
        for start, end, value in zip(part.start.tolist(), part.end.tolist(), part.values.tolist(), strict=True):
            yield {
                "quantity": each.quantity.value,
                "component": each.component,
                "start": datetime.fromtimestamp(start, UTC),
                "end": datetime.fromtimestamp(end, UTC),
                "value": value,
                "unit": each.quantity.unit,
            }
