"""Norway's rules for every system that has an owner or an installer."""

from django.db import transaction

from pvops.assets.models import System
from pvops.demo.context import Demo
from pvops.solar.tariffs import TaxZone
from pvops.tariffs.models import Tariff
from pvops.tariffs.services.editing import norwegian


@transaction.atomic
def load(demo: Demo) -> None:
    for party in (demo.installer, demo.owner, demo.cooperative):
        systems = System.objects.with_costs_for(party.actor).filter(simulated=True, tariffs=None)
        Tariff.objects.bulk_create(
            tariff for one in systems for tariff in norwegian(one, TaxZone.near(one.latitude, one.longitude))
        )
