from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.solar import catalogue

SEARCH = OpenApiParameter("search", str, description="Words in the maker's or the model's name. Gives at most 20.")


class ModuleTypeSerializer(serializers.Serializer):
    name = serializers.CharField()
    technology = serializers.CharField()
    watts = serializers.FloatField()
    gamma_pdc = serializers.FloatField()


class InverterTypeSerializer(serializers.Serializer):
    name = serializers.CharField()
    ac_kw = serializers.FloatField()
    efficiency = serializers.FloatField()


class CatalogueViewSet(viewsets.ViewSet):
    """pvlib's catalogues. Give one of these names as a part's model to have its ratings filled in."""

    @extend_schema(parameters=[SEARCH], responses=ModuleTypeSerializer(many=True))
    @action(detail=False)
    def modules(self, request: Request) -> Response:
        found = catalogue.search_modules(request.query_params.get("search", ""))
        return Response(ModuleTypeSerializer(found, many=True).data)

    @extend_schema(parameters=[SEARCH], responses=InverterTypeSerializer(many=True))
    @action(detail=False)
    def inverters(self, request: Request) -> Response:
        found = catalogue.search_inverters(request.query_params.get("search", ""))
        return Response(InverterTypeSerializer(found, many=True).data)
