"""Lets a later app put a box on an earlier app's page.

    @panel("fault", "agreements/deadlines.html", order=10)                # in the app's panels.py
    def deadlines(request: HttpRequest, fault: Fault) -> dict[str, Any] | None: ...

The function returns the template's context, or None to show nothing, and does its own access check. A page shows
its panels with `{% panels "fault" fault %}`. The places are `fault`, `finding`, `system` (warnings, at
the top) and `system_details`, and for a system's attributions `weather` and `prices`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.module_loading import autodiscover_modules

Fill = Callable[[HttpRequest, Any], Mapping[str, Any] | None]
F = TypeVar("F", bound=Fill)


@dataclass(frozen=True)
class _Panel:
    order: int
    template: str
    fill: Fill


_panels: dict[str, list[_Panel]] = defaultdict(list)


def panel(place: str, template: str, order: int = 50) -> Callable[[F], F]:
    def register(fill: F) -> F:
        _panels[place].append(_Panel(order, template, fill))
        return fill

    return register


def render_panels(request: HttpRequest, place: str, record: object) -> Iterator[str]:
    """Each template gets the record under the name of the place."""
    _discover()
    for one in sorted(_panels[place], key=lambda one: (one.order, one.template)):
        if (context := one.fill(request, record)) is not None:
            yield render_to_string(one.template, {place: record, **context}, request)


@cache
def _discover() -> None:
    autodiscover_modules("panels")
