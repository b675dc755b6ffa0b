"""A worse fault is never harder to find: seeded ladders of ever deeper and longer losses."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, analyse
from pvops.sdk import DATA_KINDS
from pvops.solar.series import HOUR
from tests.analysis.roofs import FIRST, JUNE, analysed, kinds, lasting, run_of, summed, with_arrays

SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 12))]
WEATHERS = ["sensor", "service", "none"]


def lost_kwh(plant, weather, start, days, share):
    """What the findings that touch the loss say that it cost. None if there are none."""
    run = sim.simulate(plant, FIRST, 640, [sim.StepLoss(**lasting(days, start), share=share)])
    found = [
        one
        for one in analysed(run, weather).findings
        if (one.kind in ("underperformance", "outage") or "or a fault" in str(one.summary))
        and one.start.date() < start + timedelta(days)
        and (one.end is None or one.end.date() > start)
    ]
    return sum(one.lost_kwh for one in found) if found else None


def assert_never_less(ladder):
    found = [kwh for kwh in ladder if kwh is not None]
    assert found, "even the worst was missed"
    assert ladder[-len(found) :] == sorted(found), ladder


def roof_and_day(seed):
    rng = np.random.default_rng(seed)
    plant = list(sim.plants(seed + 1, seed, per_cell=1))[-1]
    return rng, plant, date(2023, 5, 10) + timedelta(int(rng.integers(40)))


@pytest.mark.parametrize("weather", WEATHERS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_deeper_loss_is_still_found_and_costs_more(seed, weather):
    rng, plant, start = roof_and_day(seed)
    # A weather service's own bad fortnight can lengthen a loss of a few days, and so overstate the milder one.
    days = int(rng.choice({"sensor": [4, 10, 45], "service": [10, 20, 45], "none": [20, 40, 60]}[weather]))
    assert_never_less([lost_kwh(plant, weather, start, days, share) for share in (0.2, 0.45, 0.7, 0.93)])


@pytest.mark.parametrize("weather", WEATHERS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_longer_loss_is_still_found_and_costs_more(seed, weather):
    rng, plant, start = roof_and_day(seed)
    share = rng.uniform(0.4, 0.9)
    assert_never_less([lost_kwh(plant, weather, start, days, share) for days in (3, 12, 40, 110)])


@pytest.mark.parametrize("described", [True, False])
@pytest.mark.parametrize("share", [0.5, 0.9])
def test_one_year_without_weather_shows_a_lost_summer(share, described):
    run = run_of(sim.StepLoss(start=date(2022, 5, 20), end=date(2022, 9, 1), share=share), days=365)
    system = run.system if described else with_arrays(run.system, kwp=None, tilt=None, azimuth=None)
    (finding,) = analysed(run, "none", system=system).findings
    assert (finding.kind, finding.confidence) == ("underperformance", "likely")
    assert abs(finding.start - run.truth[0].start) <= timedelta(3)
    assert finding.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.2)


@pytest.mark.parametrize("weather", WEATHERS)
def test_half_the_output_for_most_of_the_record_is_one_finding(weather):
    run = run_of(sim.StepLoss(start=date(2022, 6, 10), share=0.5))
    (finding,) = analysed(run, weather).findings
    assert (finding.kind, finding.end) == ("underperformance", None)
    assert abs(finding.start - run.truth[0].start) <= timedelta(
        10 if weather == "none" else 1
    )  # a dull week came before it
    assert finding.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.15)


def test_daily_totals_without_weather_show_a_deep_loss():
    run = run_of(sim.StepLoss(**lasting(80, date(2023, 5, 10)), share=0.7))
    (finding,) = analysed(run, "none", readings=[summed(run.readings[0], 24)]).findings
    assert (finding.kind, finding.confidence) == ("underperformance", "likely")


def test_a_system_that_never_reached_its_size_is_queried():
    (finding,) = analysed(run_of(days=240, nameplate=0.5), "service").findings
    assert (finding.cause, finding.confidence, finding.end) == ("nameplate", "suspected", None)


@pytest.mark.parametrize("weather", WEATHERS)
def test_modules_that_were_added_are_no_earlier_loss(weather):
    run = run_of(sim.StepLoss(start=FIRST, end=date(2022, 8, 1), share=0.4), roof={"dc_ac_ratio": 1})
    analysis = analysed(run, weather, system=with_arrays(run.system, kwp=0.6 * 9.6))
    assert [kind for kind in kinds(analysis) if kind not in DATA_KINDS] == []
    assert any("If modules were added" in str(note) for note in analysis.notes)


def held_down(run, hours, share):
    """The first inverter's readings, lowered from the morning of the brightest day in June."""
    june = run.times.day_of(JUNE)
    first = run.times.origin + HOUR * (24 * (june + int(run.produced_kwh[june : june + 20].sum(axis=1).argmax())) + 10)
    own = run.readings[0]
    inside = (own.start >= first) & (own.start < first + hours * HOUR)
    lowered = replace(own, values=own.values * (1 - share * inside))
    return [lowered, *run.readings[1:]], first, (own.values - lowered.values).sum()


@pytest.mark.parametrize(("inverters", "weather", "hours"), [(2, "none", 4), (1, "sensor", 4), (1, "service", 56)])
def test_a_deep_loss_of_hours_is_found_with_a_twin_or_weather(inverters, weather, hours):
    run = run_of(days=200, first=date(2023, 3, 1), roof={"inverters": inverters})
    readings, first, lost = held_down(run, hours, share=0.8)
    (finding,) = analysed(run, weather, readings=readings).findings
    assert (finding.kind, finding.cause, finding.component) == ("underperformance", "brief", "inv1")
    assert abs(finding.start.timestamp() - first) <= HOUR
    assert finding.lost_kwh == pytest.approx(lost, rel=0.3)


def beside_a_neighbour(*events, **more):
    days = {"days": 240, "first": date(2023, 3, 1)}
    other, own = run_of(**days, seed=1), run_of(*events, **days)
    sky = analyse(AnalysisInput(system=other.system, series=other.readings)).sky
    return analysed(own, "none", neighbours=sky, **more).findings


def test_cloud_over_one_part_of_town_is_no_fault():
    assert beside_a_neighbour(sim.LocalCloud(**lasting(60))) == ()


def test_a_neighbour_shows_a_small_loss_unless_several_roofs_share_it():
    loss = sim.StepLoss(**lasting(60), share=0.2)
    (alone,) = beside_a_neighbour(loss, nearby_losses=[[JUNE], [date(2023, 4, 1)]])
    (shared,) = beside_a_neighbour(loss, nearby_losses=[[alone.start.date()]] * 2)
    assert (alone.basis, alone.confidence, shared.confidence) == ("neighbours", "likely", "suspected")
    assert "2 other roofs" in str(shared.summary)


def test_a_gross_lack_is_found_in_the_first_weeks():
    run = run_of(days=15, first=JUNE, nameplate=0.2)
    for weather in WEATHERS:
        (finding,) = analysed(run, weather).findings
        assert (finding.cause, finding.confidence) == ("nameplate", "likely")


@pytest.mark.parametrize("weather", WEATHERS)
def test_next_to_no_output_costs_what_it_should(weather):
    run = run_of(sim.StepLoss(start=JUNE, share=0.98), days=600)
    findings = analysed(run, weather).findings
    assert findings[-1].end is None
    assert sum(one.lost_kwh for one in findings) == pytest.approx(run.truth[0].lost_kwh, rel=0.15)


def test_an_inverter_that_derates_is_not_taken_for_an_export_limit():
    analysis = analysed(run_of(sim.ExportLimit(start=JUNE, kw=1), days=600))
    assert kinds(analysis) == ["underperformance"]


def test_zero_export_from_production_alone_is_no_full_all_clear():
    run = run_of(sim.ExportLimit(start=FIRST, kw=0), days=200, household_kwh=12000)
    analysis = analysed(run, readings=run.readings, system=replace(run.system, export_limit_kw=0))
    assert "a loss can hide" in str(analysis.sight.partial)


def test_one_day_after_a_long_silence_is_no_all_clear():
    run = run_of(sim.DataGap(start=date(2022, 4, 1), end=date(2022, 7, 19)), days=200)
    assert "only just begun" in str(analysed(run, "none").sight.blind)
