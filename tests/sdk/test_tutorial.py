"""docs/plugins.md tells the truth."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from datetime import date
from importlib import import_module
from pathlib import Path

import pytest
from playwright.sync_api import expect

from pvops import sdk
from pvops import simulation as sim
from pvops.analysis import AnalysisInput, analyse
from pvops.sdk import hooks
from pvops.sdk.host.plugins import load_plugins
from tests.journeys import steps
from tests.servers import Pvops, wait_until

ROOT = Path(__file__).parents[2]
MANUAL, PACKAGE = (ROOT / "docs/plugins.md").read_text(), ROOT / "examples/pvops-tutorial"


def test_every_hook_is_documented_with_what_it_returns():
    specs = {name: spec for name, spec in vars(hooks).items() if name.startswith("pvops_")}
    returns = {name: spec.__annotations__["return"].__args__[0].__name__ for name, spec in specs.items()}
    assert dict(re.findall(r"^\| `(pvops_\w+)` \| `(\w+)` \|", MANUAL, re.MULTILINE)) == returns


def test_the_built_in_plugins_import_only_the_documented_modules():
    public = set(re.findall(r"`(pvops\.sdk\.\w+)`", "".join(re.findall(r"^\| `pvops\.sdk.*", MANUAL, re.MULTILINE))))
    used = set()
    for file in ROOT.glob("plugins/**/*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module == "pvops.sdk":
                used |= {f"pvops.sdk.{one.name}" for one in node.names if one.name not in sdk.__all__}
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("pvops.sdk."):
                used.add(node.module)
    assert used | {"pvops.sdk.testing"} == public


def test_the_tutorial_shows_the_files_of_its_package():
    shown = dict(re.findall(r"^`(\S+)`:\n\n```\w+\n(.*?)```", MANUAL, re.MULTILINE | re.DOTALL))
    files = [PACKAGE / "pyproject.toml", *PACKAGE.glob("pvops_tutorial/*.py"), *PACKAGE.glob("tests/*.py")]
    assert shown == {str(file.relative_to(PACKAGE)): file.read_text() for file in files}


def test_the_tutorials_detector_takes_late_starts_from_the_outage_detector(monkeypatch):
    monkeypatch.syspath_prepend(PACKAGE)
    damp = sim.Intermittent(start=date(2023, 6, 10), end=date(2023, 7, 10), share=0.6, until_hour=9)
    run = sim.simulate(sim.Plant(system=sim.roof()), date(2023, 4, 20), 120, [damp])
    evidence = AnalysisInput(system=run.system, series=run.readings + run.sensor)
    assert [one.kind for one in analyse(evidence).findings] == ["outage"]
    (found,) = analyse(evidence, load_plugins({"tutorial": import_module("pvops_tutorial")})).findings
    assert (found.kind, found.confidence) == ("late_start", "likely")
    assert found.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.15)


def test_the_tutorials_own_tests_pass_outside_this_checkout(tmp_path, site_packages):
    package = shutil.copytree(PACKAGE, tmp_path / "package")
    site_packages.install_tutorial(package)
    env = {name: value for name, value in os.environ.items() if not name.startswith(("DJANGO", "PYTEST"))}
    env |= {"PYTHONPATH": f"{site_packages.folder}{os.pathsep}{package}", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run([sys.executable, "-m", "pytest"], cwd=package, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.slow
def test_pip_install_is_all_it_takes(tmp_path, page):
    target = tmp_path / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, "--target", target, PACKAGE], check=True)
    with Pvops(tmp_path, "serve", PYTHONPATH=str(target)) as site:
        answer = json.loads(site.run("model", "washing", "--set", "kwp=40", "--json"))
        assert (answer["version"], answer["figures"]) == ("1.0.0", {"gain_per_year": pytest.approx(520)})
        assert "Fan" in site.run("model", "lifetime-cost", "--json")

        steps.create_administrator(page, site)
        page.goto(f"{site.url}/plugins/")
        expect(page.locator("#plugin-tutorial")).to_contain_text("fan-life")
        page.get_by_role("link", name="Models").click()
        page.get_by_role("link", name="Washing").click()
        page.get_by_label("Size (kWp)").fill("40")
        page.get_by_role("button", name="Calculate").click()
        expect(page.locator("#answer")).to_have_text("Washes a year that pay best: 2.")

        csrf = {one["name"]: one["value"] for one in page.context.cookies() if "csrf" in one["name"]}
        started = page.request.post(
            f"{site.url}/api/v1/models/fan-life/run/",
            data={"values": {"mean_life": 5}},
            headers={"X-CSRFToken": next(iter(csrf.values()))},
        )
        assert started.status == 202, started.text()
        wait_until(lambda: page.request.get(started.headers["location"]).json()["status"] == "done", "the run")
        figures = page.request.get(started.headers["location"]).json()["result"]["figures"]
        assert figures == {"risk_pct": pytest.approx(63.21, abs=0.01)}
