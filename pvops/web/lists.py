"""Paging for lists. Show the links with `{% include "partials/pagination.html" %}`, which reads `page`."""

from collections.abc import Sequence
from typing import Any, Protocol, cast

from django.core.paginator import Page, Paginator
from django.http import HttpRequest


class Sliceable(Protocol):
    def count(self) -> int: ...

    def __getitem__(self, part: slice, /) -> Any: ...


def paginate(request: HttpRequest, rows: Sliceable | Sequence[Any], per_page: int = 50) -> "Page[Any]":
    """The page that `?page=` asks for, or the nearest one that exists."""
    return Paginator(cast(Sequence[Any], rows), per_page).get_page(request.GET.get("page"))
