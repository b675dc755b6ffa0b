"""`{% load standing %}`: a system's status, for those that come from `services.status.with_standing`."""

from django import template

from pvops.assets.models import System
from pvops.overview.services.status import Standing

register = template.Library()


@register.filter
def standing(system: System) -> Standing:
    return Standing.of(system)
