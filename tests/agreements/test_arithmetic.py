from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal as D

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.agreements.domain import money, periods
from pvops.agreements.domain.availability import Tally, Unit, tally
from pvops.agreements.domain.clocks import WorkingHours, due, elapsed
from pvops.agreements.services import wording
from tests.agreements.conftest import OSLO, oslo

HOUR = timedelta(hours=1)
NORWAY = WorkingHours(zone=OSLO, region="NO")
seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)


@pytest.mark.parametrize(
    ("reported", "hours", "working", "expected"),
    [
        ("2025-04-16 14:00", 8, NORWAY, "2025-04-22 14:00"),  # over Easter
        ("2025-04-16 14:00", 8, WorkingHours(zone=OSLO), "2025-04-17 14:00"),
        ("2025-06-02 08:00", 8, NORWAY, "2025-06-02 16:00"),
        ("2025-06-14 12:00", 1, NORWAY, "2025-06-16 09:00"),
        ("2025-12-31 15:00", 2, NORWAY, "2026-01-02 09:00"),
        ("2025-03-29 12:00", 24, None, "2025-03-30 13:00"),  # the clocks go forward
        ("2025-10-25 12:00", 24, None, "2025-10-26 11:00"),
        ("2025-03-28 15:00", 2, NORWAY, "2025-03-31 09:00"),
        ("2025-06-14 15:00", 2, WorkingHours(zone=OSLO, weekdays=frozenset({6, 7}), region="SE"), "2025-06-15 09:00"),
    ],
)
def test_a_deadline_follows_the_calendar(reported, hours, working, expected):
    assert due(oslo(reported), hours * HOUR, working) == oslo(expected)


def test_a_pause_stops_the_clock_but_does_not_undo_a_missed_deadline():
    start = oslo("2025-06-02 08:00")
    assert due(start, 8 * HOUR, NORWAY, [(start + 2 * HOUR, oslo("2025-06-04 12:00"))]) == oslo("2025-06-05 10:00")
    assert due(start, 8 * HOUR, NORWAY, [(start + 2 * HOUR, None)]) is None
    assert due(start, 8 * HOUR, NORWAY, [(start + 30 * HOUR, None)]) == start + 8 * HOUR


@seeded
@given(
    offset=st.integers(0, 24 * 365),
    hours=st.integers(1, 60),
    pauses=st.lists(st.tuples(st.integers(-20, 200), st.integers(0, 80)), max_size=4),
    weekdays=st.frozensets(st.integers(1, 7), min_size=2),
    day=st.sampled_from([(8, 16), (0, 24), (1, 5)]),
)
def test_a_deadline_matches_counting_hour_by_hour(offset, hours, pauses, weekdays, day):
    start = datetime(2025, 1, 1, tzinfo=UTC) + offset * HOUR
    working = WorkingHours(zone=OSLO, weekdays=weekdays, opens=time(day[0]), closes=time(day[1] % 24))
    spans = [(start + at * HOUR, start + (at + length) * HOUR) for at, length in pauses]
    moment, left = start, hours
    while left:
        local = moment.astimezone(OSLO)
        at_work = local.isoweekday() in weekdays and day[0] <= local.hour < day[1]
        left -= at_work and not any(first <= moment < last for first, last in spans)
        moment += HOUR
    assert due(start, hours * HOUR, working, spans) == moment
    assert elapsed(start, moment, working, spans) == hours * HOUR


def test_unknown_time_is_kept_apart():
    year = Tally(useful_hours=4000, unknown_hours=100, down_hours=120, excluded_hours=40)
    assert round(year.by_time(contractual=False) * 100, 2) == 96.92
    assert round(year.by_time(contractual=True) * 100, 2) == 97.95
    assert year.by_time(contractual=False, unknown_as="available") == pytest.approx(3880 / 4000)
    assert year.by_time(contractual=False, unknown_as="down") == pytest.approx(3780 / 4000)
    assert Tally(useful_hours=9, unknown_hours=9).by_time(contractual=True) is None


def test_an_inverter_counts_for_its_share_and_silence_is_not_downtime():
    yes, no = np.ones(4, bool), np.zeros(4, bool)
    large = Unit(measured=np.full(4, 3.0), expected=np.full(4, 3.0), troubled=no, dead=no, excused=no)
    excused = np.array([True, False, False, False])
    small = Unit(measured=np.array([0, 0, np.nan, 1]), expected=np.ones(4), troubled=yes, dead=no, excused=excused)
    counted = tally(yes, [large, small])
    assert counted == Tally(4, 0.25, 0.5, 0.25, produced_kwh=13, lost_kwh=2, excluded_kwh=1, unknown_kwh=1)
    assert counted.by_energy(contractual=False) == pytest.approx(13 / 15)
    assert counted.by_energy(contractual=True) == pytest.approx(14 / 15)


@seeded
@given(seed=st.integers(0, 10**6), count=st.integers(1, 3))
def test_every_useful_hour_is_counted_once(seed, count):
    rng = np.random.default_rng(seed)

    def flags():
        return rng.random(48) < 0.5

    units = [
        Unit(
            measured=rng.choice([np.nan, 0, 2], 48),
            expected=rng.choice([0.0, 1, 3], 48),
            troubled=flags(),
            dead=flags(),
            excused=flags(),
        )
        for _ in range(count)
    ]
    counted = tally(useful := flags(), units)
    assert counted.useful_hours == pytest.approx(useful.sum())
    assert counted.excluded_hours <= counted.down_hours <= counted.useful_hours - counted.unknown_hours + 1e-9
    for by in (counted.by_time, counted.by_energy):
        assert 0 <= by(contractual=False) <= by(contractual=True) <= 1


def test_fees_rise_on_each_anniversary():
    terms = {"pct_per_year": D(10), "since": date(2024, 7, 1)}
    assert money.fee(D(1200), date(2025, 2, 1), date(2025, 3, 1), **terms) == 100
    assert money.fee(D(1200), date(2025, 2, 15), date(2025, 3, 1), **terms) == 50
    assert money.fee(D(1200), date(2026, 1, 1), date(2027, 1, 1), **terms) == 6 * 110 + 6 * 121


@seeded
@given(yearly=st.decimals(0, 10**6, places=2), pct=st.decimals(0, 20, places=2), cut=st.integers(0, 365))
def test_splitting_a_period_changes_its_fee_by_a_cent_at_most(yearly, pct, cut):
    first, end, terms = date(2025, 1, 1), date(2026, 1, 1), {"pct_per_year": pct, "since": date(2024, 2, 29)}
    middle = first + timedelta(cut)
    parts = money.fee(yearly, first, middle, **terms) + money.fee(yearly, middle, end, **terms)
    assert abs(parts - money.fee(yearly, first, end, **terms)) <= D("0.01")


def test_compensation_is_the_shortfall_at_the_price_up_to_the_cap():
    assert money.shortfall_kwh(D(98), 0.95, 10_000) == 300
    assert money.shortfall_kwh(D(98), 0.99, 10_000) == money.shortfall_kwh(D(98), None, 10_000) == 0
    assert money.compensation(D(300), D("1.2"), fees=D(2000), cap_pct=D(50)) == 360
    assert money.compensation(D(300), D("1.2"), fees=D(2000), cap_pct=D(10)) == 200


def test_late_notice_ends_the_next_term():
    terms = {"notice_months": 3, "renewal_months": 12}
    assert periods.end_after_notice(date(2026, 1, 1), date(2025, 9, 30), **terms) == date(2026, 1, 1)
    assert periods.end_after_notice(date(2026, 1, 1), date(2025, 10, 1), **terms) == date(2027, 1, 1)


def test_visits_recur_from_their_month():
    def days(every):
        return list(periods.recurrences(date(2025, 3, 10), date(2026, 6, 1), month=9, every_months=every))

    assert days(6) == [date(2025, 3, 10), date(2025, 9, 1), date(2026, 3, 1)]
    assert days(24) == [date(2025, 9, 1)]


def test_a_whole_month_or_year_goes_by_its_name():
    spans = [((2, 1), (2, 28)), ((1, 1), (12, 31)), ((2, 10), (2, 28))]
    names = [wording.name_days(date(2025, *first), date(2025, *last)) for first, last in spans]
    assert names == ["February 2025", "2025", "10 February 2025 – 28 February 2025"]
