"""Terms, notice and recurring dates. An `end` is the day after the last."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count

from dateutil.relativedelta import relativedelta

DAY = timedelta(1)


def months_after(day: date, months: int) -> date:
    return day + relativedelta(months=months)


def notice_by(end: date, notice_months: int) -> date:
    """The last day on which notice stops the renewal at `end`."""
    return months_after(end, -notice_months) - DAY


def end_after_notice(end: date, given: date, *, notice_months: int, renewal_months: int) -> date:
    """Notice that comes too late for this term ends the first later one that it is in time for."""
    while renewal_months and given > notice_by(end, notice_months):
        end = months_after(end, renewal_months)
    return end


def recurrences(start: date, end: date, *, month: int, every_months: int) -> Iterator[date]:
    """The first of `month` and of every so many months from it, from `start` and before `end`."""
    anchor = date(start.year, month, 1)
    if anchor < start.replace(day=1):
        anchor = months_after(anchor, 12)
    # Work that comes several times a year need not wait for its named month.
    earlier = 12 // every_months if every_months < 12 else 0
    for step in count(-earlier):
        day = months_after(anchor, step * every_months)
        if day >= end:
            return
        if day >= start.replace(day=1):
            yield max(day, start)
