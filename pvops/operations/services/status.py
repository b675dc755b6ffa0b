"""The state of the installation, for the status page and the metrics alike."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from importlib.metadata import version

from django.db import connection
from django.db.models import Count, Max, Min, Q
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.assets.models import System
from pvops.jobs.domain import Queue
from pvops.jobs.models import Job, Mail, ScheduledRun
from pvops.jobs.services import broker
from pvops.monitoring.models import Status as SystemStatus
from pvops.monitoring.services.analyses import ANALYSE
from pvops.monitoring.tasks import NIGHTLY
from pvops.operations.models import Process
from pvops.operations.services import disks
from pvops.overview.services.status import count_by_status
from pvops.sources.services.status import Failure, failing_sources

DAY = timedelta(days=1)
NIGHTLY_OVERDUE = timedelta(hours=26)


@dataclass(frozen=True)
class QueueState:
    name: str
    workers: int
    waiting: int
    running: int
    failed: int  # in the last day
    waiting_since: datetime | None


@dataclass(frozen=True)
class Nightly:
    """The latest nightly job together with the batches that it queued."""

    started_at: datetime
    finished_at: datetime | None
    analysed: int
    failed: int
    broken: bool  # It failed before it had queued them all.


@dataclass(frozen=True)
class Status:
    version: str
    database: str
    broker_answers: bool
    disks: list[disks.Disk]
    processes: list[Process]
    queues: list[QueueState]
    nightly: Nightly | None
    nightly_overdue: bool
    sources: list[Failure]
    by_status: dict[SystemStatus, int]
    mail_waiting: int
    mail_failed: int  # in the last day

    @property
    def systems(self) -> int:
        return sum(self.by_status.values())

    @property
    def schedules(self) -> int:
        return sum(process.role == Process.SCHEDULE for process in self.processes)

    @property
    def problems(self) -> list[str]:
        unmanned = _("No worker is running for the %(queue)s queue. Start one with pvops worker.")
        full = _("The disk that holds %(folder)s is full or cannot be written to.")
        checks = [
            *((disk.trouble, full % {"folder": disk.folder}) for disk in self.disks),
            (not self.broker_answers, _("The broker does not answer, so background work waits.")),
            *((not queue.workers, unmanned % {"queue": queue.name}) for queue in self.queues),
            (not self.schedules, _("The schedule is not running. Start it with pvops beat.")),
            (self.nightly_overdue, _("The nightly analysis is overdue.")),
            (self.nightly and (self.nightly.failed or self.nightly.broken), _("The nightly analysis had failures.")),
            (self.by_status.get(SystemStatus.FAILED), _("The latest analysis of one or more systems failed.")),
            (any(queue.failed for queue in self.queues), _("Background work has failed in the last day.")),
            (self.sources, _("A source of weather, prices or readings is failing.")),
            (self.mail_failed, _("E-mail has been given up on in the last day.")),
        ]
        return [message for applies, message in checks if applies]


def current() -> Status:
    now, processes, nightly = timezone.now(), list(Process.objects.alive().order_by("role", "name")), _nightly()
    last = (
        nightly.started_at
        if nightly
        else ScheduledRun.objects.filter(kind=NIGHTLY).aggregate(at=Max("queued_at"))["at"]
    )
    return Status(
        version=version("pvops-tracker"),
        database=connection.display_name,
        broker_answers=broker.messages_in(Queue.DEFAULT) is not None,
        disks=disks.check(),
        processes=processes,
        queues=[_queue(queue.value, processes, now) for queue in Queue],
        nightly=nightly,
        nightly_overdue=last is not None and now - last > NIGHTLY_OVERDUE,
        sources=failing_sources(),
        by_status=count_by_status(System.objects.all()),
        mail_waiting=Mail.objects.filter(status=Mail.Status.WAITING).count(),
        mail_failed=Mail.objects.filter(status=Mail.Status.FAILED, next_attempt_at__gte=now - DAY).count(),
    )


def _queue(name: str, processes: list[Process], now: datetime) -> QueueState:
    waiting = Q(status=Job.Status.QUEUED) & ~Q(not_before__gt=now)
    failed = Q(status=Job.Status.FAILED, refused=False, finished_at__gte=now - DAY)
    jobs = Job.objects.filter(queue=name, status__in=[Job.Status.QUEUED, Job.Status.RUNNING, Job.Status.FAILED])
    counts = jobs.aggregate(
        waiting=Count("pk", filter=waiting),
        running=Count("pk", filter=Q(status=Job.Status.RUNNING)),
        failed=Count("pk", filter=failed),
        waiting_since=Min(Coalesce("not_before", "created_at"), filter=waiting),
    )
    return QueueState(name=name, workers=sum(process.role == name for process in processes), **counts)


def _nightly() -> Nightly | None:
    job = Job.objects.filter(kind=NIGHTLY, started_at__isnull=False).order_by("-started_at").first()
    if job is None or job.started_at is None:
        return None
    ends, analysed, failed = [job.finished_at], 0, 0
    for batch in job.follow_ups.filter(kind=ANALYSE).defer("problems").iterator():
        ends.append(batch.finished_at)
        outcomes = batch.result or {}
        analysed += outcomes.get("analysed", 0)
        failed += len(batch.args["system_ids"]) if batch.error else outcomes.get("failed", 0)
    finished_at = max(filter(None, ends)) if all(ends) else None
    return Nightly(job.started_at, finished_at, analysed, failed, broken=job.status == Job.Status.FAILED)
