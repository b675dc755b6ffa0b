"""What a system has cost its owner. An installer's own costs are never among it."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef

from pvops.accounts.access import Actor
from pvops.agreements.domain.figures import StatementFigures
from pvops.agreements.models import Statement, Version
from pvops.assets.models import System
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.models.work_orders import Replacement
from pvops.sdk import Cost


def owners_costs(system: System, actor: Actor) -> list[Cost]:
    """Those in the system's currency whose price the actor may see, oldest first."""
    covering = Version.objects.filter(systems=system).values("agreement")
    statements = Statement.objects.visible_to(actor).filter(agreement__in=covering, agreement__currency=system.currency)
    figures = [statement.figures for statement in statements]
    costs = [*_work(system, actor, figures), *_repairs(system, actor), *_fees(system, figures)]
    return sorted((cost for cost in costs if cost.amount), key=lambda cost: cost.day)


def _work(system: System, actor: Actor, statements: list[StatementFigures]) -> Iterator[Cost]:
    billed = {line.work_order: line.amount for figures in statements for line in figures.extra_work}
    new_inverter = Exists(Replacement.objects.filter(work_order=OuterRef("pk"), inverter__isnull=False))
    orders = WorkOrder.objects.with_prices_for(actor).done().filter(system=system, currency=system.currency)
    for order in orders.annotate(new_inverter=new_inverter):
        free = order.included or order.under_warranty
        amount = billed.get(order.pk, None if free else order.price)
        if amount is not None and order.closed_at:
            kind = "inverter" if order.new_inverter else "repair" if order.fault_id else "service"
            yield Cost(day=order.closed_at.astimezone(system.zone).date(), amount=float(amount), kind=kind)


def _repairs(system: System, actor: Actor) -> Iterator[Cost]:
    """A fault's own figure counts where no work order has a price for it."""
    priced = WorkOrder.objects.done().filter(fault=OuterRef("pk"), price__isnull=False)
    seen = Fault.objects.with_repair_cost_for(actor)
    for fault in seen.filter(~Exists(priced), system=system, currency=system.currency, repair_cost__gt=0):
        day = (fault.resolved_at or fault.reported_at).astimezone(system.zone).date()
        yield Cost(day=day, amount=float(fault.repair_cost or 0), kind="inverter" if fault.end_of_life else "repair")


def _fees(system: System, statements: list[StatementFigures]) -> Iterator[Cost]:
    """An agreement's fees are shared among its systems by size, or evenly if a size is unknown."""
    for stretch in (stretch for figures in statements for stretch in figures.stretches):
        sized = all(one.kwp for one in stretch.systems)
        weights = {one.system: one.kwp if sized and one.kwp else 1 for one in stretch.systems}
        if system.pk in weights:
            share = weights[system.pk] / sum(weights.values())
            yield Cost(day=stretch.last_day, amount=float(stretch.fixed_fee + stretch.kwp_fee) * share, kind="fee")
