"""What an existing system has really made and cost, in each month of its life so far."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from pvops.sdk import Hours, Records, measured
from pvops.solar.series import Floats
from pvops.solar.tariffs import Terms, norway_on
from pvops_household.timeline import Timeline


@dataclass(frozen=True, eq=False)
class History:
    kwh: Floats
    unread: Floats  # the share of the month for which `kwh` has nothing
    worth: Floats  # of a kWh; NaN where the records do not tell
    upkeep: Floats
    inverters: Floats
    installed: list[int]  # the month in which each of today's inverters was put in

    @classmethod
    def of(cls, timeline: Timeline, records: Records | None) -> Self:
        kwh, upkeep, inverters = np.zeros((3, timeline.months))
        unread, worth = np.ones(timeline.months), np.full(timeline.months, np.nan)
        if records is None:
            return cls(kwh, unread, worth, upkeep, inverters, [0])
        if hours := records.hours:
            first = np.datetime64(timeline.start, "M")
            month = (hours.times.dates.astype("datetime64[M]") - first).astype(int)
            days = measured.completed(hours).sum(axis=1)
            read = (
                np.isfinite(days) & np.isfinite(hours.production).any(axis=1) & (month >= 0) & (month < timeline.past)
            )
            np.add.at(kwh, month[read], days[read])
            lengths = np.diff((first + np.arange(timeline.months + 1)).astype("datetime64[D]")).astype(int)
            counted = np.bincount(month[read], minlength=timeline.months)
            counted[0] += timeline.start.day - 1  # it made nothing before its first day
            unread = (1 - counted / lengths).clip(min=0)
        if records.kwh_worth is not None:
            worth[: timeline.past] = records.kwh_worth
        for day, metered in _metered_worth(records).items():
            if 0 <= timeline.index(day) < timeline.past:
                worth[timeline.index(day)] = metered
        for cost in records.costs:
            if (paid := max(0, timeline.index(cost.day))) < timeline.months:
                (inverters if cost.kind == "inverter" else upkeep)[paid] += cost.amount
        in_use = [one.installed or timeline.start for one in records.system.inverters if one.removed is None]
        return cls(kwh, unread, worth, upkeep, inverters, [max(0, timeline.index(day)) for day in in_use] or [0])


def used_at_home(hours: Hours) -> Floats | None:
    if hours.exported is not None:
        return hours.production - hours.exported
    return None if hours.consumption is None else np.minimum(hours.production, hours.consumption)


def _metered_worth(records: Records) -> dict[date, float]:
    """What a kWh fetched in each month that has hourly prices and use, by the month's first day."""
    hours, terms = records.hours, Terms.named(records.tariff)
    if hours is None or hours.spot_price is None or terms == Terms(flat_price=terms.flat_price):
        return {}
    if (used := used_at_home(hours)) is None:
        return {}
    found, months = {}, hours.times.dates.astype("datetime64[M]")
    for month in np.unique(months):
        valued = (months == month)[:, None] & np.isfinite(used) & np.isfinite(hours.spot_price)
        made, spot = hours.production[valued], hours.spot_price[valued]
        if made.sum() > 0:
            then = _as_on(month.item(), terms) if records.currency == "NOK" else terms
            kept = used[valued].clip(0, made)
            earned = kept * then.buying_price(spot, month_mean=spot.mean()) + (made - kept) * then.selling_price(spot)
            found[month.item()] = float(earned.sum() / made.sum())
    return found


def _as_on(day: date, terms: Terms) -> Terms:
    """Today's Norwegian terms, with support and Norgespris as they were."""
    then = norway_on(day, norgespris=True)
    if then.fixed_price is None:
        terms = replace(terms, fixed_price=None)
    if terms.support_threshold is None:
        return terms
    return replace(
        terms,
        support_threshold=then.support_threshold,
        support_share_pct=then.support_share_pct,
        support_monthly=then.support_monthly,
    )
