"""Each kind of job as a Celery task of that name. Its one argument, like its task id, is the id of the job."""

from contextlib import suppress
from typing import Any

from celery.signals import task_revoked
from django.db import Error, close_old_connections

from pvops.jobs.models import Job
from pvops.jobs.services import broker, upkeep
from pvops.jobs.services.queueing import is_passing, run_next, run_now
from pvops.jobs.services.registry import HANDLERS
from pvops.text import Text


class JobFailed(Exception):
    """Lets Celery's tools count a failure. The row has the cause, which may name a user's systems."""


def declare() -> None:
    for kind in HANDLERS:
        broker.app.task(name=kind, throws=(JobFailed,))(run_job)
    broker.app.task(name=broker.NEXT_JOB)(run_next_job)


def run_job(job_id: str) -> None:
    close_old_connections()
    job = Job.objects.due().filter(pk=job_id).first()
    if job is None:  # The message is a copy, or the job was run by a command.
        return
    try:
        run_now(job)
    except Exception as error:
        if is_passing(error) and job.status == Job.Status.RUNNING:
            with suppress(Error):  # Without a database, the sweep finds the job later.
                close_old_connections()
                upkeep.put_off(job)
        raise
    if job.status == Job.Status.FAILED:
        raise JobFailed(job_id)


def run_next_job(queue: str) -> None:
    """For the messages of 0.1.0, which name no job, and for jobs of a kind that is gone."""
    close_old_connections()
    run_next(queue)


@task_revoked.connect
def _cancel(request: Any, **signal: object) -> None:
    """Otherwise the sweep would send the job again and again, and Celery drop it each time."""
    close_old_connections()
    revoked = Job.objects.unfinished().filter(pk=request.id)
    for job in revoked:
        upkeep.give_up(revoked, job, Text("This was cancelled by the administrator."))
