"""When systems are analysed: after new readings, after a change to their records, and every night."""

from datetime import time
from typing import Any

from django.utils.translation import gettext_lazy as _

from pvops.accounts.models import User
from pvops.assets.events import SystemChanged, SystemsChanged, system_changed, systems_changed
from pvops.jobs.models import Job
from pvops.jobs.registry import Queue
from pvops.jobs.services import job_handler, schedule
from pvops.metering import weather
from pvops.metering.events import ReadingsStored, WeatherStored, readings_stored, weather_stored
from pvops.metering.models import StoredSeries
from pvops.monitoring.alerts import tell_of_findings
from pvops.monitoring.batch import run_batch
from pvops.monitoring.events import findings_changed
from pvops.monitoring.services import ANALYSE, queue_analyses, queue_batch

NIGHTLY = "monitoring.nightly"


@job_handler(ANALYSE, title=_("Analysis"))
def analyse_batch(job: Job) -> dict[str, Any]:
    system_ids, full = job.args["system_ids"], job.args["full"]
    if job.attempts > 1 and len(system_ids) > 1:
        # The worker died, perhaps of one of these systems. With a job each, that one cannot take the rest with it.
        for pk in system_ids:
            queue_batch(system_ids=[pk], full=full, user=job.user, queue=job.queue, resumed=True)
        return {}
    return {outcome.value: len(ids) for outcome, ids in run_batch(job, system_ids, full=full).items()}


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


findings_changed.subscribe(tell_of_findings)
