from django.urls import reverse
from django_filters import FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, views
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.access import actor_of
from pvops.accounts.api.base import VisibleViewSet
from pvops.assets.access import get_system, require_edit
from pvops.assets.api.base import IdFilter
from pvops.imports.api.upload_serializers import (
    FileSerializer,
    UploadAnswersSerializer,
    UploadConfirmationSerializer,
    UploadSerializer,
)
from pvops.imports.models import Upload
from pvops.imports.services.uploads import sending
from pvops.web.serializers import validated


class UploadFilter(FilterSet):
    system = IdFilter()


class UploadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, VisibleViewSet):
    """Files that were sent, newest first, and what came of each."""

    queryset = Upload.objects.select_related("job")
    serializer_class = UploadSerializer
    filterset_class = UploadFilter

    @extend_schema(request=UploadAnswersSerializer, responses={202: UploadSerializer})
    @action(["post"], detail=True)
    def correct(self, request: Request, pk: str) -> Response:
        """Answer questions or correct the mapping. The file is read again, and then waits in `review`."""
        upload = self._editable()
        answers = validated(UploadAnswersSerializer, request, request.data)
        return _accepted(request, sending.correct(actor=self.actor, upload=upload, **answers))

    @extend_schema(request=UploadConfirmationSerializer, responses={202: UploadSerializer})
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """Store a file that is in `review`, as previewed."""
        uploads = [self._editable()]
        [upload] = sending.confirm(
            actor=self.actor, uploads=uploads, **validated(UploadConfirmationSerializer, request, request.data)
        )
        return _accepted(request, upload)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: str) -> Response:
        """Take a stored file's readings out, and put back what they replaced."""
        return Response(UploadSerializer(sending.undo(actor=self.actor, upload=self._editable())).data)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True)
    def discard(self, request: Request, pk: str) -> Response:
        """Delete a file that is not stored."""
        sending.discard(actor=self.actor, upload=self._editable())
        return Response(status=204)

    def _editable(self) -> Upload:
        upload = self.get_object()
        require_edit(self.actor, upload.system)
        return upload


@extend_schema(tags=["uploads"])
class SendFileView(views.APIView):
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=FileSerializer, responses={202: UploadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Send a file of readings or weather. Poll the address in `Location` until the status is not `waiting`."""
        actor = actor_of(request)
        system = get_system(actor, pk, write=True)
        given = validated(FileSerializer, request, request.data)
        review = Upload.Review.ALWAYS if given.pop("preview") else Upload.Review.IF_DOUBTFUL
        [upload] = sending.accept(actor=actor, system=system, files=[given.pop("file")], review=review, **given)
        return _accepted(request, upload)


def _accepted(request: Request, upload: Upload) -> Response:
    location = request.build_absolute_uri(reverse("api:upload-detail", args=[upload.pk]))
    return Response(UploadSerializer(upload).data, status=202, headers={"Location": location})
