"""Queueing and running jobs.

A job may run again after a crash, so a handler must be safe to repeat.
"""

import errno
import json
import logging
from collections.abc import Mapping
from contextvars import ContextVar
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F
from django.utils import timezone

from pvops.jobs.domain import Priority, Queue
from pvops.jobs.models import Job
from pvops.jobs.services import broker
from pvops.jobs.services.heartbeat import heartbeat, worker_name
from pvops.jobs.services.registry import HANDLERS
from pvops.text import InputError, Text

logger = logging.getLogger(__name__)

MAX_PROBLEMS = 200
_running: ContextVar[Job | None] = ContextVar("running_job", default=None)


def enqueue(
    kind: str,
    args: Mapping[str, Any] | None = None,
    *,
    user: Any = None,
    organisation_id: int | None = None,
    key: str = "",
    queue: str | None = None,
    delay: timedelta | None = None,
) -> Job:
    """Record a job in the caller's transaction, and hand it to Celery once that commits.

    A job of the same kind and `key` that has not yet started is returned instead of a new one.
    `queue` overrides the handler's own, say for an unusually large file.
    `delay` holds the job back, so that later calls with its `key` gather in it. They can hasten it, but not put it off.
    """
    chosen = Queue(queue or HANDLERS[kind].queue)
    parent = _running.get()
    now = timezone.now()
    not_before = now + delay if delay else None
    priority = Priority.ROUTINE if delay else _priority(parent, chosen, user)
    with transaction.atomic():
        # The lock keeps a worker from starting the twin before the caller's changes are visible.
        twins = Job.objects.waiting().filter(kind=kind, key=key, queue=chosen).select_for_update(skip_locked=True)
        if key and (twin := twins.first()):
            _hasten(twin, not_before, priority)
            return twin
        job = Job.objects.create(
            kind=kind,
            args=_as_stored(dict(args or {})),
            key=key,
            queue=chosen.value,
            user=user,
            organisation_id=organisation_id,
            origin_id=(parent.origin_id or parent.id) if parent else None,
            priority=priority,
            not_before=not_before,
            sent_at=None if delay else now,
        )
        if not delay:  # Otherwise the sweep sends it when its time has come.
            transaction.on_commit(lambda: broker.send(job))
    return job


def _priority(parent: Job | None, queue: Queue, user: Any) -> Priority:
    if parent is None:
        return Priority.ORDINARY if user is None else Priority.PERSON
    # Someone is waiting for an import, but not for the hundreds of analyses that it leads to.
    return Priority.ROUTINE if queue == Queue.BULK else Priority(parent.priority)


def _hasten(job: Job, not_before: datetime | None, priority: Priority) -> None:
    sooner = job.not_before is not None and (not_before is None or not_before < job.not_before)
    if not sooner and priority >= job.priority:
        return
    job.priority = min(job.priority, priority)
    if sooner:
        job.not_before = not_before
    if job.not_before is None or job.not_before <= timezone.now():
        job.sent_at = timezone.now()
        transaction.on_commit(lambda: broker.send(job))
    job.save(update_fields=["priority", "not_before", "sent_at"])


@transaction.atomic
def retry(job: Job) -> bool:
    """Give a failed job a fresh set of attempts. False if it is no longer a failed one."""
    again = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED).update(
        status=Job.Status.QUEUED,
        excused=F("attempts"),
        error=None,
        refused=False,
        not_before=timezone.now(),
        sent_at=timezone.now(),
        finished_at=None,
    )
    if again:
        transaction.on_commit(lambda: broker.send(job))
    return bool(again)


def report_progress(job: Job, done: int, total: int, *, kept: bool = False) -> None:
    """`kept` says that the next attempt would go on from here. A job that keeps advancing is never given up."""
    job.done, job.total = done, total
    excused = {"excused": job.attempts} if kept else {}
    job.this_attempt().update(done=done, total=total, heartbeat_at=timezone.now(), **excused)


def add_problem(job: Job, text: Text | str) -> None:
    """Note something that went wrong without stopping the job."""
    problem = (text if isinstance(text, Text) else _verbatim(text)).to_json()
    if problem in job.problems or len(job.problems) > MAX_PROBLEMS:
        return
    if len(job.problems) == MAX_PROBLEMS:
        logger.warning("Job %s has more than %d problems", job, MAX_PROBLEMS)
        problem = Text("There were more problems than can be listed.").to_json()
    job.problems.append(problem)
    job.this_attempt().update(problems=job.problems)


def run_now(job: Job) -> Job:
    """Run a waiting job in this process, and return it up to date. One that a worker has taken is left to it."""
    if _claim(job):
        _execute(job)
    job.refresh_from_db()
    return job


def run_next(queue: str | None = None) -> Job | None:
    """Run the most urgent job that is due, and of those the oldest."""
    due = Job.objects.due().filter(queue=queue) if queue else Job.objects.due()
    while job := due.first():
        if _claim(job):
            _execute(job)
            job.refresh_from_db()
            return job
    return None


def run_waiting() -> list[Job]:
    """Run jobs in this process, and those that they lead to, until none is waiting. Delays are cut short."""
    ran = list(iter(run_next, None))
    while delayed := Job.objects.waiting().first():
        ran += [run_now(delayed), *iter(run_next, None)]
    return ran


def _claim(job: Job) -> bool:
    """Take the job with one conditional update, which only one of several workers can win."""
    now = timezone.now()
    won = Job.objects.filter(pk=job.pk, status=Job.Status.QUEUED).update(
        status=Job.Status.RUNNING,
        attempts=F("attempts") + 1,
        worker=worker_name(),
        started_at=now,
        heartbeat_at=now,
        done=0,
        problems=[],
    )
    if won:
        job.refresh_from_db()
    return bool(won)


def _execute(job: Job) -> None:
    token = _running.set(job)
    try:
        with heartbeat(job):
            result = _as_stored(HANDLERS[job.kind].run(job))
    except InputError as error:
        _finish(job, error=error.text, refused=True)
    except ValidationError as error:
        _finish(job, error=_verbatim(" ".join(error.messages)), refused=True)
    except Exception as error:
        if is_passing(error):
            logger.exception("Job %s lost the database or the disk", job)
            raise
        logger.exception("Job %s failed", job)
        cause = type(error).__name__
        _finish(job, error=Text("This stopped on an unexpected error ({cause}). The log has details.", cause=cause))
    else:
        _finish(job, result=result)
    finally:
        _running.reset(token)


def is_passing(error: Exception) -> bool:
    """Whether the database is restarting or busy or a disk is full, which is no fault of the job's."""
    no_room = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
    return no_room or isinstance(error, OperationalError | InterfaceError)


def _finish(job: Job, *, result: object = None, error: Text | None = None, refused: bool = False) -> None:
    job.this_attempt().update(
        status=Job.Status.FAILED if error else Job.Status.DONE,
        result=result,
        error=error.to_json() if error else None,
        refused=refused,
        finished_at=timezone.now(),
    )


def _verbatim(message: str) -> Text:
    return Text("{message}", message=str(message))


def _as_stored(value: object) -> Any:
    """The value as it will come back from the database, so a handler sees the same wherever it runs."""
    return json.loads(json.dumps(value, cls=DjangoJSONEncoder, allow_nan=False))
