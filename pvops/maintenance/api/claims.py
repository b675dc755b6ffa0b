from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from pvops.accounts.access import actor_of
from pvops.assets.api.warranties import WarrantySerializer
from pvops.assets.models import System
from pvops.maintenance.models import Fault
from pvops.maintenance.services.cover import covering
from pvops.maintenance.views.claims import claim_response
from pvops.web.serializers import validated


class ClaimQuery(serializers.Serializer):
    fault = serializers.IntegerField(required=False, min_value=1, help_text="The fault to claim for.")


class CoverSerializer(serializers.Serializer):
    warranty = WarrantySerializer()
    certain = serializers.BooleanField(help_text="False while the fault does not say what failed, or where.")


class ClaimView(APIView):
    @extend_schema(parameters=[ClaimQuery], responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """A claim with serial numbers, history and measured evidence."""
        asked = validated(ClaimQuery, request, request.query_params)
        return claim_response(actor_of(request), pk, asked.get("fault"))


class CoverView(APIView):
    @extend_schema(responses=CoverSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The warranties that cover a fault."""
        faults = Fault.objects.filter(system__in=System.objects.with_costs_for(actor_of(request)))
        return Response(CoverSerializer(covering(get_object_or_404(faults, pk=pk)), many=True).data)
