"""Carries findings from one analysis to the next, so that each keeps its identity."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from itertools import product
from typing import Any

from django.utils import timezone

from pvops import sdk
from pvops.assets.models import System
from pvops.monitoring.events import FindingsChanged, findings_changed
from pvops.monitoring.models import Finding, Summary
from pvops.monitoring.services.money import Valuation

FOREVER = datetime.max.replace(tzinfo=UTC)
ANALYSED = (
    *("plugin", "start", "end", "confidence", "basis", "danger", "lost_kwh", "summary", "advice"),
    *("component", "cause", "lost_value", "value_basis", "withdrawn_at", "updated_at"),
)

Key = tuple[str, str, str]


def key_of(finding: Finding | sdk.Finding) -> Key:
    return finding.kind, finding.component or "", finding.cause


def reconcile(
    system: System,
    found: Sequence[sdk.Finding],
    failed_plugins: Collection[str] = (),
    valuation: Valuation | None = None,
    *,
    only: Collection[Key] | None = None,
) -> list[Finding]:
    """Make the records agree with `found`, and return them all. The caller holds the lock on the system's summary.

    A plugin that failed has said nothing, so its earlier findings stand. With `only`, `found` comes from inspections
    alone, and says nothing of other findings or of losses.
    """
    records = list(Finding.objects.filter(system_id=system.pk))
    fields = [_fields(one) | (valuation.loss(one) if valuation else {}) for one in found]
    matched = _match(records, found, narrowing=only is None)
    change, changed = FindingsChanged(system.pk, [], [], [], [], []), []
    new = [Finding(system_id=system.pk, **one) for at, one in enumerate(fields) if at not in matched]
    if only is None:
        _keep_dismissed(system, new, records)
    change.found.extend(record.pk for record in Finding.objects.bulk_create(new))
    for at, record in matched.items():
        _note_change(change, record, found[at])
        if found[at].danger and not record.danger:
            _take_up_again(record, lasts=found[at].end is None)
        if record.take(fields[at] | ({} if only is None else {"lost_kwh": record.lost_kwh})):
            changed.append(record)
    for record in sorted(set(records) - set(matched.values()), key=lambda record: record.pk):
        if not record.withdrawn_at and record.plugin not in failed_plugins and (only is None or key_of(record) in only):
            record.take({"withdrawn_at": timezone.now()})
            changed.append(record)
            change.withdrawn.append(record.pk)
    _save(changed)
    if change.found or change.reopened or change.closed or change.withdrawn or change.revised:
        findings_changed.send(change)
    return records + new


def prolong(lasting: Mapping[int, sdk.Finding]) -> None:
    """Bring open findings, by id, up to date with their latest losses."""
    if lasting:
        _save([one for one in Finding.objects.filter(pk__in=list(lasting)) if one.take(_fields(lasting[one.pk]))])


def _match(records: Sequence[Finding], found: Sequence[sdk.Finding], *, narrowing: bool) -> dict[int, Finding]:
    """By index in `found`: the record of the same kind, component and cause that overlaps it in time.

    When a finding splits or two merge, the nearest start keeps the identity. One that has no record of its own takes
    over that of a finding which it stands for, unless that was dismissed. With `narrowing` it stands for the same
    on the whole system, as when an inverter's own readings show what the grid meter did.
    """
    alike = defaultdict(list)
    for record in records:
        alike[key_of(record)].append(record)
    pairs = [
        (
            (bool(record.withdrawn_at), key_of(record) != key_of(one), abs(record.start - one.start), record.pk, at),
            record,
        )
        for at, one in enumerate(found)
        for component, cause in ((one.component, one.cause), *one.stands_for, *[(None, one.cause)] * narrowing)
        for record in alike[one.kind, component or "", cause]
        if key_of(record) == key_of(one) or not (record.dismissed_at or record.withdrawn_at)
        if record.start == one.start or (record.start < (one.end or FOREVER) and one.start < (record.end or FOREVER))
    ]
    matched: dict[int, Finding] = {}
    taken = set()
    for (*_, pk, at), record in sorted(pairs, key=lambda pair: pair[0]):
        if at not in matched and pk not in taken:
            matched[at] = record
            taken.add(pk)
    return matched


def _keep_dismissed(system: System, new: Sequence[Finding], records: Sequence[Finding]) -> None:
    """A dismissed finding that splits, or gets another cause, must not come back under a new identity."""
    dismissed = [record for record in records if record.dismissed_at]
    if not (new and dismissed):
        return
    # One that was ongoing covers only the readings that had been analysed, and not trouble that began later.
    analysed_until = Summary.objects.filter(system=system).values_list("last_reading_at", flat=True).first()
    for one, old in product(new, dismissed):
        overlaps = old.start < (one.end or FOREVER) and one.start < (old.end or analysed_until or old.start)
        alike = (one.kind, one.component) == (old.kind, old.component) and one.danger <= old.danger
        if overlaps and alike and not old.withdrawn_at:
            one.dismissed_at, one.dismissed_by_id = old.dismissed_at, old.dismissed_by_id
            one.dismissed_reason = old.dismissed_reason


def _take_up_again(record: Finding, *, lasts: bool) -> None:
    """What was told or dismissed was something milder than the danger that it has become."""
    fresh: dict[str, Any] = {"dismissed_at": None, "dismissed_by": None, "dismissed_reason": ""}
    if lasts:  # Otherwise those who were told are yet to hear that it is over.
        fresh["told_at"] = None
    Finding.objects.filter(pk=record.pk).update(**fresh)
    record.take(fresh)


def _note_change(change: FindingsChanged, record: Finding, now: sdk.Finding) -> None:
    was_open = record.end is None and record.withdrawn_at is None
    if was_open != (now.end is None):
        (change.closed if was_open else change.reopened).append(record.pk)
    elif record.withdrawn_at or (record.confidence, record.danger) != (now.confidence, now.danger):
        change.revised.append(record.pk)


def _fields(found: sdk.Finding) -> dict[str, Any]:
    lost = found.lost_kwh
    return {
        "kind": found.kind,
        "component": found.component or "",
        "cause": found.cause,
        "plugin": found.plugin,
        "start": found.start.astimezone(UTC),
        "end": found.end and found.end.astimezone(UTC),
        "confidence": str(found.confidence),
        "basis": str(found.basis),
        "danger": found.danger,
        "lost_kwh": round(float(lost), 2) if lost is not None and math.isfinite(lost) else None,
        "summary": found.summary.to_json(),
        "advice": found.advice.to_json(),
        "withdrawn_at": None,
    }


def _save(records: Sequence[Finding]) -> None:
    # An upsert, because bulk_update is many times slower. It leaves what people and alerts have set.
    Finding.objects.bulk_create(records, update_conflicts=True, unique_fields=["id"], update_fields=ANALYSED)
