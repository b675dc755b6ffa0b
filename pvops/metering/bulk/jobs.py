"""Running an import: read and check every row with no lock held, then store in batches. It is safe to repeat."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from datetime import time
from time import sleep
from typing import IO, Any, TypeVar

from django.db import connection, transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pvops.assets.register import upsert
from pvops.formats import limits
from pvops.formats.long_readings import read_long
from pvops.formats.register import Problem, read_register
from pvops.jobs.models import Job
from pvops.jobs.registry import Queue
from pvops.jobs.services import job_handler, report_progress, schedule
from pvops.metering import store
from pvops.metering.bulk import services
from pvops.metering.bulk.addressing import Addresses
from pvops.metering.models import BulkImport, RowProblem
from pvops.metering.services import CLOCK_SLACK
from pvops.solar.series import Quantity, Series
from pvops.text import Text

T = TypeVar("T")
TIDY_JOB = "metering.tidy_imports"
COUNTS = ("added", "changed", "unchanged")

Importer = Callable[[Job, BulkImport, IO[bytes]], None]
_importers: dict[str, Importer] = {}


def importer(kind: str) -> Callable[[Importer], Importer]:
    """Registers what imports one kind of file, so that a later app can bring its own."""

    def register(run: Importer) -> Importer:
        _importers[kind] = run
        return run

    return register


READINGS_PER_BATCH = 500_000
BATCHES_AT_ONCE = 4  # More in one transaction would keep other writers waiting.
SQLITE_TURN_SECONDS = 0.11  # SQLite has no queue: a waiting writer tries again every 0.1 s.


@job_handler(services.IMPORT_JOB, queue=Queue.BULK, title=_("Importing a fleet"))
def run_import(job: Job) -> dict[str, Any]:
    record = BulkImport.objects.select_related("organisation", "user").filter(pk=job.args["import"]).first()
    if record is None:
        return {}
    if record.status == BulkImport.Status.WAITING:
        with record.file.open("rb") as kept:
            _importers[record.kind](job, record, kept.file)
    return {name: getattr(record, name) for name in ("id", "status", "rows", "rejected", *COUNTS)}


@job_handler(TIDY_JOB, queue=Queue.BULK, title=_("Deleting old import files"))
def tidy_imports(job: Job) -> dict[str, int]:
    return {"files": services.tidy()}


schedule(TIDY_JOB, daily_at=time(1, 30))


@importer(BulkImport.Kind.REGISTER)
def _register(job: Job, record: BulkImport, file: IO[bytes]) -> None:
    entries, notes = read_register(file, record.name)
    sound = upsert.check(entries, organisation=record.organisation, timezone=record.timezone)
    record.rows, record.rejected = len(entries), sum(not entry.is_valid for entry in entries)
    writer = upsert.Upsert(
        organisation=record.organisation, user_id=record.user_id, timezone=record.timezone, dry_run=record.dry_run
    )
    batches = [sound[at : at + upsert.BATCH] for at in range(0, len(sound), upsert.BATCH)]
    in_batches(job, record, batches, writer.store)
    if writer.counts["added"] and any("timezone" not in entry.values for entry in sound):
        notes.append(Text("New systems that state no time zone are in {zone}.", zone=record.timezone))
    write_report(record, writer.counts, notes, [problem for entry in entries for problem in entry.problems])


@importer(BulkImport.Kind.READINGS)
def _readings(job: Job, record: BulkImport, file: IO[bytes]) -> None:
    found = read_long(
        file,
        record.name,
        Addresses(record.organisation_id).identify,
        timezone=record.timezone,
        quantity=Quantity(record.quantity) if record.quantity else None,
        latest=(timezone.now() + CLOCK_SLACK).timestamp(),
    )
    record.rows, record.rejected = found.rows, found.rejected
    counts: Counter[str] = Counter()

    @transaction.atomic
    def write(system_ids: Sequence[int]) -> None:
        batch = {pk: found.series[pk] for pk in system_ids}
        result = store.write_many(batch, user=record.user, sender_id=record.organisation_id)
        counts.update({name: getattr(result, name) for name in COUNTS})
        transaction.set_rollback(record.dry_run)

    store.check(series for some in found.series.values() for series in some)
    in_batches(job, record, list(_by_size(found.series)), write)
    write_report(record, counts, found.notes, found.problems)


def _by_size(readings: Mapping[int, Sequence[Series]]) -> Iterator[list[int]]:
    """The system ids, in batches that are quick to store."""
    batch: list[int] = []
    size = 0
    for pk in sorted(readings):
        batch.append(pk)
        size += sum(map(len, readings[pk]))
        if size >= READINGS_PER_BATCH or len(batch) >= store.SYSTEMS_PER_ROUND:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def in_batches(
    job: Job, record: BulkImport, batches: Sequence[Sequence[T]], write: Callable[[Sequence[T]], None]
) -> None:
    """Every row has been checked by now, so a large file that is cut off is finished by the next attempt."""
    whole = record.mode == BulkImport.Mode.ALL_OR_NOTHING and not record.dry_run
    if whole and record.rejected:
        record.status = BulkImport.Status.REFUSED
        return
    at_once = whole and len(batches) <= BATCHES_AT_ONCE
    done, total = 0, sum(map(len, batches))
    with transaction.atomic() if at_once else nullcontext():
        for batch in batches:
            write(batch)
            done += len(batch)
            if not at_once and done < total:
                report_progress(job, done, total)
                if connection.vendor == "sqlite":
                    sleep(SQLITE_TURN_SECONDS)
        # Last, since it locks the job's row against the heartbeat.
        report_progress(job, total, total)
    record.status = BulkImport.Status.CHECKED if record.dry_run else BulkImport.Status.STORED


def write_report(record: BulkImport, counts: Counter[str], notes: list[Text], problems: list[Problem]) -> None:
    if max(len(problems), record.rejected or 0) > limits.REPORTED_ROWS:
        notes.append(Text("The report lists only the first {count:,} problems.", count=limits.REPORTED_ROWS))
    lines = [
        RowProblem(
            bulk_import=record,
            row=problem.row,
            column=_storable(problem.column)[:200],
            key=_storable(problem.key)[:200],
            severity=RowProblem.Severity.ERROR if problem.is_error else RowProblem.Severity.WARNING,
            text=_storable(problem.message.to_json()),
        )
        for problem in sorted(problems, key=lambda problem: not problem.is_error)[: limits.REPORTED_ROWS]
    ]
    record.problems.all().delete()
    for at in range(0, len(lines), 5000):
        RowProblem.objects.bulk_create(lines[at : at + 5000])
    record.added, record.changed, record.unchanged = (counts[name] for name in COUNTS)
    record.notes = [_storable(note.to_json()) for note in notes]
    if record.status == BulkImport.Status.REFUSED:
        record.error = Text("Nothing was stored. Rows with errors: {count:,}.", count=record.rejected or 0).to_json()
    record.save()


def _storable(value: Any) -> Any:
    """The report quotes cells, which may hold what a database cannot."""
    if isinstance(value, dict):
        return {key: _storable(each) for key, each in value.items()}
    return value.encode(errors="replace").decode().replace("\0", "?") if isinstance(value, str) else value
