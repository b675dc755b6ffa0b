"""A system's service weather and spot prices over REST."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, views
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.access import actor_of
from pvops.assets.access import get_system, require_edit
from pvops.assets.models import System
from pvops.formats.units import PRICE_UNITS
from pvops.sdk.sources import Credit
from pvops.solar.series import HOUR, Floats
from pvops.sources.services import weather
from pvops.sources.services.prices import lists, origins
from pvops.sources.services.weather.cells import cell_of
from pvops.sources.services.weather.summary import credit_of
from pvops.web.serializers import validated
from pvops.web.text import say

MOST_DAYS = 366


class HoursSerializer(serializers.Serializer):
    first_day = serializers.DateField(required=False, help_text="In UTC. By default the days end with today.")
    days = serializers.IntegerField(min_value=1, max_value=MOST_DAYS, default=7)

    def validate_first_day(self, day: Any) -> Any:
        if not 1970 <= day.year < 2199:
            raise serializers.ValidationError(_("Give a day from the years 1970 to 2198."))
        return day


class CreditSerializer(serializers.Serializer):
    text = serializers.CharField()
    url = serializers.CharField(allow_blank=True)


class HourlySerializer(serializers.Serializer):
    quantity = serializers.CharField()
    unit = serializers.CharField()
    values = serializers.ListField(child=serializers.FloatField(allow_null=True), help_text="One for each hour.")


class HourlyDataSerializer(serializers.Serializer):
    start = serializers.DateTimeField(help_text="When the first hour begins.")
    series = HourlySerializer(many=True)
    credits = CreditSerializer(many=True, help_text="To be shown beside the data.")


class PriceFileSerializer(serializers.Serializer):
    file = serializers.FileField()
    currency = serializers.RegexField(r"^[A-Za-z]{3}$", default="", help_text="If the file names none.")
    unit = serializers.ChoiceField(PRICE_UNITS, default="", help_text="If the file names none.")
    rate = serializers.FloatField(
        required=False, min_value=0.0001, max_value=10_000, help_text="The file's currency in the system's."
    )


class PricesStoredSerializer(serializers.Serializer):
    prices = serializers.IntegerField()


@extend_schema(tags=["weather and prices"])
class WeatherView(views.APIView):
    @extend_schema(parameters=[HoursSerializer], responses=HourlyDataSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The weather service's hours at the system."""
        system, (first, hours), series = get_system(actor_of(request), pk), _hours(request), []
        for one in weather.read(system, first, first + hours * HOUR):
            values = np.full(hours, np.nan)
            values[(one.start - first) // HOUR] = one.values
            series.append((one.quantity.value, one.quantity.unit, values))
        return _answer(first, series, [credit_of(cell_of(system))])


@extend_schema(tags=["weather and prices"])
class PricesView(views.APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(parameters=[HoursSerializer], responses=HourlyDataSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Hourly spot prices in the system's currency, without VAT."""
        system, (first, hours) = _with_costs(request, pk), _hours(request)
        credits = [origins.credit_of(one) for one in lists.lists_for(system).exclude(changed_at=None)]
        return _answer(first, [("price", f"{system.currency}/kWh", lists.spot(system, first, hours))], credits)

    @extend_schema(request=PriceFileSerializer, responses=PricesStoredSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Store a file of spot prices for this system alone. They go before fetched ones."""
        system = _with_costs(request, pk)
        require_edit(actor_of(request), system)
        given = validated(PriceFileSerializer, request, request.data)
        series = origins.read_prices(system, given.pop("file"), unit=given.pop("unit"), currency=given.pop("currency"))
        stored = origins.add_prices(actor=actor_of(request), system=system, series=series, **given)
        return Response({"prices": len(stored)})

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Delete the prices that were uploaded for this system."""
        origins.delete_uploaded(actor=actor_of(request), system=_with_costs(request, pk))
        return Response(status=204)


def _with_costs(request: Request, pk: int) -> System:
    return get_object_or_404(System.objects.with_costs_for(actor_of(request)), pk=pk)


def _hours(request: Request) -> tuple[int, int]:
    asked = validated(HoursSerializer, request, request.query_params)
    days = asked["days"]
    day = asked.get("first_day") or datetime.now(UTC).date() - timedelta(days=days - 1)
    return int(datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp()), days * 24


def _answer(first: int, series: list[tuple[str, str, Floats]], credits: Sequence[Credit | None]) -> Response:
    data = {
        "start": datetime.fromtimestamp(first, UTC),
        "series": [
            {"quantity": quantity, "unit": unit, "values": [None if np.isnan(v) else v for v in values.tolist()]}
            for quantity, unit, values in series
        ],
        "credits": [{"text": say(credit.text), "url": credit.url} for credit in credits if credit],
    }
    return Response(HourlyDataSerializer(data).data)
