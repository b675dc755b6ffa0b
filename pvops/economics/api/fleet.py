from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from pvops.accounts.access import actor_of
from pvops.economics.forms.fleet import ReportQuery
from pvops.economics.models.fleet import PoolConsent
from pvops.economics.services.fleet import pooling
from pvops.economics.services.fleet.report import FIGURES
from pvops.web.serializers import validated

PARAMETERS = [
    OpenApiParameter("year", int, description="By default, the latest in which one of your systems has a yield."),
    OpenApiParameter("scope", enum=["own", "pooled"], default="own"),
    OpenApiParameter("fleet", enum=["real", "simulated"], description="Real, unless all your systems are simulated."),
    OpenApiParameter("currency", description="Costs count only systems in this. By default, your organisation's."),
]


class FleetFigureSerializer(serializers.Serializer[Any]):
    value = serializers.FloatField()
    systems = serializers.IntegerField(help_text="How many systems it comes from.")


class FleetGroupSerializer(serializers.Serializer[Any]):
    """A figure is null when it is unknown or hidden."""

    size_class = serializers.CharField(help_text="home, commercial, park or all.")
    region = serializers.CharField(help_text="A price area, none or all.")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {figure.name: FleetFigureSerializer(allow_null=True) for figure in FIGURES}


class SnowSquareSerializer(serializers.Serializer[Any]):
    """Half a degree of latitude by one of longitude, given by its centre."""

    latitude = serializers.FloatField()
    longitude = serializers.FloatField()
    snow_loss_pct = serializers.FloatField()
    systems = serializers.IntegerField()


class FleetReportSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField()
    pooled = serializers.BooleanField()
    simulated = serializers.BooleanField()
    currency = serializers.CharField()
    groups = FleetGroupSerializer(many=True)
    snow = SnowSquareSerializer(many=True)


class PoolingSerializer(serializers.Serializer[Any]):
    pooled = serializers.BooleanField()


class StatisticsView(APIView):
    @extend_schema(parameters=PARAMETERS, responses=FleetReportSerializer)
    def get(self, request: Request) -> Response:
        """A year's figures by size class and region, and snow loss by map square."""
        query = ReportQuery(request.query_params, actor=actor_of(request))
        if not query.is_valid():
            raise ValidationError({name: [str(error) for error in errors] for name, errors in query.errors.items()})
        return Response(FleetReportSerializer(query.report()).data)


class PoolingView(APIView):
    @extend_schema(responses=PoolingSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Whether the organisation's systems count in pooled fleet statistics."""
        actor_of(request).require_member(pk)
        return Response({"pooled": PoolConsent.objects.filter(organisation_id=pk).exists()})

    @extend_schema(request=PoolingSerializer, responses=PoolingSerializer)
    def put(self, request: Request, pk: int) -> Response:
        """Join or leave the pool. Only a manager may."""
        actor = actor_of(request)
        actor.require_manager(pk)
        given = validated(PoolingSerializer, request, request.data)
        pooling.set_pooling(actor=actor, organisation_id=pk, **given)
        return Response(given)
