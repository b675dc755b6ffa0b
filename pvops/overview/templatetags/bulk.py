"""`{% load bulk %}`: what can be done to the ticked rows of a list."""

from django import template

from pvops.accounts.access import actor_of
from pvops.overview.bulk.actions import LISTS, Action

register = template.Library()


@register.simple_tag(takes_context=True)
def bulk_actions(context: template.Context, name: str) -> dict[str, Action]:
    """Empty for someone who may only look."""
    return LISTS[name] if actor_of(context["request"]).writer_ids else {}
