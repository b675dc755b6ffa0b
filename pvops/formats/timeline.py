"""From the times as written to intervals in UTC, through clock changes, gaps and changes of resolution."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pvops.formats.clock import Clock
from pvops.formats.layout import Layout
from pvops.formats.reading import Reading
from pvops.formats.tables.dates import Precision, Stamps, parse_duration
from pvops.formats.words import Role
from pvops.formats.zones import from_wall, to_wall
from pvops.solar.series import DAY, HOUR, Bools, Ints
from pvops.text import Text

_RUN = 12  # equal steps in a row that show a new resolution, rather than missing rows


class Moments:
    """When the rows' stamps were. In the hour that comes twice, `first` and `last` differ."""

    def __init__(self, stamps: Stamps, clock: Clock) -> None:
        naive = np.isnan(stamps.offset)
        self.first = stamps.wall - np.nan_to_num(stamps.offset).astype(np.int64)
        self.last, self.skipped = self.first.copy(), np.zeros(len(naive), bool)
        if clock.zone and naive.any():
            self.first[naive], self.last[naive], self.skipped[naive] = from_wall(stamps.wall[naive], clock.zone)
        if stamps.summer.any():
            self.first = self.last = np.where(stamps.summer, self.first, self.last)


class Times:
    """What the whole table's rows share, worked out once."""

    def __init__(self, clock: Clock, layout: Layout, reading: Reading) -> None:
        self.clock, self.layout, self.reading = clock, layout, reading
        self.start = Moments(clock.start, clock)
        self.end = Moments(clock.end, clock) if clock.end else None
        self.lengths = None
        if resolution := layout.first(Role.RESOLUTION):
            self.lengths = np.array([parse_duration(text) or 0 for text in resolution.texts])[resolution.codes]


@dataclass
class Timeline:
    """The times of one series' rows, oldest first if the file runs either way."""

    times: Times
    rows: Ints

    def __post_init__(self) -> None:
        steps = np.diff(self.times.clock.start.wall[self.rows])
        if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
            self.rows = self.rows[::-1]
        self.wall = self.times.clock.start.wall[self.rows]
        zone, moments = self.times.clock.zone, self.times.start.first[self.rows]
        if zone and len(steps) and np.abs(steps).min() >= DAY - HOUR and not (to_wall(moments, zone) % DAY).any():
            self.wall = to_wall(moments, zone)  # local midnights, written in UTC
            steps = np.diff(self.wall)
        self.skipped: Bools = self.times.start.skipped[self.rows]
        self.dates_only = bool((self.times.clock.start.precision[self.rows] < Precision.TIME).all())
        # Portals stamp a day's total with 00:00, 12:00 or 23:59.
        self.daily = self.dates_only or (len(steps) > 0 and not (steps % DAY).any() and bool(steps.any()))

    @cached_property
    def stamps(self) -> Ints:
        stamps, last = self.times.start.first[self.rows], self.times.start.last[self.rows]
        twice = np.flatnonzero(stamps != last)
        for day in np.unique(self.wall[twice] // DAY):
            rows = twice[self.wall[twice] // DAY == day]
            wall = self.wall[rows]
            if len(set(wall)) == len(wall) or (np.diff(wall) < 0).sum() == 1:
                second = np.cumsum(np.diff(wall, prepend=wall[0] - 1) <= 0) > 0
            else:
                second = pd.Series(wall).groupby(wall).cumcount().to_numpy() % 2 == 1
            stamps[rows[second]] = last[rows[second]]
        return stamps

    @cached_property
    def moments(self) -> Ints:
        """When a counter in each row was read."""
        if self.times.end:
            return self.intervals[1]
        if self.dates_only and (self._day_end or self.times.reading.answers.get("stamp") == "end"):
            return self.intervals[1]
        return self.stamps

    @property
    def _day_end(self) -> bool:
        return self.times.layout.format.counter_at_day_end and "stamp" not in self.times.reading.answers

    @cached_property
    def intervals(self) -> tuple[Ints, Ints]:
        if self.times.end:
            return self.stamps, self._written_ends()
        lengths = self.times.lengths[self.rows] if self.times.lengths is not None else np.zeros(1, np.int64)
        if minutes := self.times.reading.answers.get("minutes"):
            lengths = np.full(len(self.rows), int(minutes) * 60)
        if (self.daily or (lengths == DAY).all()) and not 0 < lengths.min() < DAY and (days := self._calendar()):
            return days
        if self._marks_end():
            return self.stamps - (lengths if lengths.all() else self._steps(-self.stamps)), self.stamps
        return self.stamps, self.stamps + (lengths if lengths.all() else self._steps(self.stamps))

    def _marks_end(self) -> bool:
        marks, reading = self.times.clock.marks, self.times.reading
        if not marks:
            first, last = self.wall.min(), self.wall.max()
            whole_days = len(self.wall) > 3 and last % DAY == 0 and 0 < first % DAY == np.median(np.diff(self.wall))
            marks = "end" if whole_days else "start"
            reading.note(
                Text("The times run from just after midnight to midnight, so each was read as its interval's end.")
                if whole_days
                else Text("Each time was read as the start of its interval.")
            )
        reading.contents.understood["stamp"] = marks
        return marks == "end"

    def _steps(self, stamps: Ints) -> Ints:
        """How long each row lasts: the usual step around it, but never past the next row."""
        distinct, which = np.unique(stamps, return_inverse=True)
        gaps = np.diff(distinct)
        if not len(gaps):
            text = Text("There is only one time, and no end. How many minutes does the reading cover?")
            self.times.reading.ask("minutes", text, (5, 15, 30, 60, 1440))
            return np.full(len(stamps), HOUR)
        sizes, counts = np.unique(gaps, return_counts=True)
        usual = sizes[counts.argmax()]
        if counts.max() < len(gaps) / 2 and (sizes[0] < 60 or (sizes % sizes[0]).any()):
            median = int(np.median(gaps))  # a logger that writes when it likes
            return np.append(np.where(gaps <= max(3 * median, 900), gaps, median), median)[which]
        if counts.max() <= len(gaps) / 2 and not (sizes % sizes[0]).any() and len(gaps) < 4 * _RUN:
            usual = sizes[0]
        run = np.cumsum(np.diff(gaps, prepend=0) != 0)
        settled = (np.bincount(run)[run] >= _RUN) | (gaps == usual)
        steps = gaps[np.maximum.accumulate(np.where(settled, np.arange(len(gaps)), settled.argmax()))]
        return np.append(np.where(gaps < 1.5 * steps, gaps, steps), steps[-1])[which]

    def _calendar(self) -> tuple[Ints, Ints] | None:
        """Days, weeks, months or years, whose lengths the calendar sets."""
        clock = self.times.clock
        offsets = clock.start.offset[self.rows]
        at_midnight = not (self.wall % DAY).any()
        if not at_midnight and not np.isnan(offsets).any():
            return None
        days = (self.wall // DAY).astype("M8[D]")
        marks_end = clock.marks == "end" and not self.dates_only and at_midnight
        distinct, precision = np.unique(days), clock.start.precision[self.rows].max()
        gaps = np.diff(distinct).astype(int)
        months = days.astype("M8[M]")
        month_ends = ((days + 1).astype("M8[M]") != months).all()
        if precision == Precision.YEAR or (len(gaps) and (days == days.astype("M8[Y]")).all()):
            first, size = days.astype("M8[Y]"), 1
        elif precision == Precision.MONTH or (len(gaps) and ((days == months).all() or month_ends)):
            first, size = months, 1
        else:
            first, size = days, 7 if len(gaps) > 1 and not (gaps % 7).any() and gaps.min() == 7 else 1
        if not at_midnight:
            self.times.reading.note(Text("There is one row a day, so each was read as its whole day."))
        first = first - size * marks_end
        start, end = (each.astype("M8[s]").astype(np.int64) for each in (first, first + size))
        if clock.zone and (np.isnan(offsets).any() or (from_wall(self.wall, clock.zone)[0] == self.stamps).all()):
            return from_wall(start, clock.zone)[0], from_wall(end, clock.zone)[0]
        return self._with_offsets(start), self._with_offsets(end)

    def _with_offsets(self, wall: Ints) -> Ints:
        """Midnights in UTC, by the offset of the row that has them or else of the nearest one before."""
        order = np.argsort(self.wall, kind="stable")
        nearest = order[np.maximum(np.searchsorted(self.wall[order], wall, side="right") - 1, 0)]
        return wall - (self.wall - self.stamps)[nearest]

    def _written_ends(self) -> Ints:
        times, rows, start = self.times, self.rows, self.stamps
        assert times.end and times.clock.end
        wall = times.clock.end.wall[rows]
        end = np.where(times.end.first[rows] > start, times.end.first[rows], times.end.last[rows])
        shown = wall - self.wall
        naive = np.isnan(times.clock.end.offset[rows])
        # In the hour that comes twice, "02:00 to 03:00" lasts one hour both times.
        first_time = (start != times.start.last[rows]) & (shown <= HOUR)
        end = np.where(first_time, start + np.where(shown > 0, shown, shown + HOUR), end)
        end = np.where(self.skipped & (shown > 0), start + shown, end)
        if self.dates_only and times.clock.zone and naive.all():
            month_ends = (wall + DAY).astype("M8[s]").astype("M8[M]") == (wall + DAY).astype("M8[s]")
            touching = np.isin(wall, self.wall) & (shown > 0)
            if not touching.any() and ((shown == 0) | month_ends | np.isin(wall + DAY, self.wall)).any():
                return from_wall(wall + DAY, times.clock.zone)[0]  # the last day is included
        length = end - start
        short = 1 if (length % 300 == 299).all() else 60 if (length % 900 == 840).all() else 0  # 00:00 to 00:59
        return end + (0 if np.isin(end, start).any() else short)
