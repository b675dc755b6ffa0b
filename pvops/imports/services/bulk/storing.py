"""Storing a checked file in batches. Each is committed with how far the import has come, so that it can resume."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from time import sleep
from typing import Any, Generic, TypeVar

from django.db import connection, transaction

from pvops.formats import limits
from pvops.formats.entries import Entry, Problem
from pvops.imports.models import BulkImport, RowProblem
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import report_progress
from pvops.text import Text

T = TypeVar("T")

COUNTS = ("added", "changed", "unchanged")
BATCHES_AT_ONCE = 4  # More in one transaction would keep other writers waiting.
SQLITE_TURN_SECONDS = 0.11  # SQLite has no queue: a waiting writer tries again every 0.1 s.


@dataclass(frozen=True)
class Written:
    """What came of one batch, or in a dry run what would have."""

    counts: Counter[str]
    problems: Sequence[Problem] = ()
    notes: Sequence[Text] = ()


@dataclass(frozen=True, kw_only=True)
class Checked(Generic[T]):
    """A file whose every row has been checked, and how to store the valid ones.

    A batch holds things by their position: a rising number above 0 that is the same in every attempt.
    `stored_up_to` says in words what is stored if the import stops at a position.
    """

    rows: int
    rejected: int
    problems: Sequence[Problem]
    notes: Sequence[Text]
    batches: Sequence[Mapping[int, T]]
    write: Callable[[list[T]], Written]
    stored_up_to: Callable[[int], Text]


def checked_entries(
    entries: Sequence[Entry],
    notes: Sequence[Text],
    valid: Iterable[tuple[Entry, T]],
    write: Callable[[list[T]], Written],
    batch_size: int,
) -> Checked[T]:
    """For a file with one record a row. `valid` pairs each entry that is to be stored with what `write` takes."""
    positions = {entry: position for position, entry in enumerate(entries, 1)}
    placed = [(positions[entry], thing) for entry, thing in valid]
    return Checked(
        rows=len(entries),
        rejected=sum(not entry.is_valid for entry in entries),
        problems=problems_of(entries),
        notes=notes,
        batches=[dict(placed[at : at + batch_size]) for at in range(0, len(placed), batch_size)],
        write=write,
        stored_up_to=lambda position: Text(
            "The valid rows up to and including row {row} were stored, and the rest were not.",
            row=entries[position - 1].row,
        ),
    )


def problems_of(entries: Iterable[Entry]) -> list[Problem]:
    return [problem for entry in entries for problem in entry.problems]


def store(job: Job, record: BulkImport, checked: Checked[T]) -> None:
    """Store what no earlier attempt has, and write the report."""
    report = _Report(record)
    report.add(checked.problems)
    notes = list(checked.notes)
    if max(len(checked.problems), checked.rejected) > limits.REPORTED_ROWS:
        notes.append(Text("The report lists only the first {count:,} problems.", count=limits.REPORTED_ROWS))
    with transaction.atomic():
        _lock(record)
        record.rows, record.rejected = checked.rows, checked.rejected
        _take(record, Written(Counter(), notes=notes))
        record.save()

    whole = record.mode == BulkImport.Mode.ALL_OR_NOTHING and not record.dry_run
    # Once a part is stored it is too late to refuse. A row can turn bad between attempts, as when its system goes.
    refused = checked.rejected and (whole or (checked.rejected == checked.rows and not record.dry_run))
    if refused and not record.position:
        error = Text("Nothing was stored. Rows with errors: {count:,}.", count=checked.rejected)
        _end(record, BulkImport.Status.REFUSED, error)
        return

    batches = [batch for batch in checked.batches if max(batch) > record.position]
    steps = [batches] if whole and len(batches) <= BATCHES_AT_ONCE else [[batch] for batch in batches]
    total = sum(map(len, checked.batches))
    done = total - sum(map(len, batches))
    for step in steps:
        _store_step(record, checked, step, report)
        done += sum(map(len, step))
        report_progress(job, done, total, kept=True)
        if done < total and connection.vendor == "sqlite":
            sleep(SQLITE_TURN_SECONDS)
    _end(record, BulkImport.Status.CHECKED if record.dry_run else BulkImport.Status.STORED)


@transaction.atomic
def _store_step(record: BulkImport, checked: Checked[T], step: Sequence[Mapping[int, T]], report: "_Report") -> None:
    _lock(record)
    for batch in step:
        if things := [thing for position, thing in batch.items() if position > record.position]:
            written = checked.write(things)
            report.add(written.problems)
            _take(record, written)
            record.position = max(batch)
            record.stored_part = None if record.dry_run else checked.stored_up_to(record.position).to_json()
    record.save()


def _lock(record: BulkImport) -> None:
    """A worker that was taken for dead may still be at it. The two then take turns, and neither repeats the other."""
    fields = ["status", "position", "stored_part", "notes", *COUNTS]
    record.refresh_from_db(fields=fields, from_queryset=BulkImport.objects.select_for_update())


def _take(record: BulkImport, written: Written) -> None:
    for name in COUNTS:
        setattr(record, name, (getattr(record, name) or 0) + written.counts[name])
    for note in written.notes:
        if (stored := _storable(note.to_json())) not in record.notes:
            record.notes.append(stored)


def _end(record: BulkImport, status: BulkImport.Status, error: Text | None = None) -> None:
    record.status, record.error = status, error.to_json() if error else None
    record.save(update_fields=["status", "error", "updated_at"])


class _Report:
    """Lists each problem once, however many attempts come upon it."""

    def __init__(self, record: BulkImport) -> None:
        self._record = record
        self._listed = set(map(self._key, record.problems.iterator()))

    def add(self, problems: Iterable[Problem]) -> None:
        new = []
        for problem in sorted(problems, key=lambda problem: not problem.is_error):
            if len(self._listed) >= limits.REPORTED_ROWS:
                break
            line = RowProblem(
                bulk_import=self._record,
                row=problem.row,
                column=_storable(problem.column)[:200],
                key=_storable(problem.key)[:200],
                severity=RowProblem.Severity.ERROR if problem.is_error else RowProblem.Severity.WARNING,
                text=_storable(problem.message.to_json()),
            )
            if (key := self._key(line)) not in self._listed:
                self._listed.add(key)
                new.append(line)
        # Not `batch_size`, which would write them all in one transaction.
        for at in range(0, len(new), 5000):
            RowProblem.objects.bulk_create(new[at : at + 5000])

    @staticmethod
    def _key(line: RowProblem) -> tuple[int, str, str, str]:
        return line.row, line.column, line.key, str(Text.from_json(line.text))


def _storable(value: Any) -> Any:
    """The report quotes cells, which may hold what a database cannot."""
    if isinstance(value, dict):
        return {key: _storable(each) for key, each in value.items()}
    return value.encode(errors="replace").decode().replace("\0", "?") if isinstance(value, str) else value
