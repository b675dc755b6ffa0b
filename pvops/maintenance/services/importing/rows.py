"""From a row of a fault history to a checked fault that is not yet stored."""

import hashlib
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone, translation

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.formats.entries import Entry, Moment
from pvops.formats.tables import fold
from pvops.maintenance.domain import catalogue
from pvops.maintenance.domain.hazards import hazards
from pvops.maintenance.models import Fault
from pvops.maintenance.services.fault_checks import CLOCK_SLACK, EARLIEST, check
from pvops.maintenance.services.importing.matching import Systems, choice
from pvops.text import InputError, Text

CHOICES: dict[str, Any] = {
    "symptom": catalogue.Symptom,
    "failure_kind": catalogue.FailureKind,
    "priority": catalogue.Priority,
}


@dataclass(frozen=True)
class Row:
    entry: Entry
    fault: Fault


class Reader:
    def __init__(self, actor: Actor, organisation_id: int) -> None:
        self._actor, self._organisation_id, self._index = actor, organisation_id, Systems(actor)
        self._systems: dict[int, System] = {}
        self._seen: Counter[tuple[int, str]] = Counter()

    def read(self, entry: Entry) -> Row | None:
        """None if the row has an error, which is then on the entry."""
        try:
            with translation.override(None):  # The report translates for each of its readers.
                fault = self._fault(entry) if entry.is_valid else None
        except InputError as error:
            entry.refuse("", error.text)
        except PermissionDenied as error:
            entry.refuse("repair_cost", Text(str(error)))
        except ValidationError as error:
            for name, messages in error.message_dict.items():
                entry.refuse(name, Text("{message}", message=messages[0]))
        else:
            return Row(entry, fault) if fault and entry.is_valid else None
        return None

    def _fault(self, entry: Entry) -> Fault:
        values, pk = entry.values, self._index.find(entry.values)
        system = self._systems[pk] = self._systems.get(pk) or System.objects.get(pk=pk)
        given = _words(entry) | _figures(entry, system)
        fault = Fault(system=system, currency=system.currency, **given, **_times(entry, system))
        fault.status = Fault.Status.RESOLVED if fault.resolved_at else Fault.Status.ACKNOWLEDGED
        fault.outcome = Fault.Outcome.FIXED if fault.resolved_at else ""
        if entry.is_valid:
            check(self._actor, fault, given)
            fault.import_key = self._key(entry, fault, values.get("ticket", "").casefold())
        return fault

    def _key(self, entry: Entry, fault: Fault, ticket: str) -> str:
        """What the same fault is known by in a later file: its number, or else its day and its words."""
        day = fault.reported_at.astimezone(fault.system.zone).date()
        name = f"#{ticket}" if ticket else f"{day} {fold(entry.values.get('description', ''))}"
        self._seen[fault.system_id, name] += 1
        if (nth := self._seen[fault.system_id, name]) > 1 and ticket:
            entry.refuse("ticket", Text("An earlier row has the same number for this system."))
        elif nth > 1:
            entry.warn("", Text("An earlier row has the same system, day and description. Both count as faults."))
        return hashlib.sha256(f"{self._organisation_id} {nth} {name}".encode(errors="replace")).hexdigest()


def _words(entry: Entry) -> dict[str, Any]:
    values, chosen = entry.values, {}
    lines = [values.get("description"), values.get("remedy")]
    for name, choices in CHOICES.items():
        if value := choice(choices, values.get(name, "")):
            chosen[name] = value
        elif name in values:
            lines.append(f"{entry.headings[name]}: {values[name]}")
            message = Text("“{text}” is not one of the choices. It is kept in the description.", text=values[name][:60])
            entry.warn(name, message)
    if "ticket" in values:
        lines.append(f"{entry.headings['ticket']}: {values['ticket']}")
    symptom = chosen.setdefault("symptom", catalogue.Symptom.OTHER)
    description = "\n".join(filter(None, lines))
    if hazards(symptom=symptom, failure_kind=chosen.get("failure_kind", ""), description=description):
        chosen["priority"] = catalogue.Priority.SAFETY
    chosen.setdefault("priority", catalogue.usual_priority(symptom))
    return {**chosen, "description": description, "component": values.get("component", "")}


def _figures(entry: Entry, system: System) -> dict[str, Any]:
    values, figures = entry.values, dict[str, Any]()
    if values.get("currency", system.currency) != system.currency:
        entry.refuse("repair_cost", Text("Give the cost in the system's currency, {code}.", code=system.currency))
    if "repair_cost" in values:
        figures["repair_cost"] = Decimal(f"{values['repair_cost']:.2f}")
    if "lost_kwh" in values:
        figures["lost_kwh"] = values["lost_kwh"]
    if "downtime_hours" in values:
        figures["downtime"] = timedelta(hours=values["downtime_hours"])
    return figures


def _times(entry: Entry, system: System) -> dict[str, datetime]:
    def placed(moment: Moment) -> datetime:
        at = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
        return at if at.tzinfo else at.replace(tzinfo=system.zone)

    names = [name for name in ("reported_at", "started_at", "resolved_at") if name in entry.values]
    times: dict[str, datetime] = {name: placed(entry.values[name]) for name in names}
    for name, at in times.items():
        if not EARLIEST <= at <= timezone.now() + CLOCK_SLACK:
            entry.refuse(name, Text("Give a time after 1970 that is not in the future."))
    reported = times["reported_at"]
    times.setdefault("started_at", reported)
    if (resolved := times.get("resolved_at")) and resolved < reported:
        # A day without a time of day may be the day of the report.
        if resolved == placed(reported.astimezone(system.zone).date()):
            times["resolved_at"] = reported
        else:
            entry.refuse("resolved_at", Text("This is before the fault was reported."))
    return times
