from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from pvops.accounts.access import actor_of
from pvops.assets.access import require_edit
from pvops.monitoring.api.serializers import FindingSerializer
from pvops.monitoring.models import Finding
from pvops.monitoring.services import dismissal
from pvops.web.serializers import validated


class DismissalSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=dismissal.LONGEST_REASON)


class DismissalView(APIView):
    @extend_schema(request=DismissalSerializer, responses=FindingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Dismiss the finding. It stays dismissed through later analyses."""
        finding, given = self._editable(pk), validated(DismissalSerializer, request, request.data)
        dismissal.dismiss(actor=actor_of(request), finding=finding, **given)
        return Response(FindingSerializer(finding).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Restore a dismissed finding."""
        dismissal.restore(actor=actor_of(request), finding=self._editable(pk))
        return Response(status=204)

    def _editable(self, pk: int) -> Finding:
        actor = actor_of(self.request)
        finding = get_object_or_404(Finding.objects.visible_to(actor).with_money_for(actor), pk=pk)
        require_edit(actor, finding.system)
        return finding
