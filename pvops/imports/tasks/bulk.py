"""Running an import: every row is read and checked with no lock held, and only then stored."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import time
from typing import IO, Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pvops.assets.services.register import upsert
from pvops.formats.entries import Entry
from pvops.formats.long_readings import read_long
from pvops.formats.register import read_register
from pvops.imports.models import BulkImport
from pvops.imports.services.bulk import accepting, storing
from pvops.imports.services.bulk.addressing import Addresses
from pvops.imports.services.bulk.storing import COUNTS, Checked, Written, checked_entries, problems_of
from pvops.jobs.domain import Queue
from pvops.jobs.models import Job
from pvops.jobs.services.registry import job_handler, schedule
from pvops.readings.services import store
from pvops.readings.services.exchange import CLOCK_SLACK
from pvops.solar.series import Quantity, Series
from pvops.text import Text

TIDY_JOB = "metering.tidy_imports"
READINGS_PER_BATCH = 500_000

Importer = Callable[[BulkImport, IO[bytes]], Checked[Any]]
_importers: dict[str, Importer] = {}


def importer(kind: str) -> Callable[[Importer], Importer]:
    """Registers what checks one kind of file, so that a later app can bring its own."""

    def register(run: Importer) -> Importer:
        _importers[kind] = run
        return run

    return register


@job_handler(accepting.IMPORT_JOB, queue=Queue.BULK, title=_("Importing a fleet"))
def run_import(job: Job) -> dict[str, Any]:
    record = BulkImport.objects.select_related("organisation", "user").filter(pk=job.args["import"]).first()
    if record is None:
        return {}
    if record.status == BulkImport.Status.WAITING:
        with record.file.open("rb") as kept:
            checked = _importers[record.kind](record, kept.file)
        storing.store(job, record, checked)
    return {name: getattr(record, name) for name in ("id", "status", "rows", "rejected", *COUNTS)}


@job_handler(TIDY_JOB, queue=Queue.BULK, title=_("Deleting old import files"))
def tidy_imports(job: Job) -> dict[str, int]:
    return {"files": accepting.tidy()}


schedule(TIDY_JOB, daily_at=time(1, 30))


@importer(BulkImport.Kind.REGISTER)
def _register(record: BulkImport, file: IO[bytes]) -> Checked[Entry]:
    entries, notes = read_register(file, record.name)
    sound = upsert.check(entries, organisation=record.organisation, timezone=record.timezone)
    writer = upsert.Upsert(
        organisation=record.organisation, user_id=record.user_id, timezone=record.timezone, dry_run=record.dry_run
    )
    zone_note = Text("New systems that state no time zone are in {zone}.", zone=record.timezone)

    def write(batch: list[Entry]) -> Written:
        counts = writer.store(batch)
        assumed = counts["added"] and any("timezone" not in entry.values for entry in batch)
        return Written(counts, problems_of(batch), [zone_note] if assumed else [])

    return checked_entries(entries, notes, zip(sound, sound, strict=True), write, upsert.BATCH)


@importer(BulkImport.Kind.READINGS)
def _readings(record: BulkImport, file: IO[bytes]) -> Checked[int]:
    found = read_long(
        file,
        record.name,
        Addresses(record.organisation_id).identify,
        timezone=record.timezone,
        quantity=Quantity(record.quantity) if record.quantity else None,
        latest=(timezone.now() + CLOCK_SLACK).timestamp(),
    )
    store.check(series for some in found.series.values() for series in some)

    if unplaced := found.series.keys() & record.organisation.systems.filter(latitude=None).values_list("pk", flat=True):
        text = Text("Systems in the file that are not analysed until they have a location: {n:,}.", n=len(unplaced))
        found.notes.append(text)

    @transaction.atomic
    def write(system_ids: list[int]) -> Written:
        batch = {pk: found.series[pk] for pk in system_ids}
        result = store.write_many(batch, user=record.user, sender_id=record.organisation_id)
        transaction.set_rollback(record.dry_run)
        return Written(Counter({name: getattr(result, name) for name in COUNTS}))

    return Checked(
        rows=found.rows,
        rejected=found.rejected,
        problems=found.problems,
        notes=found.notes,
        batches=[{pk: pk for pk in batch} for batch in _by_size(found.series)],
        write=write,
        stored_up_to=lambda pk: Text(
            "The readings of systems whose id in pvops is {id} or lower were stored, and the rest were not.", id=str(pk)
        ),
    )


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
