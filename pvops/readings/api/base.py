from typing import Any

from rest_framework import views
from rest_framework.request import Request


class CsvView(views.APIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client that accepts only CSV still gets its errors as JSON.
        return super().perform_content_negotiation(request, force=True)
