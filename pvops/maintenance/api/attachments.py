from typing import Any

import django_filters
from django.apps import apps
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.api.base import VisibleViewSet
from pvops.assets.api.base import IdFilter
from pvops.maintenance.models import Attachment
from pvops.maintenance.models.attachments import RECORD_TYPES
from pvops.maintenance.services import attachments, files
from pvops.maintenance.views.attachments import file_response
from pvops.web.serializers import validated


class AttachmentSerializer(serializers.ModelSerializer[Attachment]):
    file = serializers.FileField(write_only=True, help_text="JPEG, PNG, WebP or PDF, up to 20 MB.")

    class Meta:
        model = Attachment
        read_only_fields = ["system", "name", "content_type", "width", "height", "added_by", "added_at"]
        fields = ["id", "record_type", "record_id", "file", *read_only_fields]

    def validate_file(self, upload: Any) -> files.Prepared:
        return files.prepare(upload)


class AttachmentFilter(django_filters.FilterSet):
    system = IdFilter()
    record_type = django_filters.ChoiceFilter(choices=[(name, name) for name in RECORD_TYPES])
    record_id = IdFilter()


class AttachmentViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, VisibleViewSet):
    """Photos and PDFs on faults, work orders and inspections. A grid company sees none."""

    queryset = Attachment.objects.all()
    serializer_class = AttachmentSerializer
    filterset_class = AttachmentFilter

    @extend_schema(request={"multipart/form-data": AttachmentSerializer}, responses={201: AttachmentSerializer})
    def create(self, request: Request) -> Response:
        """A photo is stored as a JPEG of at most 2,560 pixels a side, without its metadata. A PDF stays as it is."""
        asked = validated(AttachmentSerializer, request, request.data)
        records: Any = apps.get_model("maintenance", asked["record_type"]).objects
        record = get_object_or_404(records.visible_to(self.actor), pk=asked["record_id"])
        [attachment] = attachments.attach(actor=self.actor, record=record, files=[asked["file"]])
        return Response(self.get_serializer(attachment).data, status.HTTP_201_CREATED)

    @extend_schema(responses={(200, kind): OpenApiTypes.BINARY for kind in Attachment.Type.values})
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The photo or PDF itself."""
        return file_response(self.get_object())

    def perform_destroy(self, instance: Attachment) -> None:
        attachments.remove(actor=self.actor, attachment=instance)
