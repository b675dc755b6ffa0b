"""`{% load bulk %}`: what can be done to the ticked rows of a list."""

from typing import NamedTuple

from django import template

from pvops.accounts.access import actor_of
from pvops.overview.services.bulk.actions import LISTS, Action

register = template.Library()


class Offered(NamedTuple):
    list: str
    by_name: dict[str, Action]


@register.simple_tag(takes_context=True)
def bulk_actions(context: template.Context, name: str) -> Offered | None:
    """None for someone who may only look."""
    return Offered(name, LISTS[name]) if actor_of(context["request"]).writer_ids else None
