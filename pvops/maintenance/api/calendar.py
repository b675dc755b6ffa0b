from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from pvops.accounts.access import actor_of
from pvops.maintenance.services import calendar


class CalendarAddressSerializer(serializers.Serializer):
    url = serializers.URLField()


class CalendarView(APIView):
    @extend_schema(request=None, responses={201: CalendarAddressSerializer})
    def post(self, request: Request) -> Response:
        """Make a secret iCalendar address for your work orders. It is shown once, and replaces an earlier one."""
        return Response({"url": calendar.issue(actor=actor_of(request))}, status=status.HTTP_201_CREATED)

    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        """Revoke your address."""
        calendar.revoke(actor=actor_of(request))
        return Response(status=status.HTTP_204_NO_CONTENT)
