"""`{% load work %}`: who gets the Work tab, and inspection results in words."""

from django import template

from pvops.accounts.access import actor_of
from pvops.assets.access import sees_costs
from pvops.assets.models import System
from pvops.maintenance.services.wording import measured

register = template.Library()
register.filter(measured)


@register.simple_tag(takes_context=True)
def sees_work(context: template.Context, system: System) -> bool:
    return sees_costs(actor_of(context["request"]), system)
