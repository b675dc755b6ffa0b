"""After a repair, the next readings confirm the fix or reopen the fault."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from pvops.analysis.performance import WHOLE
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.services import faults, work_orders
from pvops.maintenance.services.inspected_modules import INSPECTED
from pvops.maintenance.services.timeline import note
from pvops.monitoring.models import Finding
from pvops.monitoring.services.store import read_performance
from pvops.sdk import Basis, FindingKind, Urgency
from pvops.sdk.host.kinds import data_kinds, kinds_where
from pvops.solar.series import DAY
from pvops.text import Text

BRIGHT_DAY, ENOUGH_LIGHT = 0.5, 5  # expected kWh per kWp: in a day that counts, and in all of them together
LEAST_DAYS, MOST_DAYS = 2, 14
# Shares of the expected output. Without weather data a dull spell looks like a loss, so those are far lower.
DOWN_SHARE, HEALTHY_SHARE = 0.1, 0.85
DOWN_SHARE_NO_WEATHER, HEALTHY_SHARE_NO_WEATHER = 0.02, 0.3
SILENCE = timedelta(days=7)
SHOW_IN_OUTPUT = (Fault.Symptom.NO_PRODUCTION, Fault.Symptom.LOW_PRODUCTION, Fault.Symptom.ERROR_SHOWN)

Fix = WorkOrder.Fix
Verdict = tuple[WorkOrder.Fix, Text]


@dataclass(frozen=True)
class Sample:
    """The first bright days after a repair."""

    first: date
    last: date
    days: int
    measured: float
    expected: float
    rough: bool  # the expectation knows no weather, or the output is estimated from a grid meter

    @property
    def share(self) -> float:
        return self.measured / self.expected

    @property
    def text(self) -> Text:
        return Text(
            "On {days} bright days from {first} to {last} it gave {measured:,.1f} kWh, against {expected:,.1f} "
            "expected.",
            days=self.days, first=self.first, last=self.last, measured=self.measured, expected=self.expected,
        )  # fmt: skip


def check_fixes(system_ids: Iterable[int]) -> None:
    for pk in WorkOrder.objects.filter(system_id__in=list(system_ids), fix=Fix.WAITING).values_list("pk", flat=True):
        _check(pk)


@transaction.atomic
def _check(pk: int) -> None:
    order = WorkOrder.objects.select_for_update().filter(pk=pk, fix=Fix.WAITING).first()
    if order is None or order.closed_at is None:
        return
    fault = Fault.objects.select_for_update().filter(work_orders=order).first()
    if fault is None or fault.is_open or fault.work_orders.done().filter(closed_at__gt=order.closed_at).exists():
        order.fix = ""  # A person, or later work, has taken the question over.
    elif verdict := _judge(order, fault, order.closed_at):
        order.fix, text = verdict
        if order.fix == Fix.DOUBTED:
            faults.reopen(actor=None, fault=fault, text=text)
        else:
            note(fault=fault, text=text, confidential=False)
    else:
        return
    work_orders.store(None, order)


def _judge(order: WorkOrder, fault: Fault, closed_at: datetime) -> Verdict | None:
    finding = fault.finding
    if finding and finding.cause.startswith(INSPECTED):
        return Fix.UNSEEN, Text("Readings cannot see heat. A new inspection will show whether the fix held.")
    about_data = fault.symptom == Fault.Symptom.NO_DATA
    shows = (
        finding or about_data or fault.symptom in SHOW_IN_OUTPUT or order.replacements.exclude(inverter=None).exists()
    )
    if not shows or fault.failure_kind == Fault.FailureKind.MODULE_DEGRADATION:
        return Fix.UNSEEN, Text(
            "A fault of this kind does not show in a few days' readings, so they cannot confirm it."
        )

    kinds = {*(data_kinds() if about_data else kinds_where(_is_repairable_loss)), *([finding.kind] if finding else [])}
    troubles = _findings(fault).filter(kind__in=kinds)
    sample = _sample(fault, closed_at)
    if sample is None:
        gaps = kinds_where(lambda kind: kind.readings_missing)
        silent = troubles.filter(kind__in=gaps, end=None, start__lt=closed_at).exists()
        if silent and timezone.now() - closed_at > SILENCE:
            return Fix.DOUBTED, Text("The readings do not confirm the fix: none have come in the week since.")
        return None

    last_day = datetime.combine(sample.last, time(), fault.system.zone)
    lasting = troubles.filter(Q(end=None) | Q(end__gt=last_day), start__lt=last_day + timedelta(1)).first()
    down, healthy = (DOWN_SHARE_NO_WEATHER, HEALTHY_SHARE_NO_WEATHER) if sample.rough else (DOWN_SHARE, HEALTHY_SHARE)
    low = sample.share < healthy and not about_data
    if not lasting and not low:
        return Fix.CONFIRMED, Text.join(Text("The readings confirm the fix."), sample.text)
    # Where output and findings disagree, wait: a detector needs some days to see that a small loss is over.
    if sample.share < down or (lasting and low) or sample.days >= MOST_DAYS:
        still = Text("The analysis still finds “{title}”.", title=lasting.title) if lasting else None
        return Fix.DOUBTED, Text.join(Text("The readings do not confirm the fix."), sample.text, still)
    return None


def _is_repairable_loss(kind: FindingKind) -> bool:
    """Ageing, weather and the grid go on after a good repair, so they cast no doubt on it."""
    shows = kind.downtime or kind.symptom in SHOW_IN_OUTPUT
    return shows and kind.urgency == Urgency.ACT and not (kind.data_trouble or kind.outside_cause)


def _findings(fault: Fault) -> QuerySet[Finding]:
    findings = Finding.objects.standing().filter(system=fault.system)
    inverter, _slash, dc_input = fault.component.partition("/")
    if not inverter:
        return findings
    inputs = Q(component=fault.component) if dc_input else Q(component__startswith=f"{inverter}/")
    return findings.filter(Q(component__in=["", inverter]) | inputs)


def _sample(fault: Fault, closed_at: datetime) -> Sample | None:
    first = closed_at.astimezone(fault.system.zone).date() + timedelta(1)
    performance = read_performance(fault.system, first=first)
    if performance is None:
        return None
    if performance.resolution > DAY:  # The first long reading began before the repair.
        performance = performance.between(first + timedelta(seconds=performance.resolution))
    unit = name if (name := fault.component.partition("/")[0]) in performance.measured else WHOLE
    read = np.isfinite(performance.measured[unit]) & np.isfinite(performance.expected[unit])

    def daily(hours: np.ndarray) -> np.ndarray:
        return np.nansum(np.where(read, hours, 0), axis=1)

    measured, expected = daily(performance.measured[unit]), daily(performance.expected[unit])
    light = daily(performance.expected[WHOLE]) / performance.kwp
    bright = (light >= BRIGHT_DAY) & (expected > 0) & (daily(performance.snow_loss()) <= 0)
    days = np.flatnonzero(bright)
    # A dark season may need more than the usual most days to gather enough light.
    needed = int(np.searchsorted(np.cumsum(light[days]), ENOUGH_LIGHT)) + 1
    if len(days) < max(needed, LEAST_DAYS):
        return None
    days = days[: max(needed, MOST_DAYS)]
    return Sample(
        first=performance.first_day + timedelta(int(days[0])),
        last=performance.first_day + timedelta(int(days[-1])),
        days=len(days),
        measured=float(measured[days].sum()),
        expected=float(expected[days].sum()),
        rough=performance.estimated or any(performance.bases[day] == Basis.CLEAR_SKY for day in days),
    )
