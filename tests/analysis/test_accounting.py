"""Every lost kWh is counted once, also when a stranger's detector claims it."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, analyse
from pvops.sdk import Basis, Confidence, Detector, Finding, Loss, Stage, Text, hookimpl
from pvops.sdk.host.plugins import load_plugins

DAYS = 60


def analysed_with(loss_of):
    def detect(data):
        yield Finding(
            kind="fuse",
            component=None,
            start=data.times.day_start(0),
            end=None,
            confidence=Confidence.LIKELY,
            basis=Basis.SENSOR,
            summary=Text("A fuse has blown."),
            advice=Text("Replace it."),
            loss=loss_of(data),
        )

    run = sim.simulate(sim.Plant(system=sim.roof()), date(2023, 5, 1), DAYS, [sim.Outage(start=date(2023, 6, 20))])
    stranger = SimpleNamespace(pvops_detectors=hookimpl(lambda: [Detector("fuse", detect, Stage.DATA)]))
    evidence = AnalysisInput(system=run.system, series=run.readings + run.sensor)
    return analyse(evidence, load_plugins({"stranger": stranger})), run


def test_a_loss_that_an_earlier_detector_explains_is_no_outage():
    analysis, run = analysed_with(lambda data: Loss.within(data.subsystems[0].shortfall, 50 * 24))
    (finding,) = analysis.findings
    assert finding.kind == "fuse"
    assert finding.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.05)
    assert analysis.losses["fuse"][50:].sum() == pytest.approx(finding.lost_kwh)


@pytest.mark.parametrize(
    ("loss", "message"),
    [
        (np.zeros((DAYS, 24)), "must be a Loss"),
        (Loss(-1, np.ones(3)), "inside the analysed days"),
        (Loss(DAYS * 24, np.ones(100)), "inside the analysed days"),
        (Loss(0, np.array([1, np.nan])), "finite"),
    ],
)
def test_a_loss_that_makes_no_sense_is_refused(loss, message):
    analysis, _ = analysed_with(lambda data: loss)
    assert message in analysis.failures[0].message
    assert [one.kind for one in analysis.findings] == ["outage"]


@pytest.mark.parametrize("seed", range(20))
def test_joined_losses_add_up_hour_by_hour(seed):
    random = np.random.default_rng(seed)
    hours = np.where(random.random((5, 24)) < 0.1, np.nan, random.random((5, 24)))
    spans = np.sort(random.integers(0, 121, (4, 2))).tolist()
    joined = Loss.joined([Loss.within(hours, *span) for span in spans])
    repeats = sum((np.arange(120) >= first) & (np.arange(120) < last) for first, last in spans)
    assert np.pad(joined.kwh, (joined.first, 120 - joined.last)) == pytest.approx(
        np.nan_to_num(hours.ravel()) * repeats
    )
