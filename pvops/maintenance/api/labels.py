from typing import Any

import django_filters
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.assets.api.base import IdFilter
from pvops.maintenance.models import Label
from pvops.maintenance.services import labels


class LabelSerializer(serializers.ModelSerializer[Label]):
    serializer_related_field = VisibleRelation
    url = serializers.URLField(read_only=True)

    class Meta:
        model = Label
        fields = ["id", "system", "component", "url", "created_at"]


class LabelFilter(django_filters.FilterSet):
    system = IdFilter()


class LabelViewSet(
    mixins.ListModelMixin, mixins.CreateModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, VisibleViewSet
):
    """QR labels, which open a report form that needs no account. Deleting one revokes it."""

    queryset = Label.objects.working()
    serializer_class = LabelSerializer
    filterset_class = LabelFilter

    @extend_schema(responses={(200, "image/svg+xml"): OpenApiTypes.BINARY})
    @action(detail=True)
    def qr(self, request: Request, pk: str) -> HttpResponse:
        """The code to print."""
        return HttpResponse(labels.qr_code(self.get_object()), "image/svg+xml")

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = labels.create(actor=self.actor, **serializer.validated_data)

    def perform_destroy(self, instance: Label) -> None:
        labels.revoke(actor=self.actor, label=instance)
