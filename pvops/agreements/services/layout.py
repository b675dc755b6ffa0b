"""A statement as tables, which the page, the PDF and the CSV all show."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import TypeAlias
from zoneinfo import ZoneInfo

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from pvops.agreements.clauses import STAGES
from pvops.agreements.domain.figures import StatementFigures, Stretch
from pvops.agreements.models import Reason, Terms
from pvops.web.text import DASH, NO_BREAK, number

OUTCOMES = {
    "met": gettext_lazy("Met"),
    "missed": gettext_lazy("Missed"),
    "running": gettext_lazy("Running"),
    "paused": gettext_lazy("Paused"),
}


@dataclass(frozen=True)
class Amount:
    value: float | Decimal | None
    unit: str = ""
    decimals: int = 2

    def __str__(self) -> str:
        return DASH if self.value is None else f"{number(self.value, self.decimals)}{NO_BREAK}{self.unit}".strip()


Cell: TypeAlias = Amount | str | date | None


@dataclass(frozen=True)
class Table:
    """The first cell of a row names it."""

    title: str
    head: list[str]
    rows: list[list[Cell]]
    notes: list[str] = field(default_factory=list)

    @property
    def numeric(self) -> set[int]:
        return {at for row in self.rows for at, cell in enumerate(row) if isinstance(cell, Amount)}

    @property
    def shown(self) -> list[list[str]]:
        return [[show(cell) for cell in row] for row in self.rows]


def show(cell: Cell) -> str:
    if isinstance(cell, date):
        return date_format(cell, "DATETIME_FORMAT" if isinstance(cell, datetime) else "DATE_FORMAT")
    return DASH if cell is None else str(cell)


def tables(figures: StatementFigures) -> Iterator[Table]:
    zone, currency = ZoneInfo(figures.timezone), figures.currency
    yield _amounts(figures)
    for stretch in figures.stretches:
        dates = f", {show(stretch.first_day)} – {show(stretch.last_day)}" if len(figures.stretches) > 1 else ""
        yield _production(_("Production") + dates, stretch)
        yield _availability(_("Availability") + dates, stretch)
        if stretch.excluded:
            yield Table(
                _("Exclusions") + dates,
                [_("System"), _("Reason"), _("From"), _("Until"), _("Note")],
                [
                    [one.system_name, str(Reason(one.reason).label), *_local(zone, one.start, one.end), one.note]
                    for one in stretch.excluded
                ],
            )
        if stretch.guarantee_pct is not None:
            yield _guarantee(_("Guarantee") + dates, stretch, currency)
    yield _deadlines(figures, zone)
    if figures.extra_work:
        yield Table(
            _("Extra work"),
            [_("Work"), _("Done"), _("Hours"), _("Rate"), _("Amount")],
            [
                [
                    f"{one.system_name}: {one.title}",
                    one.day,
                    Amount(one.hours, _("h")),
                    Amount(one.rate, currency),
                    Amount(one.amount, currency),
                ]
                for one in figures.extra_work
            ],
        )


def _local(zone: ZoneInfo, *moments: datetime | None) -> list[Cell]:
    return [moment and moment.astimezone(zone) for moment in moments]


def _percent(share: float | None) -> Amount:
    return Amount(None if share is None else share * 100, "%")


def _amounts(figures: StatementFigures) -> Table:
    lines = (
        (_("Fixed fee"), sum(one.fixed_fee for one in figures.stretches)),
        (_("Fee per kWp"), sum(one.kwp_fee for one in figures.stretches)),
        (_("Extra work"), figures.extras),
        (_("Compensation"), -figures.compensation),
        (_("Total"), figures.total),
    )
    rows: list[list[Cell]] = [[name, Amount(amount, figures.currency)] for name, amount in lines]
    return Table(_("Amounts"), [_("Item"), _("Amount")], rows, [_("No tax is added. This is not an invoice.")])


def _production(title: str, stretch: Stretch) -> Table:
    rows: list[list[Cell]] = []
    for one in stretch.systems:
        ratio = one.measured_kwh / one.expected_kwh if one.measured_kwh is not None and one.expected_kwh else None
        energy = (Amount(one.measured_kwh, "kWh", 1), Amount(one.expected_kwh, "kWh", 1))
        rows.append([one.name, *energy, _percent(ratio)])
    notes = [_("Expected output covers the hours that have readings.")]
    if rough := [one.name for one in stretch.systems if one.rough]:
        notes.append(_("Without hourly production readings, the figures are rough for: %s.") % ", ".join(rough))
    if count := stretch.systems_left_out:
        message = ngettext(
            "%d system is left out, because the two parties no longer share it.",
            "%d systems are left out, because the two parties no longer share them.",
            count,
        )
        notes.append(message % count)
    return Table(title, [_("System"), _("Measured"), _("Expected"), _("Of expected")], rows, notes)


def _availability(title: str, stretch: Stretch) -> Table:
    whole, counted = stretch.availability, stretch.availability.tally
    possible = counted.produced_kwh + counted.lost_kwh + counted.unknown_kwh
    sums = (
        (_("In daylight"), counted.useful_hours, possible),
        (_("Unknown"), counted.unknown_hours, counted.unknown_kwh),
        (_("Down"), counted.down_hours, counted.lost_kwh),
        (_("Of which excluded"), counted.excluded_hours, counted.excluded_kwh),
    )
    rows: list[list[Cell]] = [
        # Hours that were never analysed have no expected output, which is not the same as none.
        [name, Amount(hours, _("h"), 1), Amount(None if hours and not energy else energy, "kWh", 1)]
        for name, hours, energy in sums
    ]
    rows.append([_("Technical availability"), _percent(whole.technical_by_time), _percent(whole.technical_by_energy)])
    contractual = [(_("Contractual availability"), whole)]
    if len(stretch.systems) > 1:
        contractual += [(_("Contractual, %s") % one.name, one.availability) for one in stretch.systems]
    for name, one in contractual:
        rows.append([name, _percent(one.contractual_by_time), _percent(one.contractual_by_energy)])
    note = _("Hours without readings: %s.") % Terms.Unknown(stretch.unknown_time).label.lower()
    return Table(title, [_("Item"), _("By time"), _("By energy")], rows, [note])


def _guarantee(title: str, stretch: Stretch, currency: str) -> Table:
    rows: list[list[Cell]] = [
        [_("Guaranteed"), Amount(stretch.guarantee_pct, "%")],
        [_("Reached, %s") % Terms.Basis(stretch.guarantee_basis).label.lower(), _percent(stretch.reached)],
        [_("Possible production"), Amount(None if stretch.reached is None else stretch.possible_kwh, "kWh", 1)],
        [_("Shortfall"), Amount(None if stretch.reached is None else stretch.shortfall_kwh, "kWh")],
        [_("Price per kWh"), Amount(stretch.price_per_kwh, currency)],
        [_("Cap"), Amount(stretch.cap, currency)],
        [_("Compensation"), Amount(stretch.compensation, currency)],
    ]
    note = _("Shortfall is (guaranteed − reached) × possible production. It is paid at the price, up to the cap.")
    return Table(title, [_("Item"), _("Value")], rows, [note])


def _deadlines(figures: StatementFigures, zone: ZoneInfo) -> Table:
    rows: list[list[Cell]] = [
        [
            f"{one.system_name}: {one.title} (#{one.fault})",
            str(STAGES[one.stage]),
            *_local(zone, one.due_at, one.done_at),
            str(OUTCOMES[one.outcome]),
        ]
        for one in figures.deadlines
    ]
    note = _("%(met)d of %(all)d met.") % {"met": figures.deadlines_met, "all": figures.deadlines_settled}
    notes = [note if rows else _("No deadline fell in this period.")]
    return Table(_("Deadlines"), [_("Fault"), _("Step"), _("Due"), _("Done"), _("Result")], rows, notes)
