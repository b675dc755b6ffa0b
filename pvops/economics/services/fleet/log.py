"""Adds up faults, replacements, work and agreement fees by system and year."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from pvops.agreements.domain import money
from pvops.agreements.models import Agreement, Version
from pvops.assets.models import Inverter, System
from pvops.economics.models.fleet import SystemYear
from pvops.maintenance.domain.catalogue import Group
from pvops.maintenance.models import Fault, WorkOrder

MILLION = Decimal(10**6)


@dataclass
class Entries:
    """One system's year. A cost or hours left blank make the year's sum unknown, and not smaller."""

    failures: Counter[str] = field(default_factory=Counter)
    replacements: int = 0
    hours: list[Decimal | None] = field(default_factory=list)
    costs: list[Decimal | None] = field(default_factory=list)
    providers: set[int] = field(default_factory=set)

    def enter(self, row: SystemYear) -> None:
        for group, count in self.failures.items():
            setattr(row, f"{group}_failures", count)
        row.inverter_replacements = self.replacements
        row.work_hours = None if None in self.hours else float(sum(filter(None, self.hours)))
        row.service_cost = None if None in self.costs else money.cents(sum(filter(None, self.costs), Decimal()))
        row.providers = len(self.providers)
        row.provider_id = min(self.providers) if row.providers == 1 else None


Logs = dict[int, dict[int, Entries]]


def read_logs(systems: Mapping[int, System]) -> Logs:
    """By system id and year."""
    logs: Logs = defaultdict(lambda: defaultdict(Entries))
    faults = list(Fault.objects.real().filter(system__in=list(systems)).defer("evidence", "description"))
    repaired = {fault.pk for fault in faults if fault.repair_cost is not None}
    billed = set()
    for order in WorkOrder.objects.done().filter(system__in=list(systems)):
        assert order.closed_at
        system = systems[order.system_id]
        entries = logs[system.pk][order.closed_at.astimezone(system.zone).year]
        entries.hours.append(order.hours)
        if order.price is not None and not order.included:
            billed.add(order.fault_id)
            entries.costs.append(order.price if order.currency == system.currency else None)
            entries.providers.add(order.organisation_id)
        elif not (order.included or order.under_warranty or order.fault_id in repaired):
            entries.costs.append(None)
    for fault in faults:
        system, group = systems[fault.system_id], fault.failure_kind.partition("_")[0]
        entries = logs[system.pk][fault.started_at.astimezone(system.zone).year]
        entries.failures[group if group in Group.values else "other"] += 1
        if fault.pk in repaired - billed:
            entries.costs.append(fault.repair_cost if fault.currency == system.currency else None)
            if fault.repair_cost_by_id:
                entries.providers.add(fault.repair_cost_by_id)
    replacing = Inverter.objects.filter(system__in=list(systems), replaces__isnull=False)
    for pk, installed in replacing.values_list("system_id", "installed"):
        if installed:
            logs[pk][installed.year].replacements += 1
    _add_fees(logs, systems)
    return logs


def _add_fees(logs: Logs, systems: Mapping[int, System]) -> None:
    agreements = Agreement.objects.filter(versions__systems__in=list(systems)).distinct()
    for agreement in agreements.prefetch_related("versions"):
        tomorrow = max(system.today() for system in systems.values()) + timedelta(1)
        for version, first, end in agreement.stretches(end=tomorrow):
            covered = list(version.covered().values_list("pk", flat=True))
            for year in range(first.year, (end - timedelta(1)).year + 1):
                share = _share(version, max(first, date(year, 1, 1)), min(end, date(year + 1, 1, 1)))
                for system in (systems[pk] for pk in covered if pk in systems):
                    yearly = version.fixed_fee / len(covered) + version.fee_per_kwp * Decimal(str(system.kwp or 0))
                    known = agreement.currency == system.currency and (system.kwp or not version.fee_per_kwp)
                    logs[system.pk][year].costs.append(yearly * share if known else None)
                    logs[system.pk][year].providers.add(agreement.installer_id)


def _share(version: Version, first: date, end: date) -> Decimal:
    """Of a yearly fee, with indexation. Fees are rounded to cents, so a large one is priced."""
    return money.fee(MILLION, first, end, pct_per_year=version.indexation_pct, since=version.effective_from) / MILLION
