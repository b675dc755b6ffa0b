from datetime import date

import pytest
from pvops_tutorial import mornings

from pvops import simulation as sim
from pvops.analysis import AnalysisInput
from pvops.sdk.testing import run_detector, run_model


def simulated(*faults: sim.Event) -> tuple[sim.Run, AnalysisInput]:
    run = sim.simulate(sim.Plant(system=sim.roof(), seed=0), date(2023, 4, 20), 120, faults)
    return run, AnalysisInput(system=run.system, series=run.readings + run.sensor)


def test_late_starts_are_found_with_their_loss() -> None:
    run, given = simulated(sim.Intermittent(start=date(2023, 6, 10), end=date(2023, 7, 10), share=0.6, until_hour=9))
    (found,) = run_detector(mornings.DETECTOR, given)
    assert (found.kind, found.confidence) == ("late_start", "likely")
    assert found.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.15)


def test_a_healthy_roof_gives_no_finding() -> None:
    _, given = simulated()
    assert run_detector(mornings.DETECTOR, given) == []


def test_two_washes_pay_best_on_a_large_roof() -> None:
    # Dirt costs 40 × 900 × 3 % = 1,080 a year. Two washes save two thirds of that, and cost 200.
    assert run_model("washing", {"kwp": 40}).values == {"gain_per_year": pytest.approx(520)}
