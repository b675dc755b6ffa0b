"""`{% load navigation %}`: which of the main links someone needs."""

from django import template

from pvops.accounts.access import actor_of
from pvops.accounts.models import Organisation
from pvops.assets.models import Grant

register = template.Library()


@register.simple_tag(takes_context=True)
def runs_a_fleet(context: template.Context) -> bool:
    """False for the owner of one system, whose own tabs hold all that the queue and the work list would."""
    mine = Organisation.objects.filter(pk__in=actor_of(context["request"]).organisation_ids)
    if mine.exclude(kind=Organisation.Kind.OWNER).exists():
        return True
    return len(Grant.objects.filter(organisation__in=mine).order_by().values("system").distinct()[:2]) > 1
