"""What holds for every request: no NUL in addresses, strict headers, and redirects that htmx can follow."""

import re
from collections.abc import Callable
from typing import TypeAlias

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed, QueryDict
from django.middleware import common
from django.shortcuts import resolve_url
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from pvops.web.errors import API_ROOT, refuse

Handler: TypeAlias = Callable[[HttpRequest], HttpResponse]
PAGE_METHODS = ("GET", "HEAD", "POST")
_BEFORE_OFFSET = re.compile(r"(=\d{4}-\d\d-\d\dT[\d:.]+)\+(?=\d\d)")


class CommonMiddleware(common.CommonMiddleware):
    def should_redirect_with_slash(self, request: HttpRequest) -> bool:
        # A client follows a redirect with GET, so its write would seem to succeed and store nothing.
        writes_to_api = request.path.startswith(API_ROOT) and request.method not in ("GET", "HEAD")
        return not writes_to_api and super().should_redirect_with_slash(request)


def security_headers(get_response: Handler) -> Handler:
    policy = "; ".join(f"{name} {' '.join(sources)}" for name, sources in settings.CONTENT_SECURITY_POLICY.items())

    def handle(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", policy)
        response.headers.setdefault("Permissions-Policy", "camera=(self), geolocation=(self), microphone=()")
        return response

    return handle


def page_methods(get_response: Handler) -> Handler:
    """A page would otherwise answer a DELETE as it does a GET, and seem to have deleted something."""

    def handle(request: HttpRequest) -> HttpResponse:
        if request.method not in PAGE_METHODS and not request.path.startswith(API_ROOT):
            return HttpResponseNotAllowed(PAGE_METHODS)
        return get_response(request)

    return handle


def refuse_nul(get_response: Handler) -> Handler:
    """PostgreSQL cannot compare text with NUL in it, so such an address must never reach a query."""

    def handle(request: HttpRequest) -> HttpResponse:
        query = request.META.get("QUERY_STRING", "")
        if "\0" in request.path + query or "%00" in query:
            return refuse(request, 400, "parse_error", _("The request holds a NUL character."))
        return get_response(request)

    return handle


def keep_offsets(get_response: Handler) -> Handler:
    """In an address a plus sign means a space, which nobody who types 2025-06-01T00:00+02:00 intends."""

    def handle(request: HttpRequest) -> HttpResponse:
        query, found = _BEFORE_OFFSET.subn(r"\1%2B", request.META.get("QUERY_STRING", ""))
        if found:
            request.GET = QueryDict(query)
        return get_response(request)

    return handle


def reload_when_signed_out(get_response: Handler) -> Handler:
    """Otherwise htmx would put the sign-in page inside a fragment when a session ends."""

    def handle(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if "HX-Request" in request.headers and response.get("Location", "").startswith(resolve_url(settings.LOGIN_URL)):
            return HttpResponseClientRefresh()
        return response

    return handle
