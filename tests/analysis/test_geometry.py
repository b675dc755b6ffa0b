from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, calibrate
from pvops.analysis.fit.nameplate import sound_level
from pvops.solar.geometry import misfit_by_day
from pvops.solar.system import Array, Inverter, Tracking
from tests.analysis.roofs import analysed, run_of, with_arrays

YEAR = {"first": date(2023, 1, 1), "days": 365}
UNKNOWN = {"kwp": None, "tilt": None, "azimuth": None}


def nameplate_of(run, **record):
    return (
        calibrate(AnalysisInput(system=with_arrays(run.system, **record), series=run.readings)).equipment[0].nameplate
    )


def test_a_days_level_counts_only_as_far_as_haze_can_move_it():
    model, day = np.array([[1.0, 3.0, 1.0, 3.0]]), np.array([0, 0, 1, 1])
    assert misfit_by_day(model, np.array([2.0, 6.0, 2.0, 6.0]), day) == pytest.approx(0)
    assert misfit_by_day(model, np.array([2.0, 6.0, 1.0, 3.0]), day) == pytest.approx(0.15 / 2)
    assert misfit_by_day(model, np.array([2.0, 6.0, 0.2, 0.6]), day) == pytest.approx(0.15 / 2)
    assert misfit_by_day(model, np.array([2.0, 2.0, 2.0, 2.0]), day) == pytest.approx(0.5)


def test_the_size_is_that_of_the_sound_days_however_few():
    faulty = np.full(10, -0.7)
    assert sound_level(faulty, np.append(faulty, [0.0, 0.0])) == 0
    assert sound_level(faulty, np.append(faulty, 0.0)) == -0.7  # one day may be a glitch


@pytest.mark.parametrize("share", [0.5, 0.9])
@pytest.mark.parametrize(("start", "end"), [(date(2023, 5, 10), date(2023, 9, 1)), (date(2023, 4, 25), None)])
def test_a_deep_loss_passes_neither_for_a_tilt_nor_for_a_smaller_size(share, start, end):
    run = run_of(sim.StepLoss(start=start, end=end, share=share), roof={"tilt": 30, "azimuth": 200}, **YEAR)
    assert nameplate_of(run).inferred == ()
    (array,) = nameplate_of(run, **UNKNOWN).inverters[0].arrays
    assert (array.tilt, array.azimuth) == pytest.approx((30, 200), abs=10)
    assert array.kwp == pytest.approx(9.6, rel=0.15)


ROWS = {
    "tracker": {"tracking": Tracking.BACKTRACKING, "ground_coverage": 0.4, "max_rotation": 50},
    "fence": {"bifaciality": 0.9, "ground_coverage": 0.2},
    "ground": {"bifaciality": 0.95, "ground_coverage": 0.15},
}
ANGLES = {"tracker": {"tilt": 0, "azimuth": 180}, "fence": {"tilt": 90, "azimuth": 100}, "ground": {"tilt": 45}}


def beside_a_roof(**second):
    system = sim.roof(inverters=2, latitude=55, dc_ac_ratio=0.9)
    return replace(system, inverters=(system.inverters[0], with_arrays(system, **second).inverters[1]))


@cache
def rows_run(kind, *events):
    plant = sim.Plant(system=beside_a_roof(**ANGLES[kind], **ROWS[kind]), snow=False)
    return sim.simulate(plant, date(2023, 1, 1), 365, events)


@pytest.mark.parametrize("kind", ROWS)
def test_rows_on_record_are_modelled_as_the_simulator_has_them(kind):
    analysis = analysed(run := rows_run(kind))
    assert (analysis.findings, analysis.inferred) == ((), ())
    assert analysis.expected_kwh == pytest.approx(run.healthy_kwh.sum(), rel=0.02)


@pytest.mark.parametrize("weather", ["sensor", "none"])
@pytest.mark.parametrize("kind", ROWS)
def test_rows_that_are_not_on_record_are_offered_or_flagged_and_get_no_twin_blamed(kind, weather):
    analysis = analysed(rows_run(kind), weather, system=beside_a_roof(**ANGLES[kind]))
    assert all(finding.component == "inv2" for finding in analysis.findings)
    if kind == "ground":
        assert any("inv2 gives more than its record allows" in str(note) for note in analysis.notes)
    else:
        (offer,) = analysis.inferred
        assert (offer.inverter, offer.kwp, offer.doubt) == ("inv2", None, None)
        assert offer.tracking if kind == "tracker" else offer.bifaciality == pytest.approx(0.9, abs=0.15)


def test_a_dull_week_is_no_fault_of_a_fence_that_has_only_a_roof_to_be_compared_with():
    assert analysed(rows_run("fence"), "none", system=beside_a_roof(**ANGLES["fence"])).findings == ()


def test_a_weak_inverter_is_still_blamed_beside_a_tracker_that_is_not_on_record():
    run = rows_run("tracker", sim.StepLoss(start=date(2023, 1, 1), component="inv1", share=0.3))
    (finding,) = analysed(run, "none", system=beside_a_roof(**ANGLES["tracker"])).findings
    assert (finding.cause, finding.component) == ("twin", "inv1")


def test_a_twin_that_is_larger_than_its_record_gets_no_sound_inverter_blamed():
    run = sim.simulate(sim.Plant(system=beside_a_roof(kwp=12.0), snow=False), date(2023, 1, 1), 365)
    assert analysed(run, "none", system=beside_a_roof()).findings == ()


def test_a_tracker_on_record_that_stands_still_is_not_taken_for_a_fixed_array():
    run = sim.simulate(sim.Plant(system=beside_a_roof(tilt=0), snow=False), date(2023, 1, 1), 365)
    analysis = analysed(run, system=beside_a_roof(tilt=None, azimuth=None, **ROWS["tracker"]))
    assert [(one.kind, one.component) for one in analysis.findings] == [("underperformance", "inv2")]
    assert not any(offer.values.keys() - {"kwp"} for offer in analysis.inferred)


@pytest.mark.parametrize(
    ("plant", "doubt"),
    [
        ({"roof": {"tilt": 35}}, None),
        ({"roof": {"tilt": 90}}, "steep"),
        ({"roof": {"tilt": 35, "azimuth": 50}}, "poleward"),
        ({"roof": {"tilt": 40, "azimuth": 90, "two_faces": True}}, "two_faces"),
        ({"shade": sim.Shade(azimuth=180, width=50, elevation=60)}, "poor_fit"),
    ],
)
def test_an_implausible_angle_comes_with_a_warning(plant, doubt):
    run = run_of(**plant, **YEAR)
    unknown = replace(run.system, inverters=(Inverter(name="inv1", arrays=(Array(name="roof"),)),))
    analysis = analysed(run, "none", system=unknown)
    assert [offer.doubt for offer in analysis.inferred] == [doubt]
    assert any(str(note).startswith("roof on inv1:") for note in analysis.notes) is (doubt is not None)


def test_a_tracker_that_works_in_twilight_is_no_battery():
    analysis = analysed(rows_run("tracker"), "none", system=beside_a_roof(**ANGLES["tracker"]))
    assert not any("battery" in str(note) for note in analysis.notes)
