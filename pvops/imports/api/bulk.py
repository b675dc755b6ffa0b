from typing import Any

from django.core.files import File
from django.db.models import Exists, OuterRef, Q
from django.http import StreamingHttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, mixins, parsers, views
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.access import actor_of
from pvops.accounts.api.base import VisibleViewSet
from pvops.assets.services.register.areas import place_area
from pvops.formats.decoding import decode
from pvops.imports.api import bulk_serializers
from pvops.imports.models import BulkImport
from pvops.imports.services.bulk import accepting, exports
from pvops.imports.services.files import check_size
from pvops.jobs.models import Job
from pvops.readings.api.base import CsvView
from pvops.web.serializers import validated

_BINARY = {"type": "string", "format": "binary"}
_BODY = {
    **dict.fromkeys(("application/octet-stream", "text/csv", "application/xml", "application/gzip"), _BINARY),
    "application/json": {"type": "array", "items": {"type": "object", "additionalProperties": True}},
    "multipart/form-data": {"type": "object", "properties": {"file": _BINARY}, "required": ["file"]},
}
_KEY = OpenApiParameter(
    "Idempotency-Key",
    {"type": "string", "maxLength": 200},
    OpenApiParameter.HEADER,
    description="Sending the same request again with this key returns the first import.",
)
_UNDER_WAY = Job.objects.unfinished().filter(Q(pk=OuterRef("job")) | Q(origin=OuterRef("job")))
_CSV = {(200, "text/csv"): OpenApiTypes.STR}
_ACCEPTED = {202: bulk_serializers.BulkImportSerializer}


class KeyConflict(exceptions.APIException):
    status_code = 409
    default_code = "key_reused"
    default_detail = _("This Idempotency-Key was used for another file or with other options.")


class BodyParser(parsers.FileUploadParser):
    """The body is the file, spooled to disk. What it holds is told from its bytes, not from its Content-Type."""

    def get_filename(self, stream: Any, media_type: Any, parser_context: Any) -> str:
        return super().get_filename(stream, media_type, parser_context) or "(request body)"


class ImportViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, VisibleViewSet):
    """Imports of a register, of many systems' readings or of past faults, newest first."""

    queryset = BulkImport.objects.select_related("job").annotate(settled=~Exists(_UNDER_WAY))
    serializer_class = bulk_serializers.BulkImportSerializer
    filterset_fields = ["kind", "dry_run"]
    parser_classes = [parsers.MultiPartParser, BodyParser]

    @extend_schema(request=_BODY, parameters=[bulk_serializers.ImportOptionsSerializer, _KEY], responses=_ACCEPTED)
    @action(["post"], detail=False)
    def register(self, request: Request) -> Response:
        """Add and update systems from a table or JSON. Poll `Location` until it is `settled`."""
        return self._accept(request, BulkImport.Kind.REGISTER, bulk_serializers.ImportOptionsSerializer)

    @extend_schema(request=_BODY, parameters=[bulk_serializers.ReadingsOptionsSerializer, _KEY], responses=_ACCEPTED)
    @action(["post"], detail=False)
    def readings(self, request: Request) -> Response:
        """Store readings from a long table, JSON or Elhub's XML. Poll `Location` until it is `settled`."""
        return self._accept(request, BulkImport.Kind.READINGS, bulk_serializers.ReadingsOptionsSerializer)

    @extend_schema(request=_BODY, parameters=[bulk_serializers.ImportOptionsSerializer, _KEY], responses=_ACCEPTED)
    @action(["post"], detail=False)
    def faults(self, request: Request) -> Response:
        """Add past faults from a table or JSON. Nobody is told of them, and no deadline starts."""
        return self._accept(request, BulkImport.Kind.FAULTS, bulk_serializers.ImportOptionsSerializer)

    @extend_schema(responses=bulk_serializers.RowProblemSerializer(many=True), filters=False)
    @action(detail=True)
    def problems(self, request: Request, pk: str) -> Response:
        """The report: errors by row, and then warnings."""
        page = self.paginate_queryset(self.get_object().problems.all())
        return self.get_paginated_response(bulk_serializers.RowProblemSerializer(page, many=True).data)

    def _accept(self, request: Request, kind: str, options_serializer: Any) -> Response:
        options = validated(options_serializer, request, request.query_params)
        self.actor.require_writer(options["organisation"].pk)
        # A dry run that is misspelt, or asked for in the wrong place, must not become a real import.
        known = options_serializer().fields
        if unknown := set(request.query_params) - set(known):
            advice = _("This is not an option. Use: %(names)s.") % {"names": ", ".join(known)}
            raise exceptions.ValidationError(dict.fromkeys(unknown, advice))
        length = request.headers.get("Content-Length", "")
        check_size(int(length) if length.isdecimal() else 0)
        key = request.headers.get("Idempotency-Key", "")
        if len(key) > 200 or not key.isprintable():
            raise exceptions.ValidationError({"Idempotency-Key": _("Use at most 200 printable characters.")})
        if not (file := request.FILES.get("file")):
            raise exceptions.ValidationError({"file": _("Send the file as the body, or as the form field “file”.")})
        if misplaced := set(request.data) & set(known):
            raise exceptions.ValidationError(dict.fromkeys(misplaced, _("Give this option in the address.")))
        if request.content_type == "application/x-www-form-urlencoded" and _lost_its_lines(file):
            message = _("The table is all on one line. With curl, use --data-binary, since -d drops line ends.")
            raise exceptions.ValidationError({"file": message})
        try:
            record = accepting.accept(actor=self.actor, kind=kind, file=file, idempotency_key=key, **options)
        except accepting.KeyReused:
            raise KeyConflict from None
        location = request.build_absolute_uri(reverse("api:import-detail", args=[record.pk]))
        record = self.get_queryset().get(pk=record.pk)
        return Response(self.get_serializer(record).data, status=202, headers={"Location": location})


def _lost_its_lines(file: File) -> bool:
    opening = decode(next(file.chunks(), b""))
    return opening.replace("\t", "").isprintable() and not opening.lstrip().startswith(("[", "{", "<"))


@extend_schema(tags=["register"])
class PlaceView(views.APIView):
    @extend_schema(request=bulk_serializers.PlaceSerializer, responses=bulk_serializers.PlacedSerializer)
    def post(self, request: Request) -> Response:
        """Give one approximate place to the systems in a municipality or postcode that have no exact one."""
        actor_of(request).require_any_writer()
        area = validated(bulk_serializers.PlaceSerializer, request, request.data)
        return Response({"placed": place_area(actor=actor_of(request), **area)})


class RegisterExportView(CsvView):
    @extend_schema(tags=["register"], parameters=[bulk_serializers.OrganisationChoiceSerializer], responses=_CSV)
    def get(self, request: Request) -> StreamingHttpResponse:
        """The systems that the organisation keeps, as a file for `imports/register/`."""
        chosen = validated(bulk_serializers.OrganisationChoiceSerializer, request, request.query_params)
        return exports.register_csv(actor=actor_of(request), **chosen)


class ReadingsExportView(CsvView):
    @extend_schema(tags=["register"], parameters=[bulk_serializers.FleetSelectionSerializer], responses=_CSV)
    def get(self, request: Request) -> StreamingHttpResponse:
        """The readings of the systems that the organisation keeps, as a file for `imports/readings/`."""
        chosen = validated(bulk_serializers.FleetSelectionSerializer, request, request.query_params)
        return exports.readings_csv(actor=actor_of(request), **chosen)
