"""Access, and safety from lost updates, for REST views and serializers in every app."""

from typing import Any

from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils.http import parse_etags, quote_etag
from django.utils.translation import gettext_lazy as _
from rest_framework import exceptions, serializers, viewsets
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.access import Actor, actor_of
from pvops.web.versions import stored_version, version_of


class ChangedMeanwhile(exceptions.APIException):
    status_code = 412
    default_code = "changed_meanwhile"
    default_detail = _("Someone changed this after you read it. Read it again, and send its new ETag.")


class VisibleViewSet(viewsets.GenericViewSet):
    """Narrows `queryset` to what the caller may see, so that anything else is a 404.

    A record is answered with an ETag, and a change is refused if its If-Match names an older one.
    """

    lookup_value_regex = "[0-9]{1,18}"
    _record: Model | None = None

    @property
    def actor(self) -> Actor:
        return actor_of(self.request)

    def get_queryset(self) -> "QuerySet[Any]":
        rows: Any = super().get_queryset()
        return rows.none() if getattr(self, "swagger_fake_view", False) else rows.visible_to(self.actor)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not _is_conditional(request):
            return super().dispatch(request, *args, **kwargs)
        with transaction.atomic():
            return super().dispatch(request, *args, **kwargs)

    def get_object(self) -> Any:
        record = super().get_object()
        if self._record is None and _is_conditional(self.request):
            # A proxy that compresses an answer marks its tag as weak.
            seen = {tag.removeprefix("W/") for tag in parse_etags(self.request.headers["If-Match"])}
            if not seen & {"*", quote_etag(stored_version(record, lock=True) or "")}:
                raise ChangedMeanwhile
        self._record = record
        return record

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        if self._record and response.status_code == 200:
            if self.action == "retrieve":
                response["ETag"] = quote_etag(version_of(self._record))
            elif self.action in ("update", "partial_update"):
                response["ETag"] = quote_etag(stored_version(self._record) or "")
        return super().finalize_response(request, response, *args, **kwargs)


def _is_conditional(request: HttpRequest | Request) -> bool:
    return request.method not in SAFE_METHODS and "If-Match" in request.headers


class VisibleRelation(serializers.PrimaryKeyRelatedField):
    """An id that must name something the caller may see. A hidden record gets the same answer as an absent one."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"pk_field": serializers.IntegerField(), **kwargs})

    def get_queryset(self) -> "QuerySet[Model]":
        rows: Any = super().get_queryset()
        return rows.visible_to(actor_of(self.context["request"]))
