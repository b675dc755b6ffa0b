"""When systems are analysed: after new readings, after a change to their records, and every night."""

from datetime import time
from typing import Any

from django.db import InterfaceError, OperationalError
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pvops.accounts.models import User
from pvops.assets.events import SystemChanged, SystemsChanged, system_changed, systems_changed
from pvops.assets.models import System
from pvops.jobs.domain import Queue
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue
from pvops.jobs.services.registry import job_handler, schedule
from pvops.monitoring.events import Revalued, findings_changed, revalued
from pvops.monitoring.services import money, results
from pvops.monitoring.services.alerts import tell_of_findings
from pvops.monitoring.services.analyses import ANALYSE, queue_analyses, queue_batch
from pvops.monitoring.services.batch import run_batch, unexpected
from pvops.readings.events import ReadingsStored, readings_stored
from pvops.readings.models import StoredSeries
from pvops.sources.events import PricesStored, WeatherStored, prices_stored, weather_stored
from pvops.sources.services import weather
from pvops.tariffs.events import TariffChanged, tariff_changed
from pvops.tariffs.models import Tariff
from pvops.text import Text

NIGHTLY = "monitoring.nightly"
REVALUE = "monitoring.revalue"
REVALUED_AT_ONCE = 200


def _show_failure(job: Job, reason: Text) -> None:
    for system in System.objects.filter(pk__in=job.args["system_ids"]):
        results.save_failure(system, reason, at=timezone.now())


def _show_given_up(job: Job) -> None:
    _show_failure(job, Text("The analysis was interrupted again and again."))


@job_handler(ANALYSE, title=_("Analysis"), given_up=_show_given_up)
def analyse_batch(job: Job) -> dict[str, Any]:
    system_ids, full = job.args["system_ids"], job.args["full"]
    if job.attempts > 1 and len(system_ids) > 1:
        # The worker died, perhaps of one of these systems. With a job each, that one cannot take the rest with it.
        for pk in system_ids:
            queue_batch(system_ids=[pk], full=full, user=job.user, queue=job.queue, resumed=True)
        return {}
    try:
        outcomes = run_batch(job, system_ids, full=full)
    except (OperationalError, InterfaceError):
        raise  # The job is tried again.
    except Exception as error:
        _show_failure(job, unexpected(error))
        raise
    return {outcome.value: len(ids) for outcome, ids in outcomes.items()}


@job_handler(NIGHTLY, queue=Queue.BULK, title=_("Nightly analysis"))
def analyse_nightly(job: Job) -> dict[str, Any]:
    return {"batches": len(queue_analyses())}


schedule(NIGHTLY, daily_at=time(2, 30))


@readings_stored.subscribe
def analyse_new_readings(event: ReadingsStored) -> None:
    queue_analyses(system_ids=event.system_ids, user=User.objects.filter(pk=event.user_id or 0).first())


@weather_stored.subscribe
def analyse_new_weather(event: WeatherStored) -> None:
    queue_analyses(system_ids=weather.systems_in(event.cell_ids))


@system_changed.subscribe
def analyse_changed_system(event: SystemChanged) -> None:
    queue_analyses(system_ids=[event.system_id])


@systems_changed.subscribe
def analyse_changed_systems(event: SystemsChanged) -> None:
    # Most of a new register has no readings yet, and so nothing to analyse.
    measured = StoredSeries.objects.filter(system_id__in=event.system_ids).values_list("system_id", flat=True)
    queue_analyses(system_ids=measured)


@job_handler(REVALUE, queue=Queue.BULK, title=_("Valuing energy at new prices"))
def revalue_batch(job: Job) -> None:
    _revalue(job.args["system_ids"])


@tariff_changed.subscribe
def revalue_at_new_tariff(event: TariffChanged) -> None:
    _revalue([event.system_id])


@prices_stored.subscribe
def revalue_at_new_prices(event: PricesStored) -> None:
    concerned = Q(system__price_area__in=event.areas) | Q(system_id=event.system_id or 0)
    system_ids = sorted(set(Tariff.objects.filter(concerned).exclude(grid_fee=None).values_list("system", flat=True)))
    for at in range(0, len(system_ids), REVALUED_AT_ONCE):
        enqueue(REVALUE, {"system_ids": system_ids[at : at + REVALUED_AT_ONCE]})


@prices_stored.subscribe
def analyse_at_uploaded_prices(event: PricesStored) -> None:
    # An area's prices are known before the readings come, and a late fetch is seen by the nightly analysis.
    if event.system_id and StoredSeries.objects.filter(system_id=event.system_id).exists():
        queue_analyses(system_ids=[event.system_id])


def _revalue(system_ids: list[int]) -> None:
    money.value_systems(system_ids)
    revalued.send(Revalued(system_ids))


findings_changed.subscribe(tell_of_findings)
