from django.http import StreamingHttpResponse
from django.urls import path
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from pvops.operations.services import export


class AccountExportView(APIView):
    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def get(self, request: Request) -> StreamingHttpResponse:
        """Everything that the caller may see, as a ZIP file: records, readings, history, attachments and statements."""
        headers = {
            "Content-Disposition": f'attachment; filename="pvops-export-{timezone.localdate()}.zip"',
            "Cache-Control": "no-store",
        }
        return StreamingHttpResponse(export.archive(request), content_type="application/zip", headers=headers)


urlpatterns = [path("me/export/", AccountExportView.as_view(), name="me-export")]
