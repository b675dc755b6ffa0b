"""Fees, extra work, and what is left of them for the installer."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.agreements import access
from pvops.agreements.domain import money
from pvops.agreements.domain.figures import ExtraWork, Margin
from pvops.agreements.domain.periods import DAY
from pvops.agreements.models import Agreement, Version
from pvops.maintenance.models import Fault, WorkOrder

URGENT = (Fault.Priority.SAFETY, Fault.Priority.HIGH)


def total(amounts: Iterable[Decimal]) -> Decimal:
    return money.cents(sum(amounts, Decimal(0)))


def fees(version: Version, first: date, end: date) -> tuple[Decimal, Decimal]:
    """The fixed fee and the fee per kWp."""
    kwp = Decimal(0)
    for system in version.covered() if version.fee_per_kwp else ():
        if system.kwp is None:
            raise ValidationError(_("%s has no size, so its fee is unknown. Enter it under Equipment.") % system)
        kwp += Decimal(str(system.kwp))

    def share(yearly: Decimal) -> Decimal:
        return money.fee(yearly, first, end, pct_per_year=version.indexation_pct, since=version.effective_from)

    return share(version.fixed_fee), share(version.fee_per_kwp * kwp)


def work_done(version: Version, first: date, end: date) -> QuerySet[WorkOrder]:
    agreement = version.agreement
    orders = WorkOrder.objects.done().filter(
        organisation=agreement.installer_id,
        system__in=version.covered(),
        closed_at__gte=agreement.midnight(first),
        closed_at__lt=agreement.midnight(end),
    )
    return orders.select_related("system", "fault").order_by("closed_at", "pk")


def charge(version: Version, order: WorkOrder) -> ExtraWork | None:
    """The order's own prices, with the agreed rate for hours that have none and that no warranty pays for."""
    assert order.closed_at
    day, rate = order.closed_at.astimezone(version.agreement.zone).date(), None
    amount = order.price or Decimal(0)
    if order.labour_price is None and order.hours and not order.under_warranty:
        urgent = version.urgent_hourly_rate if order.fault and order.fault.priority in URGENT else None
        agreed = version.hourly_rate if urgent is None else urgent
        rate = money.indexed(agreed, version.indexation_pct, version.effective_from, day)
        amount += order.hours * rate
    if order.included or not amount:
        return None
    return ExtraWork(
        work_order=order.pk,
        title=order.title,
        system_name=order.system.name,
        day=day,
        hours=order.hours,
        rate=rate,
        amount=money.cents(amount),
    )


def margin(*, actor: Actor, agreement: Agreement) -> Margin:
    """Issued statements as they stand, and the days and work since at today's figures."""
    if not access.is_installer(actor, agreement):
        raise PermissionDenied(_("Only the installer sees this."))
    issued = [statement.figures for statement in agreement.statements.order_by("first_day")]
    billed = {work.work_order for figures in issued for work in figures.extra_work}
    end = agreement.today() + DAY
    orders = [(stretch[0], order) for stretch in agreement.stretches(end=end) for order in work_done(*stretch)]
    unbilled = filter(None, (charge(version, order) for version, order in orders if order.pk not in billed))
    extras = total([*(figures.extras for figures in issued), *(work.amount for work in unbilled)])
    compensation = total(figures.compensation for figures in issued)
    costs = total(order.own_cost for _version, order in orders if order.own_cost is not None)
    gaps = zip(
        [date.min, *(one.last_day + DAY for one in issued)], [*(one.first_day for one in issued), end], strict=True
    )
    try:
        accrued = [fee for gap in gaps for stretch in agreement.stretches(*gap) for fee in fees(*stretch)]
        earned = total([*accrued, *(figures.fees for figures in issued)])
    except ValidationError:
        earned = None
    return Margin(
        fees=earned,
        extras=extras,
        compensation=compensation,
        costs=costs,
        margin=None if earned is None else earned + extras - compensation - costs,
        work_orders_without_cost=sum(order.own_cost is None for _version, order in orders),
    )
