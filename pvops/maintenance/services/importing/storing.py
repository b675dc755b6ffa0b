"""Storing a fault history. It is a record of the past, so nobody is told, and no response clock starts."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import IO

from django.db import transaction

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.assets.services import saving
from pvops.formats.fault_history import read_fault_history
from pvops.imports.models import BulkImport
from pvops.imports.services.bulk.storing import Checked, Written, checked_entries, problems_of
from pvops.imports.tasks.bulk import importer
from pvops.maintenance.events import FaultsImported, faults_imported
from pvops.maintenance.models import Fault
from pvops.maintenance.services import losses
from pvops.maintenance.services.importing.rows import Reader, Row
from pvops.maintenance.services.timeline import note
from pvops.text import InputError, Text

BATCH = 100
STATED = (
    *("symptom", "description", "priority", "component", "inverter_id", "failure_kind"),
    *("repair_cost", "repair_cost_by_id"),
    *("started_at", "reported_at", "resolved_at", "status", "outcome"),
)
MEASURED = ("downtime", "lost_kwh")  # These follow the readings, unless the row states them.


@importer(BulkImport.Kind.FAULTS)
def import_faults(record: BulkImport, file: IO[bytes]) -> Checked[Row]:
    actor = _sender(record)
    entries, notes = read_fault_history(file, record.name)
    rows = list(filter(None, map(Reader(actor, record.organisation_id).read, entries)))
    if still_open := sum(row.fault.is_open for row in rows):
        notes.append(Text("Faults with no date resolved are open, and go in the queue: {count:,}.", count=still_open))

    def write(batch: list[Row]) -> Written:
        return Written(_store(actor, batch, dry_run=record.dry_run), problems_of(row.entry for row in batch))

    return checked_entries(entries, notes, ((row.entry, row) for row in rows), write, BATCH)


def _sender(record: BulkImport) -> Actor:
    """With the rights that they have now, in the import's organisation alone."""
    actor, only = record.user and Actor.for_user(record.user), frozenset({record.organisation_id})
    if not actor or not only <= actor.writer_ids:
        raise InputError("Whoever sent the file may no longer change this organisation's records.")
    return replace(actor, organisation_ids=only, writer_ids=only, manager_ids=only & actor.manager_ids)


@transaction.atomic
def _store(actor: Actor, rows: Sequence[Row], *, dry_run: bool) -> Counter[str]:
    system_ids = sorted({row.fault.system_id for row in rows})
    # Two imports of one file wait for each other here.
    list(System.objects.select_for_update().filter(pk__in=system_ids).order_by("pk").values_list("pk"))
    earlier = Fault.objects.filter(system__in=system_ids, import_key__in=[row.fault.import_key for row in rows])
    stored = {(fault.system_id, fault.import_key): fault for fault in earlier.select_for_update()}
    counts: Counter[str] = Counter()
    for row in rows:
        fault = stored.get((row.fault.system_id, row.fault.import_key))
        if fault and not _update(fault, row):
            counts["unchanged"] += 1
            continue
        counts["changed" if fault else "added"] += 1
        if not dry_run:
            text = Text("Changed by an import.") if fault else Text("Imported from a fault history.")
            fault = fault or row.fault
            fault._change_reason = "import"  # type: ignore[attr-defined]
            saving.save(fault, actor)
            note(fault=fault, text=text, user=actor.user, confidential=False)
            losses.measure(fault)
    if not dry_run and counts["unchanged"] < len(rows):
        faults_imported.send(FaultsImported(system_ids))
    return counts


def _update(fault: Fault, row: Row) -> bool:
    """A cell that is empty leaves the stored value, and what people have done in pvops outranks the spreadsheet."""
    new, unstated = row.fault, {"symptom", "priority"} - row.entry.values.keys()
    if new.is_open:
        unstated |= {"status", "outcome"}
    if "started_at" not in row.entry.values and fault.started_at <= new.reported_at:
        unstated.add("started_at")
    names = [name for name in STATED if name not in unstated and getattr(new, name) not in (None, "")]
    names += [each for name in MEASURED if getattr(new, f"{name}_by_hand") for each in (name, f"{name}_by_hand")]
    changes = {name: getattr(new, name) for name in names if getattr(new, name) != getattr(fault, name)}
    if not changes:
        return False
    if fault.history.exclude(history_change_reason="import").exists():
        row.entry.warn("", Text("This fault has been worked on since it was imported, and was left as it is."))
        return False
    if fault.resolved_at and not new.resolved_at and new.reported_at > fault.resolved_at:
        row.entry.warn("reported_at", Text("This is after the fault was resolved. It was left as it is."))
        return False
    for name, value in changes.items():
        setattr(fault, name, value)
    return True
