"""The tutorial package of 0.1.0 stands for the plugins that were written from it. It runs unedited."""

import hashlib
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, analyse
from pvops.sdk import Hours, Records
from pvops.sdk.testing import run_model
from pvops.solar.hourly import HourlyIndex
from tests.sdk.installing import RELEASED_TUTORIAL


@pytest.fixture
def installed(site_packages):
    site_packages.install_tutorial(RELEASED_TUTORIAL)


def test_it_has_not_been_edited():
    source = "".join(file.read_text("utf-8") for file in sorted(RELEASED_TUTORIAL.glob("pvops_tutorial/*.py")))
    digest = hashlib.sha256(source.encode()).hexdigest()
    assert digest == "a69d7ca269c4b505346f4d88299dfb97d10719b4e87f3e70480308ecafc06685"


def test_its_detector_finds_late_starts(installed):
    damp = sim.Intermittent(start=date(2023, 6, 10), end=date(2023, 7, 10), share=0.6, until_hour=9)
    run = sim.simulate(sim.Plant(system=sim.roof()), date(2023, 4, 20), 120, [damp])
    analysis = analyse(AnalysisInput(system=run.system, series=run.readings + run.sensor))
    assert analysis.failures == ()
    (found,) = analysis.findings
    assert (found.kind, found.confidence) == ("late_start", "likely")
    assert found.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.15)


def test_its_models_run(installed):
    records = Records(system=sim.roof(), today=date(2025, 1, 1), currency="NOK", kwp=40)
    assert run_model("washing", records=records).values == {"gain_per_year": pytest.approx(520)}
    assert run_model("fan-life", {"mean_life": 5}).values == {"risk_pct": pytest.approx(63.21, abs=0.01)}


def test_a_models_hours_still_have_a_grid():
    times, kwh = HourlyIndex(0, 1, "UTC"), np.ones((1, 24))
    hours = replace(Hours(grid=times, production=kwh, expected=kwh), production=2 * kwh)
    assert hours.grid is hours.times is times
