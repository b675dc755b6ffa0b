"""`{% load pvops %}`: the filters of `pvops.web.text`, and navigation links."""

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from pvops.web import text
from pvops.web.panels import render_panels

register = template.Library()

for show in (text.say, text.number, text.kwh, text.percent, text.money):
    register.filter(show.__name__, show)


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, route: str, label: str, *args: object) -> str:
    """A link that is marked as current on its own page and on the pages beneath it."""
    url = reverse(route, args=args)
    path = context["request"].path
    if path == url or (url != "/" and path.startswith(url)):
        return format_html('<a href="{}" aria-current="{}">{}</a>', url, "page" if path == url else "true", label)
    return format_html('<a href="{}">{}</a>', url, label)


@register.simple_tag(takes_context=True)
def panels(context: template.Context, place: str, record: object) -> str:
    """What later apps have to show about the record. See `pvops.web.panels`."""
    return mark_safe("".join(render_panels(context["request"], place, record)))  # Each is a rendered template.
