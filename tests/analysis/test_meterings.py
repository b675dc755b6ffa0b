"""Every stored reading counts: by inverter, for the whole system or at the grid meter, in any mix."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, Calibration, analyse, calibrate
from pvops.analysis.clean.series import finest
from pvops.analysis.performance import performance_of
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import DAY, HOUR, Quantity, Series
from tests.analysis.roofs import analysed, kinds, run_of, summed

START, DAYS = date(2023, 3, 1), 210


def during(first, last):
    return {"start": START + timedelta(first), "end": None if last is None else START + timedelta(last)}


@cache
def home(*events, inverters=2, seed=0):
    return run_of(*events, days=DAYS, first=START, roof={"inverters": inverters}, household_kwh=6000, seed=seed)


def read(run, where, first=0, last=DAYS, hours=1):
    own = [one for one in run.readings if one.quantity is Quantity.PRODUCTION]
    whole = replace(own[0], component=None, values=np.sum([one.values for one in own], axis=0))
    series = {"inverters": own, "first": own[:1], "whole": [whole], "grid": run.meter, "logger": run.readings}[where]
    return [summed(one.between(run.times.origin + first * DAY, run.times.origin + last * DAY), hours) for one in series]


def mixed(run, *pieces, weather="sensor", **more):
    return analysed(run, weather, readings=[one for piece in pieces for one in read(run, *piece)], **more)


def by_day(analysis):
    days, at = np.zeros(DAYS), (analysis.first_day - START).days
    days[at : at + len(analysis.daylight)] = np.nansum(analysis.output.measured, axis=1)
    return days


def span(finding):
    return (finding.start.date() - START).days, finding.end and (finding.end.date() - START).days


@pytest.mark.parametrize("weather", ["sensor", "service", None])
@pytest.mark.parametrize("order", [("grid", "whole", "inverters"), ("inverters", "grid", "whole")])
def test_a_change_of_series_is_no_step_outage_or_gap(order, weather):
    run = home()
    analysis = mixed(run, *((where, 70 * n, 70 * n + 70) for n, where in enumerate(order)), weather=weather)
    assert kinds(analysis) == []
    measured = ~analysis.estimated_days
    assert measured.sum() == 140
    assert by_day(analysis)[measured] == pytest.approx(run.produced_kwh.sum(axis=1)[measured], abs=0.05)
    assert analysis.measured_kwh == pytest.approx(run.produced_kwh.sum(), rel=0.04)


@pytest.mark.parametrize("inverters", [1, 2])
def test_a_week_of_hours_inside_monthly_totals_keeps_the_sum(inverters):
    run = home(inverters=inverters)
    analysis = mixed(run, ("whole", 0, DAYS, 720), ("inverters", 100, 107))
    assert analysis.measured_kwh == pytest.approx(run.produced_kwh.sum(), rel=1e-4)
    assert by_day(analysis)[100:107] == pytest.approx(run.produced_kwh[100:107].sum(axis=1), abs=0.05)
    assert kinds(analysis) == []


def test_a_daily_total_that_reads_higher_than_the_later_hours_is_no_hot_spot_and_no_degradation():
    run = run_of(days=900, seed=3)
    (total,) = read(run, "whole", 0, 500, 24)
    assert (
        kinds(analysed(run, readings=[replace(total, values=1.03 * total.values), *read(run, "first", 500, 900)])) == []
    )


def test_the_rest_of_a_total_follows_the_light():
    times = HourlyIndex(0, 4, "UTC")
    total = Series(Quantity.PRODUCTION, None, np.array([0]), np.array([4 * DAY]), np.array([40.0]))
    day = Series.regular(Quantity.PRODUCTION, None, DAY, DAY, np.array([4.0]))
    both = finest(total, day, times, np.array([[1], [9], [2], [3]]) * np.ones(24))
    assert (both.values.tolist(), (both.end // DAY).tolist()) == ([6, 4, 30], [1, 2, 4])


@pytest.mark.parametrize(
    "pieces",
    [
        [("grid", 0, 105), ("inverters", 105)],
        [("inverters", 0, 105), ("grid", 105)],
        [("inverters", 0, 105), ("whole", 105)],
        [("grid",), ("inverters", 103, 108)],
        [("whole",), ("inverters", 95, 103)],
        [("whole", 0, DAYS, 720), ("grid",)],
    ],
)
def test_an_outage_across_a_change_of_series_is_one_finding(pieces):
    run = home(sim.Outage(**during(98, 114)))
    analysis = mixed(run, *pieces)
    (finding,) = analysis.findings
    assert finding.kind == "outage"
    assert span(finding) == pytest.approx((98, 114), abs=1)
    assert finding.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.2)
    assert analysis.losses["outage"].sum() == pytest.approx(finding.lost_kwh)


def test_an_inverters_outage_goes_on_in_the_systems_total():
    run = home(sim.Outage(component="inv2", **during(98, 130)))
    (finding,) = mixed(run, ("inverters", 0, 105), ("whole", 105)).findings
    assert (finding.kind, finding.component) == ("outage", "inv2")
    assert span(finding) == pytest.approx((98, 130), abs=1)
    assert finding.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.1)


def test_the_grid_meter_ends_an_outage_but_not_a_loss_that_it_cannot_see():
    pieces = ("inverters", 0, 150), ("grid", 150)
    (outage,) = mixed(home(sim.Outage(**during(140, 150))), *pieces).findings
    assert span(outage) == (140, 150)
    (loss,) = mixed(home(sim.StepLoss(share=0.2, **during(110, None))), *pieces).findings
    assert (loss.kind, loss.end) == ("underperformance", None)


def test_the_days_that_no_series_has_are_one_gap():
    (gap,) = mixed(home(), ("grid", 0, 60), ("inverters", 90, 150), ("whole", 150)).findings
    assert gap.kind == "data_gap"
    assert span(gap) == pytest.approx((60, 90), abs=1)


def test_one_inverter_of_two_does_not_halve_what_the_grid_meter_shows():
    run = home()
    analysis = mixed(run, ("grid",), ("first", 50, 150))
    assert analysis.measured_kwh == pytest.approx(run.produced_kwh.sum(), rel=0.06)
    assert kinds(analysis) == []


def test_a_mixed_history_can_be_calibrated_and_stored():
    run = home()
    series = [*read(run, "grid", 0, 100), *read(run, "inverters", 100), *run.sensor]
    given = AnalysisInput(system=run.system, series=series)
    stored = Calibration.from_json(calibrate(given).to_json())
    assert analyse(given, calibration=stored).expected_kwh == pytest.approx(analyse(given).expected_kwh)


def added_at_random(seed):
    rng = np.random.default_rng(seed)
    stop = int(rng.integers(75, 170))
    run = home(sim.Outage(**during(stop, stop + 14)), inverters=int(rng.integers(1, 3)), seed=seed)
    weather = rng.choice(["sensor", "service", "none"])
    places = list(rng.permutation(["grid", "whole", "inverters"]))
    pieces = [(places.pop(), 0, DAYS, int(rng.choice([1, 1, 24])))]
    before = mixed(run, *pieces, weather=weather)
    for where in places:
        first = int(rng.integers(0, DAYS - 10))
        last = min(first + int(rng.choice([2, 7, 30, 90])), DAYS)
        where = "first" if where == "inverters" and rng.integers(3) == 0 else where
        pieces.append((where, first, last, int(rng.choice([1, 24]))))
        after, others = mixed(run, *pieces, weather=weather), np.r_[:first, last:DAYS]
        assert (by_day(after)[others] >= by_day(before)[others] - 0.01).all(), pieces
        for old in before.findings:
            since, until = span(old)
            if last < since or (until or DAYS) < first:
                assert (old.kind, old.start, old.end) in [(one.kind, one.start, one.end) for one in after.findings]
        assert kinds(after).count("outage") <= 1 or kinds(before).count("outage") > 1, pieces
        assert "data_gap" not in kinds(after), pieces
        before = after


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 60))])
def test_adding_readings_never_lowers_the_totals_of_other_days_nor_loses_their_findings(seed):
    added_at_random(seed)


@pytest.mark.parametrize("where", ["inverters", "whole", "grid"])
@pytest.mark.parametrize(("field", "cause"), [("installed", "before_installation"), ("removed", "after_removal")])
def test_output_outside_the_recorded_dates_is_counted_and_queried(where, field, cause):
    run = home(inverters=1)
    (inverter,) = run.system.inverters
    dates = {field: START + timedelta(110)}
    inverter = replace(inverter, arrays=tuple(replace(one, **dates) for one in inverter.arrays), **dates)
    analysis, right = mixed(run, (where,), system=replace(run.system, inverters=(inverter,))), mixed(run, (where,))
    assert [(one.kind, one.cause) for one in analysis.findings] == [("data_quality", cause)]
    assert analysis.expected_kwh == pytest.approx(right.expected_kwh, rel=0.01)


def test_zeros_before_the_installation_are_not_queried():
    run = home(sim.Outage(**during(0, 50)), inverters=1)
    inverters = (replace(run.system.inverters[0], installed=START + timedelta(50)),)
    assert kinds(mixed(run, ("inverters",), system=replace(run.system, inverters=inverters))) == []


@pytest.mark.parametrize("step", ["hour", "day", "month"])
@pytest.mark.parametrize(
    ("zone", "latitude", "longitude", "first"),
    [
        ("Europe/Oslo", 69.6, 18.9, date(2023, 6, 1)),
        ("America/Denver", 39.7, -105, date(2023, 7, 1)),
        ("Australia/Sydney", -33.9, 151.2, date(2023, 1, 1)),
    ],
)
def test_readings_that_start_in_summer_time_keep_their_day_and_their_sum(zone, latitude, longitude, first, step):
    system = replace(sim.roof(latitude=latitude, longitude=longitude, azimuth=180 * (latitude > 0)), timezone=zone)
    months = [int(datetime(2023, first.month + n, 1, tzinfo=ZoneInfo(zone)).timestamp()) for n in range(3)]
    edges = (
        np.array(months) if step == "month" else np.arange(months[0], months[-1] + 1, HOUR if step == "hour" else DAY)
    )
    (hours,) = sim.simulate(sim.Plant(system=system, snow=False), first - timedelta(1), 70).readings
    totals = np.diff(np.append(0, hours.values.cumsum())[np.searchsorted(hours.start, edges)])
    analysis = analyse(
        AnalysisInput(system=system, series=[Series(hours.quantity, None, edges[:-1], edges[1:], totals)])
    )
    assert analysis.first_day == first
    assert analysis.measured_kwh == pytest.approx(totals.sum(), abs=1e-3)
    assert performance_of(analysis).totals("month").dates == [first, first.replace(month=first.month + 1)]


def test_a_loggers_zeros_are_no_outage_while_the_grid_meter_exports():
    run = home(inverters=1)
    (logged,) = read(run, "inverters")
    zeros = replace(logged, values=logged.values * (logged.start < run.times.origin + 150 * DAY))
    analysis = analysed(run, readings=[zeros, *run.meter])
    assert kinds(analysis) == []
    assert analysis.measured_kwh == pytest.approx(run.produced_kwh.sum(), rel=0.05)
    assert any("Those zeros are left out" in str(note) for note in analysis.notes)
