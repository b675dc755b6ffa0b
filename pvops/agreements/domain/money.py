"""Fees, indexation and compensation. Sums are exact, and rounded half up once at the end."""

from calendar import monthrange
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

from dateutil.relativedelta import relativedelta


def cents(amount: Decimal | Fraction | int) -> Decimal:
    if isinstance(amount, Fraction):
        amount = Decimal(amount.numerator) / amount.denominator
    return Decimal(amount).quantize(Decimal("0.01"), ROUND_HALF_UP)


def index_factor(pct_per_year: Decimal, since: date, day: date) -> Fraction:
    """Prices rise on each anniversary of `since`, on top of the rises before."""
    return (1 + Fraction(pct_per_year) / 100) ** max(0, relativedelta(day, since).years)


def indexed(price: Decimal, pct_per_year: Decimal, since: date, day: date) -> Decimal:
    return cents(Fraction(price) * index_factor(pct_per_year, since, day))


def fee(yearly: Decimal, first: date, end: date, *, pct_per_year: Decimal, since: date) -> Decimal:
    """For the days from `first` and before `end`. Each month is a twelfth, shared evenly between its days."""
    days = (first + timedelta(n) for n in range((end - first).days))
    years = sum(index_factor(pct_per_year, since, day) / (12 * monthrange(day.year, day.month)[1]) for day in days)
    return cents(Fraction(yearly) * years)


def shortfall_kwh(guarantee_pct: Decimal | None, availability: float | None, possible_kwh: float) -> Decimal:
    """The energy between the guarantee and what was reached. Unknown availability gives no claim."""
    if guarantee_pct is None or availability is None:
        return cents(0)
    return cents(max(Decimal(0), guarantee_pct / 100 - Decimal(availability)) * Decimal(possible_kwh))


def compensation(shortfall: Decimal, price_per_kwh: Decimal, *, fees: Decimal, cap_pct: Decimal) -> Decimal:
    return cents(min(shortfall * price_per_kwh, fees * cap_pct / 100))
