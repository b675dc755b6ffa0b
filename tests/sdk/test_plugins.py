from datetime import date
from types import SimpleNamespace

import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, analyse
from pvops.sdk import Detector, Stage, hookimpl
from pvops.sdk.host.plugins import load_plugins


def plugin(*returned):
    return SimpleNamespace(pvops_detectors=hookimpl(lambda: list(returned)))


def raises(data):
    raise RuntimeError("out of ideas")


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (plugin(Detector("raises", raises, Stage.DATA)), "RuntimeError: out of ideas"),
        (plugin(Detector("nonsense", lambda data: [42])), "returned a int, not a Finding"),
        (plugin("not a detector"), "returned a str, not a Detector"),
    ],
)
def test_a_broken_plugin_is_named_and_the_others_still_run(broken, message):
    run = sim.simulate(sim.Plant(system=sim.roof()), date(2023, 5, 1), 60, [sim.Outage(start=date(2023, 6, 20))])
    analysis = analyse(AnalysisInput(system=run.system, series=run.readings), load_plugins({"stranger": broken}))
    (failure,) = analysis.failures
    assert failure.plugin == "stranger"
    assert message in failure.message
    assert [(one.kind, one.plugin) for one in analysis.findings] == [("outage", "outage")]


def test_a_setting_disables_a_plugin(monkeypatch):
    monkeypatch.setenv("PVOPS_DISABLED_PLUGINS", "snow, outage")
    plugins = load_plugins()
    assert {one.name for one in plugins.installed if one.disabled} == {"snow", "outage"}
    names = {detector.name for _, detector in plugins.added("pvops_detectors")}
    assert "degradation" in names
    assert not names & {"snow", "outage"}
