"""Simulated fleets with tariffs, prices, weather and faults. A large one is a small one cloned in SQL."""

import math
import pickle
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import product

import numpy as np
import zstandard
from django.conf import settings
from django.db import connection, transaction
from django.db.models import Model

from pvops import simulation as sim
from pvops.accounts.access import Actor
from pvops.accounts.models import Membership, Organisation, User
from pvops.assets import services as assets
from pvops.assets.models import Array, Grant, Inverter, System
from pvops.assets.services.describe import describe
from pvops.economics.models import Judgement
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import run_waiting
from pvops.maintenance.models import Fault
from pvops.monitoring.models import Finding, Fit, PerformanceYear, Sky, Summary
from pvops.monitoring.services import daily
from pvops.monitoring.services.analyses import analyse_now
from pvops.monitoring.services.gathering import Gatherer, stamps
from pvops.readings.models import Chunk, StoredSeries
from pvops.readings.services import store
from pvops.solar.series import DAY, HOUR, Quantity, Series
from pvops.solar.tariffs import TaxZone
from pvops.sources.models import PriceList, WeatherCell, WeatherYear
from pvops.sources.services.prices import lists
from pvops.sources.services.weather import cells
from pvops.tariffs.models import Tariff
from pvops.tariffs.services.editing import norwegian

NEW_DAY = date(2025, 6, 20)
STRIDE = 1_000_003  # between the ids of a row and its next clone
RECORDS = (System, Grant, Inverter, Array, Tariff, StoredSeries, Summary, Finding, Fault, Judgement)
HOURS = (Chunk, Fit, PerformanceYear, Sky, WeatherCell, WeatherYear)


def start() -> None:
    user = User.objects.create_user("installer@example.org", None)
    organisation = Organisation.objects.create(name="Installer", kind="installer")
    Membership.objects.create(user=user, organisation=organisation, role="manager")


def installer() -> tuple[Actor, Organisation]:
    return Actor.for_user(User.objects.get()), Organisation.objects.get()


def runs(systems: int, years: float, per_cell: int = 20, *, faults: bool = True) -> Iterator[sim.Run]:
    """Up to the end of NEW_DAY. One in ten has an inverter down, and one in ten had a weak spring."""
    days = round(years * 365.25)
    events = {
        3: [sim.Outage(start=NEW_DAY - timedelta(9), component="inv1")],
        7: [sim.StepLoss(start=NEW_DAY - timedelta(90), end=NEW_DAY - timedelta(45), component="inv1", share=0.25)],
    }
    for number, plant in enumerate(sim.plants(systems, per_cell=per_cell)):
        yield sim.simulate(plant, NEW_DAY - timedelta(days), days + 1, events.get(number % 10, ()) if faults else ())


def add(run: sim.Run, until: int) -> System:
    actor, organisation = installer()
    system = assets.create_from_description(
        actor=actor, organisation=organisation, description=run.system, simulated=True, price_area="NO1"
    )
    Tariff.objects.bulk_create(norwegian(system, TaxZone.near(system.latitude, system.longitude)))
    store.write(system, [series.between(0, until) for series in run.readings])
    place = cells.place_of(system.latitude, system.longitude, simulated=True)
    cell, new = WeatherCell.objects.get_or_create(**place._asdict(), source=cells.SIMULATED)
    if new:
        cells.write(cell, [series.between(0, until) for series in run.service])
    prices, new = PriceList.objects.get_or_create(area="NO1", source=cells.SIMULATED, simulated=True)
    if new:
        values = np.random.default_rng(0).uniform(0.2, 1.2, (run.times.days + 2) * 24).round(4)
        series = Series.regular(Quantity.PRICE, None, run.times.origin - DAY, HOUR, values)
        lists.write(prices, [replace(series, currency="NOK")])
    return system


def build(systems: int, years: float, per_cell: int = 20) -> None:
    """Stores and analyses all but the last day, which `deliver` brings."""
    readings, weather = {}, {}
    with transaction.atomic():
        for run in runs(systems, years, per_cell):
            night = run.times.end - DAY
            system = add(run, night)
            readings[system.pk] = [series.between(night, run.times.end) for series in run.readings]
            weather[cells.cell_of(system).pk] = [series.between(night, run.times.end) for series in run.service]
        Job.objects.all().delete()
    (settings.DATA_DIR / "new-day").write_bytes(pickle.dumps((readings, weather)))
    analyse_now()
    for system in System.objects.order_by("pk")[::20]:
        Fault.objects.create(system=system, symptom="no_production", started_at=system.summary.last_reading_at)
    run_waiting()


@transaction.atomic
def clone(systems: int, *, hours: bool = True) -> None:
    """Each copy of the fleet lies some tenths of a degree aside, in weather cells of its own."""
    copies = systems // System.objects.count()
    reach = range(-math.isqrt(copies), math.isqrt(copies) + 1)
    shifts = sorted(product(reach, reach), key=lambda shift: max(map(abs, shift)))[1:copies]
    models = RECORDS + HOURS if hours else RECORDS
    with connection.cursor() as cursor:
        for (number, shift), model in product(enumerate(shifts, 1), models):
            columns = _columns(model, models, number * STRIDE, *shift)
            table, key = model._meta.db_table, model._meta.pk.column
            cursor.execute(
                f"INSERT INTO {table} ({', '.join(columns)}) SELECT {', '.join(columns.values())} FROM {table} "
                f"WHERE {key} < {STRIDE}"
            )
    if hours:
        _settle()


def _columns(model: type[Model], models: tuple[type[Model], ...], offset: int, north: int, east: int) -> dict[str, str]:
    moves = {"north": north, "east": east, "latitude": north / 10, "longitude": east / 10}
    columns = {}
    for field in model._meta.concrete_fields:
        name = connection.ops.quote_name(field.column)
        move = offset if field.primary_key or field.related_model in models else moves.get(field.name)
        columns[name] = f"{name} + {move}" if move else name
    return columns


def _settle() -> None:
    """Marks the cloned results as up to date."""
    systems = list(System.objects.with_equipment().order_by("pk"))
    for at in range(0, len(systems), 200):
        some = systems[at : at + 200]
        ids, now = [one.pk for one in some], some[0].updated_at
        Summary.objects.bulk_update(
            [Summary(system_id=pk, stamp=one) for pk, one in stamps(ids, now).items()], ["stamp"]
        )
        fits, gatherer = Fit.objects.in_bulk(ids), Gatherer(ids, now)
        gatherer.open_recent((pk, fit.since) for pk, fit in fits.items())
        for system in some:
            if (fit := fits.get(system.pk)) and (standing := daily.standing_in(fit)):
                moved = replace(standing, calibration=replace(standing.calibration, system=describe(system)))
                fit.standing, fit.stamp = zstandard.compress(moved.to_json()), gatherer.stamp_before(system, fit.since)
                fit.save()


@transaction.atomic
def deliver() -> None:
    """Stores the new day, and leaves its analysis to the night."""
    readings, weather = pickle.loads((settings.DATA_DIR / "new-day").read_bytes())
    store.write_many({pk: readings[pk % STRIDE] for pk in System.objects.values_list("pk", flat=True)})
    for cell in WeatherCell.objects.all():
        cells.write(cell, weather[cell.pk % STRIDE])
    Job.objects.all().delete()
