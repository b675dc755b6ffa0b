"""A faulty detector is named, and the analysis is what it would have been without it."""

from dataclasses import replace
from datetime import date, datetime
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, analyse
from pvops.sdk import Basis, Confidence, Degradation, Detector, Finding, Loss, Stage, Text, hookimpl
from pvops.sdk.host.plugins import load_plugins


@cache
def given():
    plant = sim.Plant(system=sim.roof(inverters=2), dc_readings=True)
    run = sim.simulate(plant, date(2023, 5, 1), 60, [sim.Outage(start=date(2023, 6, 20), component="inv2")])
    return AnalysisInput(system=run.system, series=run.readings + run.sensor, settings={"hot_spot": {}})


def outcome(analysis):
    return analysis.findings, analysis.notes, analysis.degradation, analysis.measured_kwh, analysis.expected_kwh


@cache
def without_it():
    return outcome(analyse(given()))


def with_detector(run):
    stranger = SimpleNamespace(pvops_detectors=hookimpl(lambda: [Detector("odd", run, Stage.DATA - 1)]))
    return analyse(given(), load_plugins({"stranger": stranger}))


def finding(data, **changes):
    sound = Finding(
        kind="fuse",
        component=None,
        start=data.times.day_start(0),
        end=None,
        confidence=Confidence.LIKELY,
        basis=Basis.SENSOR,
        summary=Text("A fuse has blown."),
        advice=Text("Replace it."),
    )
    return replace(sound, **changes)


def assert_named_and_harmless(analysis, message):
    (failure,) = analysis.failures
    assert (failure.plugin, message in failure.message) == ("stranger", True), failure.message
    assert outcome(analysis) == without_it()


@pytest.mark.parametrize(
    "array_of",
    [
        lambda data: data.subsystems[0].measured,
        lambda data: data.subsystems[0].healthy[10:],
        lambda data: data.subsystems[0].claimed,
        lambda data: data.subsystems[0].envelope.kwh,
        lambda data: data.subsystems[0].inputs[0].current,
        lambda data: data.subsystems[0].comparisons[0].healthy,
        lambda data: data.subsystems[0].comparisons[0].baseline.residual,
        lambda data: data.subsystems[0].conditions.clearsky_index,
        lambda data: data.weather.temp_air,
        lambda data: data.sun.clearsky_ghi,
    ],
)
def test_one_that_writes_in_its_input(array_of):
    def run(data):
        values = array_of(data)
        values /= 10
        return []

    assert_named_and_harmless(with_detector(run), "read-only")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"summary": Text("{kwh} in {name}", kwh=3)}, "“{kwh} in {name}” cannot be filled in: KeyError: 'name'"),
        ({"advice": Text("{kwh:.0f}", kwh=np.ones(3))}, "{kwh}"),
        ({"summary": Text("{kwh}", kwh=np.nan)}, "is nan"),
        ({"loss": Loss(240 / 2, np.ones(3))}, "whole number"),
        ({"loss": Loss(0, np.array(["much"]))}, "ValueError"),
        ({"loss": Loss(240, np.full(3, 4000.0))}, "than the system can give"),  # Wh
        ({"lost_kwh": "12"}, "lost_kwh"),
        ({"lost_kwh": 1e300}, "lost_kwh"),
        ({"component": 1}, "component"),
        ({"cause": "x" * 201}, "cause"),
        ({"start": None}, "needs a start"),
        ({"start": datetime(2023, 5, 1)}, "time zone"),  # noqa: DTZ001
    ],
)
def test_one_that_returns_nonsense_after_a_sound_finding_and_a_note(changes, message):
    def run(data):
        data.note(Text("All is well."))
        return [finding(data), finding(data, **changes)]

    assert_named_and_harmless(with_detector(run), message)


@pytest.mark.parametrize("name", ["measured", "data_coverage", "healthy", "explained"])
def test_one_that_asks_numpy_to_let_it_write(name):
    analysis = with_detector(lambda data: getattr(data.subsystems[0], name).setflags(write=True) or [])
    assert_named_and_harmless(analysis, "WRITEABLE")


def test_a_negative_loss_counts_as_none():
    assert with_detector(lambda data: [finding(data, lost_kwh=-5)]).findings[0].lost_kwh == 0


def test_one_that_leaves_a_note_or_a_rate_that_cannot_be_shown():
    assert_named_and_harmless(with_detector(lambda data: data.note(Text("{a} {b}", a=1)) or []), "KeyError")
    rate = Degradation(pct_per_year=np.nan, low=0, high=0)
    assert_named_and_harmless(with_detector(lambda data: setattr(data, "degradation", rate) or []), "finite")


def test_what_it_rearranges_in_its_own_copy_stays_there():
    def run(data):
        data.subsystems[1].measured = data.subsystems[0].measured
        data.subsystems[0].comparisons.clear()
        data.subsystems[0].healthy.shape = data.sun.up.shape = (-1,)
        data.findings.append("nonsense")
        data.settings["hot_spot"]["most_wind"] = -1
        data.subsystems = ()
        np.seterr(all="raise")
        return []

    analysis = with_detector(run)
    assert (analysis.failures, outcome(analysis)) == ((), without_it())
    assert [one.kind for one in analysis.findings] == ["outage"]


def test_numpys_numbers_in_a_finding_become_plain_ones():
    summary = Text("{days} days", days=np.int64(3))
    (found, _) = with_detector(lambda data: [finding(data, summary=summary, lost_kwh=np.float32(2))]).findings
    assert (type(found.summary.values["days"]), type(found.lost_kwh)) == (int, float)
