"""The people, systems and readings that the scenarios use."""

import json
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cache

from pvops.simulation import Outage, Plant, roof, simulate

# One for each scenario, and too far apart to be neighbours.
ROOFS = ("analysed", "serviced", "uploaded", "queued", "restarted", "poisoned", "sound", "impatient", "busy")
METERS = [f"Meter {number}" for number in range(8)]


def description(name):
    return replace(roof(latitude=55 + ROOFS.index(name), inverters=2), name=name)


@cache
def summer(name):
    """Sixty days, in which one inverter stops for a week: kWh by column and start."""
    outage = Outage(start=date(2025, 6, 10), end=date(2025, 6, 17), component="inv2")
    run = simulate(Plant(system=description(name), seed=1), date(2025, 5, 1), days=60, events=[outage])
    return {
        (f"production_kwh:{series.component}", datetime.fromtimestamp(int(start), UTC)): round(float(value), 3)
        for series in run.readings
        for start, value in zip(series.start, series.values, strict=True)
    }


def seed():
    """Runs inside the installation, and prints what a client needs."""
    from django.db import transaction

    with transaction.atomic():
        print(json.dumps(_records()))


def _records():
    from django.utils import timezone

    from pvops.accounts.models import Organisation
    from pvops.agreements.services import drafts, lifecycle
    from pvops.assets import services
    from pvops.assets.models import System
    from pvops.maintenance.models import WorkOrder
    from tests.cast import join

    kinds = ("owner", "installer", "grid_company")
    owner, installer, grid = parties = [join(Organisation.objects.create(name=k, kind=k), k) for k in kinds]

    def create(party, described):
        return services.create_from_description(
            actor=party.actor, organisation=party.organisation, description=described
        )

    systems = {name: create(owner, description(name)) for name in ROOFS}
    systems |= {name: create(grid, replace(roof(), name=name)) for name in METERS}
    System.objects.filter(organisation=grid.organisation).update(latitude=None, longitude=None)

    services.grant(system=systems["serviced"], organisation=installer.organisation, role="installer")
    agreement = drafts.create_agreement(
        actor=installer.actor,
        name="Roof care",
        systems=[systems["serviced"]],
        effective_from=date(2025, 1, 1),
        fixed_fee=1200,
        visits=[{"title": title, "month": timezone.now().month} for title in ("Check", "Wash", "Measure")],
    )
    lifecycle.accept(
        actor=owner.actor, version=lifecycle.offer(actor=installer.actor, version=agreement.versions.get())
    )
    WorkOrder.objects.all().delete()  # As on the day before the visits are due to be ordered.
    return {
        "systems": {name: system.pk for name, system in systems.items()},
        "agreement": agreement.pk,
        "tokens": {party.organisation.kind: party.token for party in parties},
        "session": owner.client.cookies["sessionid"].value,
    }
