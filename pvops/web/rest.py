"""How every REST view parses, pages and fails. The settings name these, so a view needs none of them."""

import json
from collections.abc import Mapping
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions, negotiation, pagination, parsers
from rest_framework.response import Response

from pvops.text import InputError
from pvops.web.errors import error_body, invalid_body, not_found_message
from pvops.web.text import say


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class Negotiation(negotiation.DefaultContentNegotiation):
    """A client that fetches a file may ask for the file's own type, which no renderer offers."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        try:
            return super().select_renderer(request, renderers, format_suffix)
        except exceptions.NotAcceptable:
            return renderers[0], renderers[0].media_type


class JSONParser(parsers.JSONParser):
    """Also refuses what is valid JSON but cannot be stored: NUL, half a surrogate pair, 1e999 and endless nesting."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        try:
            data = super().parse(stream, media_type, parser_context)
            written = json.dumps(data, ensure_ascii=False, allow_nan=False).encode()
        except RecursionError:
            raise exceptions.ParseError(_("The JSON is nested too deeply.")) from None
        except UnicodeEncodeError:
            raise exceptions.ParseError(_("The JSON holds text that is not valid Unicode.")) from None
        except ValueError:
            raise exceptions.ParseError(_("The JSON holds a number that is too large.")) from None
        if rb"\u0000" in written.replace(rb"\\", b""):
            raise exceptions.ParseError(_("The request holds a NUL character."))
        return data


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    # DRF's views import this module through the settings.
    from rest_framework.views import exception_handler

    if isinstance(error, InputError):
        error = exceptions.ValidationError(say(error.text))
    elif isinstance(error, ValidationError):
        error = exceptions.ValidationError(error.message_dict if hasattr(error, "error_dict") else error.messages)
    elif isinstance(error, exceptions.NotAuthenticated):
        error.detail = exceptions.ErrorDetail(_("Send the header “Authorization: Bearer TOKEN”."), error.default_code)
    elif isinstance(error, Http404):
        error = exceptions.NotFound(not_found_message())

    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        response.data = invalid_body(error.detail)
    else:
        message = response.data["detail"]
        response.data = error_body(message.code, str(message))
    return response
