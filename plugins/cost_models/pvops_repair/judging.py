"""Weighs the three choices: a visit of its own, the next planned visit, or no repair."""

import datetime as dt
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from pvops.sdk import usual
from pvops.sdk.measured import YEAR
from pvops.solar.series import Floats
from pvops_repair import season
from pvops_repair.inputs import Inputs

SOON = 30  # days; what has a later date "can wait"
CLAIM_DAYS = 14  # needed to claim before a warranty ends
DARK = 0.3  # of the mean day's output
SMALL_REPAIR = 1500.0  # kroner
CLEARING_PER_KWP = 50.0
USUAL_LOSS_PCT = {"string": 50.0, "outage": 100.0, "inverter": 100.0, "snow": 100.0}


class Verdict(Enum):
    DANGER = auto()
    BEYOND_VISIT = auto()
    UNKNOWN = auto()
    LEAVE = auto()
    PLANNED = auto()
    CLAIM = auto()
    SOON = auto()
    LATER = auto()


class Case:
    """The inputs with their gaps filled. Days count from the day of judgement, and sums are in its money."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.snow = inputs, inputs.kind == "snow"
        self.today = inputs.date or dt.datetime.now(dt.UTC).astimezone().date()
        lost_pct = USUAL_LOSS_PCT.get(inputs.kind) if inputs.lost_share_pct is None else inputs.lost_share_pct
        self.share = None if lost_pct is None else lost_pct / 100
        self.price = self._priced(inputs.electricity_price, usual.KWH)
        self.visit = self._priced(inputs.visit_cost, usual.VISIT)
        self.accepted = self.visit * inputs.patience_pct / 100  # the loss that is borne while a day is found
        kwp = inputs.kwp * (self.share or 0)
        repairs = {"inverter": usual.inverter_price(kwp), "snow": CLEARING_PER_KWP * kwp}
        self.repair = self._priced(inputs.repair_cost, repairs.get(inputs.kind, SMALL_REPAIR))

        # A repair gains output only for as long as it lasts.
        lasts = {"snow": inputs.snow_days, "inverter": inputs.inverter_life_years * YEAR}.get(inputs.kind, np.inf)
        self.days = max(1, round(min(inputs.remaining_years * YEAR, lasts)))
        self.warranty = None if self.snow else self._ahead(inputs.warranty_until)
        planned = self._ahead(inputs.next_visit)
        self.planned = planned if planned is not None and planned < self.days else None

        shares = season.daily_shares(inputs.latitude, inputs.tilt, inputs.azimuth)
        self._year = (
            season.scaled_to_months(shares, inputs.monthly_kwh)
            if inputs.monthly_kwh
            else shares * inputs.kwp * (inputs.yield_kwh_per_kwp or usual.yield_at(inputs.latitude))
        )

    def _priced(self, given: float | None, kroner: float) -> float:
        return kroner * self.inputs.krone_worth if given is None else given

    def _ahead(self, day: dt.date | None) -> int | None:
        return (day - self.today).days if day and day >= self.today else None

    def date_of(self, day: int) -> dt.date:
        return self.today + dt.timedelta(days=day)

    def healthy_kwh(self, first: int, last: int) -> Floats:
        return self._year[season.day_of_year(np.datetime64(self.today) + np.arange(first, last))]

    def _discount(self, day: int | np.ndarray) -> Floats:
        return np.power(1 + self.inputs.discount_rate_pct / 100, -day / YEAR)

    @cached_property
    def worth(self) -> Floats:
        """Of the whole system's output before each day, from 0 to `days`."""
        daily = self.healthy_kwh(0, self.days) * self.price * self._discount(np.arange(self.days))
        return np.append(0, np.cumsum(daily))

    def loss_until(self, day: int) -> float | None:
        return None if self.share is None else self.share * float(self.worth[min(day, self.days)])

    def bill(self, day: int, *, own_trip: bool) -> float:
        covered = self.warranty is not None and day <= self.warranty
        trip = self.visit if own_trip and not (covered and self.inputs.warranty_covers_visit) else 0
        return float((trip + (0 if covered else self.repair)) * self._discount(day))

    def cost_at_planned_visit(self) -> float | None:
        if self.planned is None or (loss := self.loss_until(self.planned)) is None:
            return None
        return loss + self.bill(self.planned, own_trip=False)

    def patience_ends(self) -> int:
        """The day on which the accepted loss is used up.

        It counts from when the trouble began, or a date judged anew each night would never arrive. It starts afresh
        with each dark season, since autumn's loss is no reason to climb a roof in the polar night.
        """
        waited = max((self.today - (self.inputs.since or self.today)).days, 0)
        dark = self.healthy_kwh(-waited, 1) < DARK * self._year.mean()
        if (nightfalls := np.flatnonzero(dark[1:] & ~dark[:-1])).size:
            waited -= int(nightfalls[-1]) + 1
        lost = np.cumsum(self.healthy_kwh(-waited, self.days)) * self.price * (self.share or 0)
        return max(int(np.searchsorted(lost, self.accepted, side="right")) - waited, 0)


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    day: int | None = None  # to fix it by


def judge(case: Case) -> Judgement:
    if case.inputs.safety:
        return Judgement(Verdict.DANGER, 0)
    if case.inputs.kind == "beyond_visit":
        return Judgement(Verdict.BEYOND_VISIT)
    claim_by = None if case.warranty is None else max(case.warranty - CLAIM_DAYS, 0)
    if (never := case.loss_until(case.days)) is None:
        return Judgement(Verdict.UNKNOWN, claim_by if claim_by is not None and claim_by < YEAR else None)

    now, planned = case.bill(0, own_trip=True), case.cost_at_planned_visit()
    if planned is not None and planned <= now and planned < never:
        return Judgement(Verdict.PLANNED, case.planned)
    if never <= now:
        return Judgement(Verdict.LEAVE)
    if case.snow:
        return Judgement(Verdict.SOON, 0)
    day = case.patience_ends()
    if claim_by is not None and claim_by < day:
        return Judgement(Verdict.CLAIM, claim_by)
    return Judgement(Verdict.SOON if day <= SOON else Verdict.LATER, day)
