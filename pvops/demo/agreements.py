"""A template, an active agreement with a statement from the real readings, and an offer for the owner to answer."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from pvops.agreements.domain.periods import months_after
from pvops.agreements.models import Template
from pvops.agreements.services import drafts, lifecycle, statements
from pvops.assets.models import System
from pvops.demo.context import Demo, Party

MOST_SYSTEMS = 25
CHECKLIST = ["Look over modules and clamps", "Clean the inverter's fan", "Measure the insulation"]


@transaction.atomic
def load(demo: Demo) -> None:
    installer = demo.installer
    if Template.history.filter(organisation=installer.organisation).exists():
        return
    template = drafts.create_template(
        actor=installer.actor,
        organisation=installer.organisation,
        name="Roof care",
        fixed_fee=Decimal(900),
        fee_per_kwp=Decimal(120),
        hourly_rate=Decimal(950),
        urgent_hourly_rate=Decimal(1250),
        indexation_pct=Decimal(3),
        price_per_kwh=Decimal("1.10"),
        statement_period=Template.Period.MONTH,
        included_work="Watching the readings, advice by telephone, and a yearly check.",
        visits=[{"title": "Yearly check", "month": months_after(demo.plan.today, 1).month, "checklist": CHECKLIST}],
    )
    owned = list(demo.systems.with_costs_for(demo.owner.actor))
    shared = list(demo.systems.with_costs_for(demo.cooperative.actor)[:MOST_SYSTEMS])
    _sign(demo, template, demo.owner, "Roof care at home", owned[:-1] or owned)
    _sign(demo, template, demo.cooperative, "Roof care for the cooperative", shared)
    if len(owned) > 1:
        offer = drafts.create_agreement(
            actor=installer.actor,
            name=f"Roof care for {owned[-1]}",
            systems=owned[-1:],
            effective_from=demo.plan.today,
            template=template,
        )
        lifecycle.offer(actor=installer.actor, version=offer.versions.get())


def _sign(demo: Demo, template: Template, owner: Party, name: str, systems: list[System]) -> None:
    if not systems:
        return
    actor, first = demo.installer.actor, max(date(demo.plan.bright_day.year, 1, 1), demo.plan.first_day)
    agreement = drafts.create_agreement(
        actor=actor, name=name, systems=systems, effective_from=first, template=template
    )
    version = lifecycle.offer(actor=actor, version=agreement.versions.get())
    lifecycle.accept(actor=owner.actor, version=version)
    # The two latest months stay open, so that a visitor can issue one.
    for period in reversed(statements.open_periods(agreement)[2:]):
        statements.issue(actor=actor, agreement=agreement, period=period)
