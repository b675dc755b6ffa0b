from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, analyse
from pvops.sdk import Basis, InputError
from tests.analysis.roofs import JUNE, analysed, kinds, lasting, run_of, split, summed, with_arrays


@pytest.mark.parametrize("weather", ["sensor", "service", "none"])
def test_shade_clipping_and_a_wrong_nameplate_are_not_faults(weather):
    run = run_of(nameplate=0.8, shade=sim.Shade(azimuth=150, elevation=28), roof={"dc_ac_ratio": 1.8})
    assert kinds(analysed(run, weather)) == []


def test_an_export_limit_that_is_not_on_record_is_no_fault():
    run = run_of()
    capped = [replace(one, values=one.values.clip(max=4.5)) for one in run.readings]
    analysis = analysed(run, readings=capped)
    assert kinds(analysis) == []
    curtailed = analysis.losses["curtailment"].sum()
    assert analysis.expected_kwh - curtailed == pytest.approx(analysis.measured_kwh, rel=0.02)


def test_absent_night_rows_are_no_gap_even_in_the_polar_night():
    run = run_of(roof={"latitude": 69.7, "longitude": 19})
    assert kinds(analysed(run, readings=[one[one.values > 0] for one in run.readings])) == []


@pytest.mark.parametrize("resample", [lambda s: split(s, 12), lambda s: summed(s, 24), lambda s: summed(s, 730)])
def test_readings_from_five_minutes_to_months_give_the_same_totals(resample):
    run = run_of()
    analysis = analysed(run, readings=[resample(one) for one in run.readings])
    assert analysis.measured_kwh == pytest.approx(run.readings[0].values.sum())
    assert analysis.expected_kwh == pytest.approx(run.healthy_kwh.sum(), rel=0.02)
    assert kinds(analysis) == []


@pytest.mark.parametrize(("hours", "days", "word"), [(24, 5, "daily"), (730, 125, "monthly")])
def test_coarse_totals_find_what_they_can_and_say_what_they_cannot(hours, days, word):
    run = run_of(sim.Outage(**lasting(days, date(2023, 5, 1))))
    analysis = analysed(run, readings=[summed(one, hours) for one in run.readings])
    assert "outage" in kinds(analysis)
    assert any(word in str(note) for note in analysis.notes)


def test_without_weather_it_says_that_it_uses_the_clear_sky():
    analysis = analysed(run_of(), "none")
    assert set(analysis.bases) == {Basis.CLEAR_SKY}
    assert "clear-sky envelope" in str(analysis.notes[0])
    assert analysis.expected_kwh > 1.3 * analysis.measured_kwh


def test_each_day_has_the_best_basis_and_a_change_of_basis_is_no_fault():
    run = run_of()
    day = lambda number: run.times.origin + 86400 * number  # noqa: E731
    sensor = [replace(one, values=one.values * 1.15).between(day(500), day(730)) for one in run.sensor[:1]]
    service = [one.between(day(200), day(600)) for one in run.service]
    analysis = analysed(run, "none", readings=[*run.readings, *sensor], service_weather=service)
    assert [analysis.bases[n] for n in (150, 450, 550)] == [Basis.CLEAR_SKY, Basis.WEATHER_SERVICE, Basis.SENSOR]
    assert kinds(analysis) == []


def test_a_neighbour_that_faces_another_way_shows_a_loss():
    neighbour = analysed(run_of(seed=5, roof={"azimuth": 215, "tilt": 20}), "none")
    run = run_of(sim.StepLoss(**lasting(50), share=0.2))
    (finding,) = analysed(run, "none", neighbours=neighbour.sky).findings
    assert (finding.kind, finding.basis) == ("underperformance", Basis.NEIGHBOURS)


@pytest.mark.parametrize("weather", ["sensor", "none"])
def test_size_and_angles_are_inferred(weather):
    run = run_of(roof={"tilt": 35, "azimuth": 215})
    (offer,) = analysed(run, weather, system=with_arrays(run.system, kwp=None, tilt=None, azimuth=None)).inferred
    assert offer.kwp == pytest.approx(9.6, rel=0.15)
    assert offer.tilt == pytest.approx(35, abs=10)
    assert offer.azimuth == pytest.approx(215, abs=10)


def test_a_record_is_doubted_only_when_it_is_wrong():
    run = run_of(roof={"azimuth": 240})
    assert analysed(run).inferred == ()
    (offer,) = analysed(run, system=with_arrays(run.system, kwp=5.0, azimuth=120)).inferred
    assert offer.azimuth == pytest.approx(240, abs=10)
    assert offer.kwp == pytest.approx(9.6, rel=0.15)


def test_a_loss_that_begins_in_the_dark_is_found_in_spring():
    (finding,) = analysed(run_of(sim.StepLoss(start=date(2022, 12, 20), share=0.25), days=1000)).findings
    assert (finding.kind, finding.end) == ("underperformance", None)
    assert date(2022, 11, 1) < finding.start.date() < date(2023, 3, 20)


def test_a_fault_that_has_lasted_most_of_the_history_is_not_learnt_away():
    run = run_of(sim.StepLoss(start=date(2022, 7, 1), share=0.25))
    (finding,) = analysed(run).findings
    assert abs((finding.start.date() - date(2022, 7, 1)).days) <= 3
    assert finding.end is None
    assert finding.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.1)


def test_overlapping_faults_count_every_kwh_once():
    run = run_of(
        sim.StepLoss(**lasting(80), share=0.2, component="inv1"),
        sim.StringLoss(**lasting(30, date(2023, 6, 25)), component="inv1/1"),
        sim.Outage(**lasting(5, date(2023, 7, 5))),
        roof={"inverters": 2},
        dc_readings=True,
    )
    analysis = analysed(run)
    assert sorted(kinds(analysis)) == ["outage", "string_fault", "underperformance"]
    lost = sum(loss.sum() for loss in analysis.losses.values())
    assert lost == pytest.approx(sum(one.lost_kwh for one in run.truth), rel=0.05)
    assert analysis.expected_kwh - lost == pytest.approx(analysis.measured_kwh, rel=0.01)


@pytest.mark.parametrize("days", [1, 3, 20])
@pytest.mark.parametrize("first", [JUNE, date(2023, 12, 10)])
@pytest.mark.parametrize("weather", ["sensor", "none"])
def test_a_few_days_of_readings_can_be_analysed(days, first, weather):
    run = run_of(days=days, first=first, roof={"latitude": 69.7}, dc_readings=True)
    analysis = analysed(run, weather, system=with_arrays(run.system, kwp=None, tilt=None))
    assert kinds(analysis) == []
    assert np.isfinite(analysis.output.expected).all()


def test_readings_that_do_not_fit_the_system_are_refused():
    run = run_of(days=5)
    with pytest.raises(InputError, match=r"inverter “garage”.*inv1"):
        analyse(AnalysisInput(system=run.system, series=[replace(run.readings[0], component="garage")]))
    with pytest.raises(InputError, match="no readings of production"):
        analyse(AnalysisInput(system=run.system, series=run.sensor))
