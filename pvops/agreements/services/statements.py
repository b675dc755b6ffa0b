"""Working out a month's or a year's statement, and issuing it."""

import re
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.agreements import access
from pvops.agreements.domain import money
from pvops.agreements.domain.availability import Tally
from pvops.agreements.domain.figures import Deadline, ExtraWork, StatementFigures, Stretch
from pvops.agreements.domain.periods import DAY, months_after
from pvops.agreements.models import Agreement, Statement, Terms, Version
from pvops.agreements.services import charges, deadlines, uptime
from pvops.agreements.services.common import lock, tell
from pvops.text import Text


def days_of(agreement: Agreement, period: str) -> tuple[date, date]:
    """The first day of a period such as 2025 or 2025-06 and the day after its last, within the term."""
    match = re.fullmatch(r"(2[01][0-9]{2})(?:-(0[1-9]|1[0-2]))?", period)
    if match is None:
        raise ValidationError({"period": _("Give a year such as 2025, or a month such as 2025-06.")})
    first = date(int(match[1]), int(match[2] or 1), 1)
    stretches = agreement.stretches(first, months_after(first, 1 if match[2] else 12))
    if not stretches:
        raise ValidationError({"period": _("This is outside the agreement's term.")})
    return stretches[0][1], stretches[-1][2]


def open_periods(agreement: Agreement) -> list[str]:
    """The periods that have begun and have no statement, latest first: years or months, as the terms say."""
    if agreement.first_day is None or agreement.last_day is None:
        return []
    issued = list(agreement.statements.values_list("first_day", "last_day"))
    last, periods = min(agreement.today(), agreement.last_day), []
    month = agreement.first_day.replace(day=1)
    while max(month, agreement.first_day) <= last:
        if not any(first.replace(day=1) <= month <= until for first, until in issued):
            year = agreement.stretches(date(month.year, 1, 1), date(month.year + 1, 1, 1))
            yearly = all(version.statement_period == Terms.Period.YEAR for version, _first, _end in year)
            whole = yearly and not any(first.year == month.year for first, _until in issued)
            periods.append(f"{month:%Y}" if whole else f"{month:%Y-%m}")
        month = months_after(month, 1)
    return sorted(set(periods), reverse=True)


def preview(*, agreement: Agreement, period: str) -> StatementFigures:
    """The figures as they stand now. Nothing is stored."""
    first, end = days_of(agreement, period)
    stretches = [_stretch(*stretch) for stretch in agreement.stretches(first, end)]
    work = _extra_work(agreement, first, end)
    fees = charges.total(one.fixed_fee + one.kwp_fee for one in stretches)
    extras = charges.total(one.amount for one in work)
    compensation = charges.total(one.compensation for one in stretches)
    return StatementFigures(
        agreement_name=agreement.name,
        installer_name=agreement.installer.name,
        owner_name=agreement.owner.name,
        currency=agreement.currency,
        timezone=agreement.timezone,
        first_day=first,
        last_day=end - DAY,
        stretches=stretches,
        deadlines=_deadlines(agreement, first, end),
        extra_work=work,
        fees=fees,
        extras=extras,
        compensation=compensation,
        total=fees + extras - compensation,
    )


def check_issuable(agreement: Agreement, period: str) -> None:
    first, end = days_of(agreement, period)
    if end > agreement.today():
        raise ValidationError({"period": _("The period is not over yet.")})
    if other := agreement.statements.filter(first_day__lt=end, last_day__gte=first).first():
        raise ValidationError({"period": _("Statement %s already covers days of this period.") % other})


@transaction.atomic
def issue(*, actor: Actor, agreement: Agreement, period: str) -> Statement:
    access.require_installer(actor, lock(agreement))
    check_issuable(agreement, period)
    figures = preview(agreement=agreement, period=period)
    statement = Statement.objects.create(
        agreement=agreement,
        number=agreement.statements.count() + 1,
        first_day=figures.first_day,
        last_day=figures.last_day,
        total=figures.total,
        content=figures.model_dump(mode="json"),
        issued_by=actor.user,
    )
    subject = Text("A new statement for {name}", name=agreement.name)
    body = Text("It covers {first} to {last}.", first=figures.first_day, last=figures.last_day)
    tell(agreement, [agreement.owner_id], f"statement:{statement.pk}", subject, body, statement.get_absolute_url())
    return statement


def _stretch(version: Version, first: date, end: date) -> Stretch:
    agreement, unknown_as = version.agreement, version.unknown_time
    start, until = agreement.midnight(first), min(agreement.midnight(end), timezone.now())
    spans = {system: uptime.excluded_spans(version, system, start, until) for system in version.covered()}
    systems = [uptime.measure(version, system, start, until, excluded) for system, excluded in spans.items()]
    counted = Tally.total(one.availability.tally for one in systems)
    by = counted.by_time if version.guarantee_basis == Terms.Basis.TIME else counted.by_energy
    reached = by(contractual=True, unknown_as=unknown_as)
    shortfall = money.shortfall_kwh(version.guarantee_pct, reached, counted.possible_kwh(unknown_as))
    fixed_fee, kwp_fee = charges.fees(version, first, end)
    fees = fixed_fee + kwp_fee
    return Stretch(
        version=version.number,
        first_day=first,
        last_day=end - DAY,
        systems=systems,
        systems_left_out=version.systems.count() - len(systems),
        excluded=[span for excluded in spans.values() for span in excluded],
        availability=uptime.rate(counted, unknown_as),
        unknown_time=unknown_as,
        guarantee_basis=version.guarantee_basis,
        guarantee_pct=version.guarantee_pct,
        reached=reached,
        possible_kwh=counted.possible_kwh(unknown_as),
        shortfall_kwh=shortfall,
        price_per_kwh=version.price_per_kwh,
        cap=money.cents(fees * version.cap_pct / 100),
        compensation=money.compensation(shortfall, version.price_per_kwh, fees=fees, cap_pct=version.cap_pct),
        fixed_fee=fixed_fee,
        kwp_fee=kwp_fee,
    )


def _deadlines(agreement: Agreement, first: date, end: date) -> list[Deadline]:
    """Each counts once, in the period in which it was met or ran out. The term's last period takes the rest."""
    start, until, found = agreement.midnight(first), agreement.midnight(end), []
    final = agreement.state == Agreement.State.ENDED and end - DAY == agreement.last_day
    for version, low, high in agreement.stretches(end=end):
        faults = deadlines.faults_under(version, agreement.midnight(low), agreement.midnight(high))
        for fault in faults.exclude(resolved_at__lt=start):
            for one in deadlines.deadlines_of(fault, version):
                settled = {"met": one.done_at, "missed": one.due_at}.get(one.outcome)
                if settled is None or (start <= settled and (final or settled < until)):
                    found.append(one)
    return found


def _extra_work(agreement: Agreement, first: date, end: date) -> list[ExtraWork]:
    """The period's, and any that was entered too late for its own period's statement. None is charged twice."""
    issued = [statement.figures for statement in agreement.statements.all()]
    billed = {work.work_order for figures in issued for work in figures.extra_work}
    charged = (
        charges.charge(stretch[0], order)
        for stretch in agreement.stretches(end=end)
        for order in charges.work_done(*stretch).filter(included=False)
        if order.pk not in billed
    )
    return [
        work
        for work in charged
        if work and (work.day >= first or any(one.first_day <= work.day <= one.last_day for one in issued))
    ]
