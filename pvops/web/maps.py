"""Pages with a map. They include `partials/map_head.html`, and their script starts from `baseMap()`."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def render_with_map(request: HttpRequest, template: str, context: Mapping[str, Any]) -> HttpResponse:
    """Adds `tiles` and `credit` to the context, and lets this one page load the tiles."""
    tiles = "" if settings.OFFLINE else settings.MAP_TILES
    response = render(request, template, {**context, "tiles": tiles, "credit": settings.MAP_CREDIT})
    if tiles:
        address = urlsplit(tiles.replace("{s}", "*"))
        policy = dict(settings.CONTENT_SECURITY_POLICY)
        policy["img-src"] = [*policy["img-src"], f"{address.scheme}://{address.netloc}"]
        response["Content-Security-Policy"] = "; ".join(f"{name} {' '.join(some)}" for name, some in policy.items())
    return response
