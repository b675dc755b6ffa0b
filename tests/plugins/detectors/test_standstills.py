"""Stops and snow through the whole analysis."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache, partial

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.solar.series import HOUR, Quantity
from tests.analysis import roofs
from tests.analysis.roofs import JUNE, kinds, lasting, run_of, summed

WEATHERS = "sensor", "service", "none"
analysed = partial(roofs.analysed, prices=None)  # a stop at a negative price is curtailment


@cache
def sound(**roof):
    return run_of(days=600, roof=roof)


def hour_of(run, day, hour=0):
    return 24 * run.times.day_of(day) + hour


def brightest_day(run, month):
    days = [date(2023, month, day) for day in range(1, 29)]
    return max(days, key=lambda day: run.healthy_kwh[run.times.day_of(day)].sum())


def changed(run, series, first, last, times=0.0):
    """With the hours from `first` multiplied. NaN removes their readings."""
    hours = (series.start - run.times.origin) // HOUR
    values = series.values * np.where((hours >= first) & (hours < last), times, 1)
    return replace(series, values=np.nan_to_num(values))[np.isfinite(values)]


def until(run, series, hour):
    return series.between(0, run.times.origin + hour * HOUR)


def with_weather(run, change):
    return replace(run, sensor=tuple(map(change, run.sensor)), service=tuple(map(change, run.service)))


@pytest.mark.parametrize(("weather", "inverters"), [("sensor", 1), ("service", 1), ("none", 2)])
@pytest.mark.parametrize("month", [3, 6])
def test_a_stop_of_three_hours_is_reported_and_on_the_same_day(weather, inverters, month):
    run = sound(inverters=inverters)
    first = hour_of(run, brightest_day(run, month), 11)
    readings = [changed(run, run.readings[0], first, first + 3), *run.readings[1:]]
    (over,) = analysed(run, weather, readings=readings).findings
    assert (over.kind, over.component) == ("outage", "inv1")
    assert over.start == run.times.hour_start(first)
    assert over.lost_kwh == pytest.approx(run.readings[0].values.sum() - readings[0].values.sum(), rel=0.4)

    so_far = with_weather(run, lambda one: until(run, one, first + 3))
    (going_on,) = analysed(so_far, weather, readings=[until(run, one, first + 3) for one in readings]).findings
    assert (going_on.kind, going_on.start, going_on.end) == ("outage", over.start, None)


@pytest.mark.parametrize("hours", [1, 24])
def test_a_few_small_readings_do_not_split_an_outage(hours):
    run = run_of(sim.Outage(**lasting(30)))
    values = run.readings[0].values.copy()
    values[hour_of(run, JUNE) + 24 * np.array([5, 6, 7, 20]) + np.array([12, 4, 23, 20])] = 0.1
    (finding,) = analysed(run, "none", readings=[summed(replace(run.readings[0], values=values), hours)]).findings
    assert (finding.kind, finding.start.date()) == ("outage", JUNE)
    assert "produced nothing" in str(finding.summary)


@pytest.mark.parametrize(("struck", "subject"), [(3, "The whole system"), (2, "Each of the inverters inv1, inv2")])
@pytest.mark.parametrize("hours", [4, 200])
def test_inverters_that_stop_together_are_one_finding(struck, subject, hours):
    run = sound(inverters=3)
    first = hour_of(run, brightest_day(run, 6), 10)
    readings = [
        changed(run, one, first, first + hours + n) if n < struck else one for n, one in enumerate(run.readings)
    ]
    (finding,) = analysed(run, readings=readings).findings
    assert (finding.kind, finding.component) == ("outage", None)
    assert str(finding.summary).startswith(subject)
    lost = sum(one.values.sum() for one in run.readings) - sum(one.values.sum() for one in readings)
    assert finding.lost_kwh == pytest.approx(lost, rel=0.1)


def test_an_inverter_that_stays_dead_has_its_own_finding():
    run = run_of(sim.Outage(**lasting(3)), sim.Outage(start=JUNE, component="inv2"), roof={"inverters": 2}, days=560)
    assert {(one.component, one.end is None) for one in analysed(run).findings} == {("inv1", False), ("inv2", True)}


def test_an_outage_that_runs_into_silence_says_which_part_was_seen():
    run = run_of(sim.Outage(**lasting(9)), sim.DataGap(**lasting(20, JUNE + timedelta(4))))
    outage, gap = sorted(analysed(run).findings, key=lambda one: one.start)
    assert (outage.kind, outage.end.date(), gap.kind) == ("outage", JUNE + timedelta(3), "data_gap")
    assert "It was seen until 8 June 2023" in str(outage.summary)


def test_a_silence_within_an_outage_is_part_of_it_and_is_named():
    run = run_of(sim.Outage(**lasting(20)), sim.DataGap(**lasting(6, JUNE + timedelta(4))))
    (finding,) = analysed(run).findings
    assert "Readings are missing for 6 of these days" in str(finding.summary)


def test_a_stop_in_mild_air_is_not_snow_although_it_froze_that_night():
    run = sound()
    day = brightest_day(run, 4)
    temp_air = np.where(np.arange(run.times.days * 24) % 24 < 4, -2.0, 4.0)
    run = with_weather(run, lambda one: replace(one, values=temp_air) if one.quantity is Quantity.TEMP_AIR else one)
    fading = changed(run, run.readings[0], hour_of(run, day, 10), hour_of(run, day, 13), 0.1)
    stopped = changed(run, fading, hour_of(run, day, 13), hour_of(run, day, 20))
    assert kinds(analysed(run, readings=[stopped])) == ["outage"]


@pytest.mark.parametrize("latitude", [38, 47])
def test_a_day_of_nothing_in_a_mild_climate_is_a_stop_that_may_be_snow(latitude):
    run = sound(latitude=latitude)
    first = hour_of(run, brightest_day(run, 2), 24)
    (finding,) = analysed(run, "none", readings=[summed(changed(run, run.readings[0], first, first + 24), 24)]).findings
    assert (finding.kind, finding.confidence) == ("outage", "suspected")
    assert "Snow" in str(finding.summary)
    assert "error log" in str(finding.advice)


def test_weeks_of_nothing_are_snow_or_a_stop_until_the_thaw_decides():
    run = sound(latitude=56)
    first = hour_of(run, brightest_day(run, 3), 24)
    dead = changed(run, run.readings[0], first, first + 42 * 24)
    (early,) = analysed(run, "none", readings=[until(run, dead, first + 3 * 24)]).findings
    assert "snow" in str(early.summary).lower()
    assert "fuse" in str(early.advice)
    (late,) = analysed(run, "none", readings=[dead]).findings
    assert (late.kind, late.confidence, late.start.date()) == ("outage", "likely", early.start.date())


@pytest.mark.parametrize("weather", WEATHERS)
@pytest.mark.parametrize(
    ("start", "left"), [(date(2023, 4, 10), 0.1), (date(2022, 10, 15), 0.1), (date(2022, 10, 15), 0.3)]
)
def test_a_deep_flat_loss_in_spring_or_autumn_is_not_snow(weather, start, left):
    run = sound(latitude=56)
    weak = changed(run, run.readings[0], hour_of(run, start), hour_of(run, start, 14 * 24), left)
    assert "snow" not in kinds(analysed(run, weather, readings=[weak]))


@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 30))])
def test_a_stop_made_longer_is_never_lost_nor_does_its_loss_shrink(seed):
    rng = np.random.default_rng(seed)
    run, weather = sound(inverters=int(rng.integers(1, 3))), WEATHERS[seed % 3]
    first, found, lost_before = int(rng.integers(24 * 150, 24 * 500)), False, 0.0
    for hours in np.sort(np.exp(rng.uniform(np.log(3), np.log(2000), 6)).astype(int)):
        readings = [changed(run, run.readings[0], first, first + hours), *run.readings[1:]]
        start, end = run.times.hour_start(first), run.times.hour_start(first + hours)
        findings = analysed(run, weather, readings=readings).findings
        during = [one for one in findings if one.start < end and (one.end or end) > start]
        # In winter it may be reported as "either snow or a fault".
        reported = [one for one in during if one.kind == "outage" or str(one.summary).startswith("Either")]
        lost = sum(one.lost_kwh for one in reported if one.kind == "outage")
        assert reported or not found
        assert lost >= 0.98 * lost_before  # the hours that are left to calibrate on change a little
        found, lost_before = bool(reported), lost
    assert found
