from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, views, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.access import actor_of
from pvops.assets.access import get_system, require_edit
from pvops.metering.filters import BySystem
from pvops.metering.models import Upload
from pvops.metering.uploads import services
from pvops.metering.uploads.serializers import (
    FileSerializer,
    UploadAnswersSerializer,
    UploadConfirmationSerializer,
    UploadSerializer,
)


class UploadViewSet(viewsets.ReadOnlyModelViewSet[Upload]):
    """Files that were sent, newest first, and what came of each."""

    queryset = Upload.objects.none()
    serializer_class = UploadSerializer
    filterset_class = BySystem

    def get_queryset(self) -> QuerySet[Upload]:
        return Upload.objects.visible_to(actor_of(self.request)).select_related("job")

    @extend_schema(request=UploadAnswersSerializer, responses={202: UploadSerializer})
    @action(["post"], detail=True)
    def correct(self, request: Request, pk: str) -> Response:
        """Answer questions or correct the mapping. The file is read again, and then waits in `review`."""
        upload = self._editable()
        answers = _valid(UploadAnswersSerializer, request)
        return _accepted(request, services.correct(actor=actor_of(request), upload=upload, **answers))

    @extend_schema(request=UploadConfirmationSerializer, responses={202: UploadSerializer})
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """Store a file that is in `review`, as previewed."""
        uploads = [self._editable()]
        [upload] = services.confirm(
            actor=actor_of(request), uploads=uploads, **_valid(UploadConfirmationSerializer, request)
        )
        return _accepted(request, upload)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: str) -> Response:
        """Take a stored file's readings out, and put back what they replaced."""
        return Response(UploadSerializer(services.undo(actor=actor_of(request), upload=self._editable())).data)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True)
    def discard(self, request: Request, pk: str) -> Response:
        """Delete a file that is not stored."""
        services.discard(actor=actor_of(request), upload=self._editable())
        return Response(status=204)

    def _editable(self) -> Upload:
        upload = self.get_object()
        require_edit(actor_of(self.request), upload.system)
        return upload


@extend_schema(tags=["uploads"])
class SendFileView(views.APIView):
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=FileSerializer, responses={202: UploadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Send a file of readings or weather. Poll the address in `Location` until the status is not `waiting`."""
        actor = actor_of(request)
        system = get_system(actor, pk, write=True)
        given = _valid(FileSerializer, request)
        review = Upload.Review.ALWAYS if given.pop("preview") else Upload.Review.IF_DOUBTFUL
        [upload] = services.accept(actor=actor, system=system, files=[given.pop("file")], review=review, **given)
        return _accepted(request, upload)


def _valid(serializer: Any, request: Request) -> dict[str, Any]:
    given = serializer(data=request.data)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


def _accepted(request: Request, upload: Upload) -> Response:
    location = request.build_absolute_uri(reverse("api:upload-detail", args=[upload.pk]))
    return Response(UploadSerializer(upload).data, status=202, headers={"Location": location})
