"""The systems, who may see them, and their readings."""

from decimal import Decimal
from itertools import islice

from django.db import transaction
from tqdm import tqdm

from pvops.assets import services as assets
from pvops.assets.models import Role, System
from pvops.demo.context import Demo
from pvops.demo.stories import Story, stories
from pvops.readings.services import store
from pvops.solar.series import Quantity, Series

OWNERS_SYSTEMS = 3
PER_TRANSACTION = 10
NOK_PER_KWP = 16_000
PRICE_AREAS = {
    **dict.fromkeys(("Oslo", "Lillehammer"), "NO1"),
    **dict.fromkeys(("Kristiansand", "Stavanger", "Skien"), "NO2"),
    **dict.fromkeys(("Trondheim", "Steinkjer"), "NO3"),
    **dict.fromkeys(("Tromsø", "Bodø"), "NO4"),
    "Bergen": "NO5",
}


def load(demo: Demo) -> None:
    # History counts those that a visitor has deleted too, so that they stay deleted.
    loaded = System.history.filter(simulated=True, history_type="+").count()
    missing = list(islice(stories(demo.plan), loaded, None))
    with tqdm(desc="Simulating", total=len(missing), unit=" systems", disable=None, leave=False) as bar:
        for at in range(0, len(missing), PER_TRANSACTION):
            batch = [(story, _readings(demo, story)) for story in missing[at : at + PER_TRANSACTION]]
            with transaction.atomic():
                store.write_many({_create(demo, story).pk: readings for story, readings in batch})
            bar.update(len(batch))


def _readings(demo: Demo, story: Story) -> list[Series]:
    run = story.run(demo.plan)
    if story.meter_only:
        return list(run.meter)
    sensor = [one for one in run.sensor if story.sensor and one.quantity is not Quantity.WIND_SPEED]
    return [*run.readings, *run.meter, *run.battery, *sensor]


def _create(demo: Demo, story: Story) -> System:
    description = story.plant.system
    town = description.name.rpartition(" ")[0]
    kwp = sum(array.kwp or 0 for inverter in description.inverters for array in inverter.arrays)
    keeper = demo.grid_company if story.meter_only else demo.installer
    system = assets.create_from_description(
        actor=keeper.actor,
        organisation=keeper.organisation,
        description=description,
        simulated=True,
        municipality=town,
        price_area=PRICE_AREAS.get(town, ""),
        investment=None if story.meter_only else Decimal(round(kwp * NOK_PER_KWP)),
    )
    if not story.meter_only:
        owner = demo.owner if story.number < OWNERS_SYSTEMS else demo.cooperative
        assets.grant(system=system, organisation=owner.organisation, role=Role.OWNER)
        assets.grant(system=system, organisation=demo.grid_company.organisation, role=Role.GRID_COMPANY)
    return system
