"""The hours that an analysis works on, as arrays of days × 24."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np

from pvops.solar.series import DAY, HOUR, Bools, Floats, Series
from pvops.solar.stats import filled
from pvops.solar.thresholds.cleaning import CLEANING

TROPICAL_YEAR = 365.2422  # days
SOLSTICE_DAY = 171.5  # from New Year to the June solstice
_EPOCH = date(1970, 1, 1)
_JANUARY_AND_JULY = 1, 7  # one of them is winter, in either hemisphere
_NIGHT_PACE = 1e-6  # of a profile's peak
_DECIMALS = 9  # what differencing a running sum leaves exact
_ALL_DAY = np.ones(24)  # a product with it sums short rows several times faster than `sum`


def standard_offset(timezone: str, moment: float) -> int:
    """Seconds ahead of UTC in winter time."""
    year, zone = datetime.fromtimestamp(moment, UTC).year, ZoneInfo(timezone)
    offsets = (datetime(year, month, 1, tzinfo=zone).utcoffset() or timedelta() for month in _JANUARY_AND_JULY)
    return int(min(offsets).total_seconds())


@dataclass(frozen=True)
class HourlyIndex:
    """Whole days in local standard time, so that each has 24 hours and the sun keeps to its column."""

    origin: int  # the first day's start, in seconds since 1970
    days: int
    timezone: str

    @classmethod
    def covering(cls, first: int, last: int, timezone: str) -> Self:
        offset = standard_offset(timezone, last)
        origin = (first + offset) // DAY * DAY - offset
        return cls(origin, max(1, -((origin - last) // DAY)), timezone)

    @property
    def shape(self) -> tuple[int, int]:
        return self.days, 24

    @property
    def end(self) -> int:
        return self.origin + self.days * DAY

    @property
    def first_day(self) -> date:
        return datetime.fromtimestamp(self.origin + DAY // 2, ZoneInfo(self.timezone)).date()

    @property
    def dates(self) -> np.ndarray:
        return np.arange(self.days).astype("timedelta64[D]") + np.datetime64(self.first_day)

    @property
    def season(self) -> Floats:
        """Each day's angle through the year, 0 at the June solstice."""
        return 2 * np.pi * ((self.first_day - _EPOCH).days + np.arange(self.days) - SOLSTICE_DAY) / TROPICAL_YEAR

    def date_of(self, day: int) -> date:
        return self.first_day + timedelta(days=int(day))

    def day_start(self, day: int) -> datetime:
        """Midnight by the local clock."""
        return datetime.combine(self.date_of(day), time(), ZoneInfo(self.timezone))

    def hour_start(self, hour: int) -> datetime:
        return datetime.fromtimestamp(self.origin + int(hour) * HOUR, ZoneInfo(self.timezone))

    def day_of(self, when: date) -> int:
        local = when.astimezone(ZoneInfo(self.timezone)).date() if isinstance(when, datetime) else when
        return (local - self.first_day).days

    def during(self, first: date | None, last: date | None) -> Bools:
        """The days that lie, wholly or in part, from `first` and before `last`. None leaves that side open."""
        days = np.arange(self.days)
        inside = days >= (0 if first is None else self.day_of(first))
        if last is not None:
            inside &= days <= self.day_of(last - (timedelta(seconds=1) if isinstance(last, datetime) else timedelta(1)))
        return inside

    def total(self, series: Series, profile: Floats | None = None) -> tuple[Floats, Floats]:
        """Each hour's sum, and the share of the hour that has readings.

        A mean counts as its value times its hours. A reading that spans several hours is spread as `profile` is.
        """
        if (values := self._as_they_are(series)) is not None:
            return filled(values), np.isfinite(values).astype(float)
        start, end = (series.start - self.origin) / HOUR, (series.end - self.origin) / HOUR
        length, hours = end - start, self.days * 24
        amounts = series.values if series.quantity.is_summed else series.values * length
        hour = np.floor(start).astype(np.int64)
        if (end <= hour + 1).all():
            inside = (hour >= 0) & (hour < hours)
            total, covered = (
                np.bincount(hour[inside], part[inside], hours).astype(float) for part in (amounts, length)
            )
            return total.reshape(self.shape), covered.reshape(self.shape)
        edges, knots = np.arange(hours + 1.0), np.column_stack([start, end]).ravel()
        covered = _apportioned(length, knots, edges)
        if profile is not None:
            # Time is warped to run as fast as the profile is high; the small floor keeps it running at night.
            pace = np.nan_to_num(profile).ravel() + _NIGHT_PACE * (np.nanmax(profile) or 1)
            warped = np.append(0, np.cumsum(pace))
            beyond = (knots - np.clip(knots, 0, hours)) * warped[-1] / hours
            knots, edges = np.interp(knots, edges, warped) + beyond, warped
        return _apportioned(amounts, knots, edges).reshape(self.shape), covered.reshape(self.shape)

    def mean(self, series: Series, profile: Floats | None = None) -> Floats:
        """Each hour's mean, or its sum for a summed quantity. NaN where under half of the hour has readings."""
        if (values := self._as_they_are(series)) is not None:
            return values
        total, covered = self.total(series, profile)
        return ratio(total, np.where(covered >= CLEANING.min_hour_coverage, covered, 0))

    def _as_they_are(self, series: Series) -> Floats | None:
        """The values in their places, if each reading is one of these hours."""
        inside = series.between(self.origin - HOUR + 1, self.end)
        seconds = inside.start - self.origin
        hour = seconds // HOUR
        if not ((series.end - series.start == HOUR).all() and (hour * HOUR == seconds).all()):
            return None
        values = np.full(self.days * 24, np.nan)
        values[hour] = inside.values
        return values.reshape(self.shape)


def _apportioned(amounts: Floats, knots: Floats, edges: Floats) -> Floats:
    """The amounts between `edges`, when each accrues evenly between its pair of `knots`."""
    running = np.cumsum(amounts)
    return np.diff(np.interp(edges, knots, np.column_stack([running - amounts, running]).ravel())).round(_DECIMALS)


def ratio(top: Floats, bottom: Floats) -> Floats:
    """NaN where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.nan)


def daily(hours: Floats, where: Bools | bool = True) -> Floats:
    """Each day's sum over the hours that are known."""
    known = np.isfinite(hours)
    if where is not True:
        known &= where
    return (hours if known.all() else np.where(known, hours, 0.0)) @ _ALL_DAY


def count(flags: Bools) -> Floats:
    """How many of each day's hours are flagged."""
    return flags @ _ALL_DAY


def highest(hours: Floats) -> Floats:
    """Each day's highest value. numpy is slow along short rows, so they are turned first."""
    return np.ascontiguousarray(hours.T).max(axis=0)
