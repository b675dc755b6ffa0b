from dataclasses import replace
from datetime import date

import pytest

import pvops_outage
from pvops import simulation as sim
from pvops.analysis import AnalysisInput
from pvops.sdk import Detector, Stage
from pvops.sdk.testing import run_detector

(OUTAGE,) = pvops_outage.pvops_detectors()


@pytest.fixture(scope="module")
def dead_roof():
    run = sim.simulate(sim.Plant(system=sim.roof()), date(2023, 5, 1), 60, [sim.Outage(start=date(2023, 6, 20))])
    return AnalysisInput(system=run.system, series=run.readings + run.sensor)


def test_an_installed_detector_does_not_compete_with_itself(dead_roof):
    assert [one.kind for one in run_detector(OUTAGE, dead_roof)] == ["outage"]


def test_earlier_detectors_explain_their_part_unless_it_runs_alone(dead_roof):
    late = replace(OUTAGE, name="second_opinion", stage=Stage.TREND)
    assert run_detector(late, dead_roof) == []
    assert [one.kind for one in run_detector(late, dead_roof, alone=True)] == ["outage"]


def test_a_detectors_error_keeps_its_traceback(dead_roof):
    def divide(given):
        yield 1 / 0

    with pytest.raises(ZeroDivisionError) as raised:
        run_detector(Detector("divide", divide), dead_roof)
    assert raised.traceback[-1].name == "divide"


def test_what_pvops_would_refuse_fails_the_test(dead_roof):
    with pytest.raises(ValueError, match="not a Finding"):
        run_detector(Detector("nonsense", lambda given: [42]), dead_roof)
