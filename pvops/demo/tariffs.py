"""Norway's rules for every system that has an owner or an installer, and one price for a house abroad."""

from decimal import Decimal

from django.db import transaction

from pvops.assets.models import System
from pvops.demo.context import Demo
from pvops.demo.stories import SOUTHERN_TOWN
from pvops.solar.tariffs import TaxZone
from pvops.tariffs.models import Tariff
from pvops.tariffs.services.editing import norwegian


@transaction.atomic
def load(demo: Demo) -> None:
    for party in (demo.installer, demo.owner, demo.cooperative):
        systems = System.objects.with_costs_for(party.actor).filter(simulated=True, tariffs=None)
        Tariff.objects.bulk_create(tariff for one in systems for tariff in _tariffs(demo, one))


def _tariffs(demo: Demo, system: System) -> list[Tariff]:
    if system.municipality == SOUTHERN_TOWN:
        return [Tariff(system=system, valid_from=demo.plan.first_day, price=Decimal("1.20"))]
    return norwegian(system, TaxZone.near(system.latitude, system.longitude))
