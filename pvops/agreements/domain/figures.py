"""What a statement holds. Issued ones are stored in this shape, so a new field needs a default."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal, TypeAlias

from pydantic import BaseModel

from pvops.agreements.domain.availability import Tally

Outcome: TypeAlias = Literal["met", "missed", "running", "paused"]


class Availability(BaseModel):
    """Shares from 0 to 1, or null where no hour can be rated."""

    tally: Tally
    technical_by_time: float | None
    contractual_by_time: float | None
    technical_by_energy: float | None
    contractual_by_energy: float | None


class SystemFigures(BaseModel):
    system: int
    name: str
    kwp: float | None
    measured_kwh: float | None
    expected_kwh: float | None  # over the hours that have readings
    rough: bool  # from daily or monthly totals, or from the grid meter
    availability: Availability


class ExcludedSpan(BaseModel):
    system_name: str
    reason: str
    start: datetime
    end: datetime
    note: str


class Stretch(BaseModel):
    """The days of the period that one version of the terms governs."""

    version: int
    first_day: date
    last_day: date
    systems: list[SystemFigures]
    systems_left_out: int  # no longer shared by the two parties
    excluded: list[ExcludedSpan]
    availability: Availability
    unknown_time: str
    guarantee_basis: str
    guarantee_pct: Decimal | None
    reached: float | None
    possible_kwh: float
    shortfall_kwh: Decimal
    price_per_kwh: Decimal
    cap: Decimal
    compensation: Decimal
    fixed_fee: Decimal
    kwp_fee: Decimal


class Deadline(BaseModel):
    fault: int
    title: str
    system_name: str
    stage: str
    hours: float
    working_hours: bool
    due_at: datetime | None  # null while the clock is paused
    done_at: datetime | None
    outcome: Outcome


class ExtraWork(BaseModel):
    work_order: int
    title: str
    system_name: str
    day: date
    hours: Decimal | None
    rate: Decimal | None  # null where the work order has its own price
    amount: Decimal


class StatementFigures(BaseModel):
    agreement_name: str
    installer_name: str
    owner_name: str
    currency: str
    timezone: str
    first_day: date
    last_day: date
    stretches: list[Stretch]
    deadlines: list[Deadline]
    extra_work: list[ExtraWork]
    fees: Decimal
    extras: Decimal
    compensation: Decimal
    total: Decimal

    @property
    def deadlines_met(self) -> int:
        return sum(one.outcome == "met" for one in self.deadlines)

    @property
    def deadlines_settled(self) -> int:
        return sum(one.outcome in ("met", "missed") for one in self.deadlines)


class Margin(BaseModel):
    """From the first day until today. Only the installer sees it."""

    fees: Decimal | None  # null while a fee per kWp lacks a system's size
    extras: Decimal
    compensation: Decimal  # in issued statements
    costs: Decimal
    margin: Decimal | None
    work_orders_without_cost: int
