"""The API's one error shape, and the views that answer with it or with a page, whichever was asked for."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import DisallowedHost, PermissionDenied, RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

API_ROOT = "/api/v1/"
WHOLE = ("__all__", "non_field_errors")


def error_body(code: str, message: str, fields: Mapping[str, list[str]] | None = None) -> dict[str, Any]:
    return {"error": {"code": code, "message": message, "fields": fields or {}}}


def invalid_body(detail: object) -> dict[str, Any]:
    """Nested validation errors, keyed by dotted path such as `inverters.0.ac_kw`."""
    fields: dict[str, list[str]] = {}
    sentences = []
    for path, message in _flatten(detail, ()):
        if path:
            fields.setdefault(path, []).append(message)
        sentences.append(f"{path}: {message}" if path else message)
    return error_body("invalid", " ".join(sentences[:5]), fields)


def _flatten(detail: object, path: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    if isinstance(detail, Mapping):
        for key, inner in detail.items():
            yield from _flatten(inner, path if key in WHOLE else (*path, str(key)))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flatten(inner, (*path, str(index)) if isinstance(inner, Mapping | list) else path)
    else:
        yield ".".join(path), str(detail)


def refuse(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    if request.path.startswith(API_ROOT):
        return JsonResponse(error_body(code, message), status=status)
    return render(request, f"{status}.html", {"reason": message}, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        message = _("pvops does not answer at this address. Its administrator can set PVOPS_BASE_URL to it.")
    elif isinstance(exception, RequestDataTooBig):
        message = _("The request is too large.")
    else:
        message = _("The request could not be understood.")
    if request.path.startswith(API_ROOT):
        return JsonResponse(error_body("bad_request", message), status=400)
    # Rendered without the request, whose host or body may be the very thing that cannot be read.
    return HttpResponse(render_to_string("400.html", {"reason": message}), status=400)


def forbidden(request: HttpRequest, exception: PermissionDenied) -> HttpResponse:
    return refuse(request, 403, "permission_denied", str(exception) or _("You may look at this, but not change it."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith(API_ROOT) and not request.path.endswith("/"):
        return refuse(request, 404, "not_found", _("There is nothing at this address. API addresses end with a slash."))
    if request.path.startswith(API_ROOT) and request.resolver_match is None:
        return refuse(request, 404, "not_found", _("There is nothing at this address. /api/ lists every address."))
    return refuse(request, 404, "not_found", not_found_message())


def not_found_message() -> str:
    return _("This does not exist, or it has not been shared with you.")


def server_error(request: HttpRequest) -> HttpResponse:
    message = _("Something went wrong on the server. The cause is in its log.")
    if request.path.startswith(API_ROOT):
        return JsonResponse(error_body("server_error", message), status=500)
    # Rendered without the request, since the session's database may be what failed.
    return HttpResponse(render_to_string("500.html", {"reason": message}), status=500)
