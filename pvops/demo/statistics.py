"""Fleet statistics, with every party in the pool."""

from pvops.assets.models import System
from pvops.demo.context import Demo
from pvops.economics.models.fleet import PoolConsent
from pvops.economics.services.fleet import pooling, years


def load(demo: Demo) -> None:
    if PoolConsent.objects.exists():
        return
    years.refresh(list(System.objects.filter(simulated=True).values_list("pk", flat=True)))
    for party in (demo.owner, demo.cooperative, demo.installer, demo.grid_company):
        pooling.set_pooling(actor=party.actor, organisation_id=party.organisation.pk, pooled=True)
