import math
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.access import actor_of
from pvops.accounts.api.people import CreatedTokenSerializer
from pvops.assets.access import get_system
from pvops.formats.tables import is_missing
from pvops.readings.api.serializers import InstantField
from pvops.readings.services import loggers
from pvops.solar.series import Quantity
from pvops.web.serializers import validated

_KWH = {"Wh": 0.001, "kWh": 1.0, "MWh": 1000.0}


class StateField(serializers.FloatField):
    """A number, or a word such as Home Assistant's `unavailable`."""

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        return super().validate_empty_values(None if isinstance(data, str) and is_missing(data) else data)

    def to_internal_value(self, data: Any) -> float:
        if not math.isfinite(number := super().to_internal_value(data)):
            self.fail("invalid")
        return number


class CounterSerializer(serializers.Serializer[Any]):
    value = StateField(min_value=0, max_value=1e12, allow_null=True, help_text="The running total.")
    unit = serializers.ChoiceField(list(_KWH), default="kWh")
    time = InstantField(required=False, help_text="When it was read. By default now.")
    quantity = serializers.ChoiceField([each.value for each in Quantity if each.is_energy], default="production")
    component = serializers.CharField(required=False, allow_blank=True, max_length=200, help_text="An inverter.")


class CountedSerializer(serializers.Serializer[Any]):
    outcome = serializers.ChoiceField([each.value for each in loggers.Outcome])
    kwh = serializers.FloatField(allow_null=True, help_text="The energy that was stored.")


class LoggerSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=100)


class CounterView(views.APIView):
    accepts_loggers = True

    @extend_schema(tags=["readings"], request=CounterSerializer, responses=CountedSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Push an energy counter. Its rise since the last push is stored; resets and drop-outs are handled."""
        actor = actor_of(request)
        system = get_system(actor, pk, write=True)
        fields = validated(CounterSerializer, request, request.data)
        value, unit, quantity = fields.pop("value"), fields.pop("unit"), Quantity(fields.pop("quantity"))
        kwh = None if value is None else value * _KWH[unit]
        outcome, stored = loggers.push_counter(actor=actor, system=system, kwh=kwh, quantity=quantity, **fields)
        return Response({"outcome": outcome, "kwh": stored})


class LoggerView(views.APIView):
    @extend_schema(tags=["tokens"], request=LoggerSerializer, responses={201: CreatedTokenSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Create a token that can only add readings to this system."""
        actor = actor_of(request)
        system = get_system(actor, pk, write=True)
        given = validated(LoggerSerializer, request, request.data)
        token, secret = loggers.create_logger_token(actor=actor, system=system, **given)
        shown = {**CreatedTokenSerializer(token).data, "secret": secret}
        return Response(shown, 201, headers={"Cache-Control": "no-store"})
