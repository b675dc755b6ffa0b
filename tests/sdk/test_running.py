import json
import multiprocessing
import os
import threading
import time
from datetime import date
from types import SimpleNamespace

import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, analyse
from pvops.cli import main
from pvops.sdk import Detector, InputError, hookimpl
from pvops.sdk.host.plugins import load_plugins
from pvops.sdk.host.rendering import pack, unpack
from pvops.sdk.host.running import ModelFailed, find_model
from tests.sdk import strangers


def having(**changes):
    return load_plugins({"stranger": strangers.plugin(strangers.model(**changes))})


def run_model(name, values=None, *, plugins, **options):
    return find_model(name, plugins).run(values or {}, **options).result


def test_values_count_before_the_example_and_that_before_the_defaults():
    def income(values, **options):
        return run_model("income", values, plugins=having(), **options).values["income"]

    assert (income({}), income({}, example=True), income({"kwp": 2}, example=True)) == (15, 30, 3)


def test_a_result_is_kept_whole_as_json():
    result = run_model("income", plugins=having())
    assert unpack(json.loads(json.dumps(pack(result)))) == result


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"kwp": 0}, "kwp: Enter a number, above 0 and at most 1000."),
        ({"kwp": float("nan")}, "kwp: Enter a number"),
        ({"kwp": True}, "kwp: Enter a number"),
        ({"roof": "dome"}, "roof: Choose one of flat, gable."),
        ({"loads": [1]}, "loads: Enter a list of 2 or more numbers."),
        ({"size": 1}, "size: There is no such parameter"),
    ],
)
def test_a_bad_value_names_the_field_and_its_range(values, message):
    with pytest.raises(InputError, match=message):
        run_model("income", values, plugins=having())


@pytest.mark.parametrize("reason", strangers.BROKEN)
def test_a_broken_model_is_named_with_the_reason(reason):
    with pytest.raises(ModelFailed, match=f"income of the plugin stranger failed.*{reason}"):
        run_model("income", plugins=having(**strangers.BROKEN[reason]))


def test_a_model_that_takes_too_long_is_really_gone():
    def hangs(given, context):
        context.progress(os.getpid(), 0)
        time.sleep(600)

    pids = []
    with pytest.raises(ModelFailed):
        find_model("income", having(run=hangs, seconds=0.5)).run({}, progress=lambda pid, _: pids.append(pid))
    with pytest.raises(ProcessLookupError):
        os.kill(pids[0], 0)


def test_a_daemonic_worker_can_run_a_model():
    plugins = having()
    worker = multiprocessing.get_context("fork").Process(
        target=lambda: run_model("income", plugins=plugins), daemon=True
    )
    worker.start()
    worker.join()
    assert worker.exitcode == 0


def test_an_import_that_never_ends_is_left_behind(monkeypatch):
    load_plugins()
    monkeypatch.setattr("pvops.sdk.host.plugins.LOAD_SECONDS", 0.05)
    released = threading.Event()
    stuck = load_plugins({"stuck": SimpleNamespace(pvops_detectors=hookimpl(lambda: released.wait() and []))})
    released.set()
    assert [one.name for one in stuck.installed if "did not load" in one.error] == ["stuck"]


def test_a_detector_that_hangs_is_stopped_and_then_left_out():
    calls = []
    hangs = Detector("hangs", lambda data: calls.append(1) or time.sleep(600), seconds=0.05)
    plugins = load_plugins({"sleeper": SimpleNamespace(pvops_detectors=hookimpl(lambda: [hangs]))})
    run = sim.simulate(sim.Plant(system=sim.roof()), date(2023, 5, 1), 60, [sim.Outage(start=date(2023, 6, 20))])
    for _ in range(4):
        analysis = analyse(AnalysisInput(system=run.system, series=run.readings), plugins)
        assert [one.plugin for one in analysis.failures] == ["sleeper"]
        assert [one.kind for one in analysis.findings] == ["outage"]
    assert len(calls) == 3


@pytest.fixture
def command(monkeypatch, capsys):
    monkeypatch.setattr("pvops.cli.model.find_model", lambda name: find_model(name, having()))
    return lambda *arguments: (main(["model", *arguments]), *capsys.readouterr())


def test_the_command_takes_plain_values_json_and_a_file(command, tmp_path):
    (tmp_path / "loads.csv").write_text("hour;loads\n0;1,5\n1;2,5\n")
    settings = ["roof=gable", "grant=false", "start=2030-01-02", f"loads={tmp_path}/loads.csv"]
    status, out, _ = command("income", "--example", "--json", *(f"--set={one}" for one in settings))
    answer = json.loads(out)
    assert (status, answer["model"], answer["figures"]) == (0, "income", {"income": 30, "irr": None})
    assert [answer["inputs"][name] for name in ("roof", "grant", "start")] == ["gable", False, "2030-01-02"]
    assert [row["load"] for row in answer["tables"]["loads"]] == [1.5, 2.5]
    assert "Return: It never pays" in command("income")[1]
    assert "above 0 and at most 1000. Default 10; in the example 20." in command("income", "--list")[1]


def test_the_command_refuses_bad_input_with_status_2(command, tmp_path):
    (tmp_path / "gap.csv").write_text("loads\n1\n\n3\n")
    for arguments, cause in [
        (["income", "--set", "kwp=-1"], "kwp: Enter a number"),
        (["income", "--set", "kwp"], "KEY=VALUE"),
        (["income", "--set", f"loads={tmp_path}/gap.csv"], "row 3"),
        (["outgo"], "no model “outgo”"),
    ]:
        status, out, error = command(*arguments)
        assert (status, out, cause in error) == (2, "", True), error
