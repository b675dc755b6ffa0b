"""The status as Prometheus gauges. They are read from the database, so every web process gives the same answer."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from pvops.monitoring.models import Status as SystemStatus
from pvops.operations.services.disks import Disk
from pvops.operations.services.status import Status


@dataclass
class DiskMetrics(Collector):
    disks: list[Disk]

    def collect(self) -> Iterator[GaugeMetricFamily]:
        yield _by("disk", "disk_free_bytes", "Room that is left.", {disk.name: disk.free_bytes for disk in self.disks})
        yield _by("disk", "disk_full", "Whether writes fail.", {disk.name: bool(disk.trouble) for disk in self.disks})


@dataclass
class Metrics(Collector):
    status: Status

    def collect(self) -> Iterator[GaugeMetricFamily]:
        status, queues, now = self.status, self.status.queues, timezone.now()
        yield _by("version", "info", "The running version.", {status.version: 1})
        yield _one("systems", "Systems in the installation.", status.systems)
        by_status = {one.value: status.by_status.get(one, 0) for one in SystemStatus}
        yield _by("status", "systems_by_status", "Systems by the status that their pages show.", by_status)
        yield from DiskMetrics(status.disks).collect()
        yield _one("broker_up", "Whether the broker answers.", status.broker_answers)
        yield _one("schedules", "Running schedules.", status.schedules)
        yield _by("queue", "workers", "Running workers.", {q.name: q.workers for q in queues})
        yield _by("queue", "jobs_waiting", "Jobs that wait for a worker.", {q.name: q.waiting for q in queues})
        yield _by("queue", "jobs_running", "Jobs being run.", {q.name: q.running for q in queues})
        yield _by("queue", "jobs_failed_last_day", "Jobs that failed in 24 hours.", {q.name: q.failed for q in queues})
        waits = {q.name: (now - (q.waiting_since or now)).total_seconds() for q in queues}
        yield _by("queue", "longest_wait_seconds", "The age of the oldest waiting job.", waits)
        kinds = [failure.kind for failure in status.sources]
        failing = {kind: kinds.count(kind) for kind in ("weather", "prices", "feeds")}
        yield _by("kind", "sources_failing", "Outside sources that are failing.", failing)
        yield _one("mail_waiting", "E-mails in the outbox.", status.mail_waiting)
        yield _one("mail_failed_last_day", "E-mails given up on in 24 hours.", status.mail_failed)
        yield _one("nightly_overdue", "Whether 26 hours have passed without a nightly run.", status.nightly_overdue)
        if nightly := status.nightly:
            yield _one("nightly_start_timestamp_seconds", "When the last run began.", nightly.started_at.timestamp())
            outcomes = {"analysed": nightly.analysed, "failed": nightly.failed}
            yield _by("outcome", "nightly_systems", "Systems in the last run.", outcomes)
            if nightly.finished_at:
                seconds = (nightly.finished_at - nightly.started_at).total_seconds()
                yield _one("nightly_duration_seconds", "How long the last run took.", seconds)


def _one(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"pvops_{name}", meaning, value=value)


def _by(label: str, name: str, meaning: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"pvops_{name}", meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge
