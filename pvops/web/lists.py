"""Paging for lists. Show the links with `{% include "partials/pagination.html" %}`, which reads `page`."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest


def paginate(request: HttpRequest, queryset: "QuerySet[Any, Any] | Sequence[Any]", per_page: int = 50) -> "Page[Any]":
    """The page that `?page=` asks for, or the nearest one that exists."""
    return Paginator(queryset, per_page).get_page(request.GET.get("page"))
