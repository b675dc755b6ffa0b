import json
import subprocess
import sys
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from pvops import simulation as sim
from pvops.cli import main
from pvops.sdk.host import plugins
from tests.servers import environment

SYSTEM = """
name = "Barn roof"
latitude = 59.9
longitude = 10.8
timezone = "Europe/Oslo"
[[inverters]]
name = "inv1"
[[inverters.arrays]]
name = "south"
kwp = 9.6
tilt = 30
azimuth = 180
"""
OUTAGE = sim.Outage(start=date(2024, 7, 10), end=date(2024, 7, 20), component="inv1")
RUN = sim.simulate(sim.Plant(system=sim.roof(), snow=False), date(2024, 4, 1), 150, [OUTAGE])
PRODUCTION = RUN.readings[0]


def write(name, column, series):
    start = pd.to_datetime(series.start, unit="s", utc=True).strftime("%Y-%m-%dT%H:%M:%S+00:00")
    pd.DataFrame({"start": start, column: series.values}).to_csv(name, index=False)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("system.toml").write_text(SYSTEM)
    Path("thermal.csv").write_text("time,module,pattern,delta_t_k\n2024-08-01T12:00,A3,cell,25\n")
    write("readings.csv", "production_kwh:inv1", PRODUCTION)
    write("weather.csv", "ghi", RUN.sensor[0])


def check(capsys, *words):
    assert main(["check", "system.toml", *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(("given", "basis"), [("sensor", "sensor"), ("service", "weather_service")])
def test_an_outage_is_reported_with_its_time_basis_and_cost(capsys, given, basis):
    result = check(capsys, "readings.csv", "--weather", "weather.csv", "--weather-basis", given)
    (finding,) = result["findings"]
    assert (finding["kind"], finding["component"], finding["basis"]) == ("outage", "inv1", basis)
    assert (finding["start"][:10], finding["start"][-6:]) == ("2024-07-10", "+02:00")
    assert finding["lost_kwh"] == pytest.approx(RUN.truth[0].lost_kwh, rel=0.1)
    assert result["measured_kwh"] == pytest.approx(PRODUCTION.values.sum(), rel=1e-3)
    assert (result["degradation"], result["plugin_failures"]) == (None, [])


def test_files_that_overlap_count_each_hour_once(capsys):
    write("early.csv", "production_kwh:inv1", PRODUCTION[:2500])
    write("late.csv", "production_kwh:inv1", PRODUCTION[1500:])
    assert check(capsys, "late.csv", "early.csv") == check(capsys, "readings.csv")


def test_an_inspection_is_judged_by_the_given_settings(capsys):
    def hot_spots(*words):
        found = check(capsys, "readings.csv", "--inspection", "thermal.csv", *words)["findings"]
        return [one["confidence"] for one in found if one["kind"] == "hot_spot"]

    Path("rules.toml").write_text("[hot_spot.cell]\nthermal_k = 30\n")
    assert hot_spots() == ["confirmed"]
    assert hot_spots("--settings", "rules.toml") == []


def test_an_inspection_needs_neither_readings_nor_a_location(capsys):
    Path("system.toml").write_text(SYSTEM.replace("latitude = 59.9\nlongitude = 10.8\n", ""))
    answer = check(capsys, "--inspection", "thermal.csv", "--report", "roof.html")
    assert [(one["kind"], one["start"][:10]) for one in answer["findings"]] == [("hot_spot", "2024-08-01")]
    assert answer["measured_kwh"] is None
    assert "module A3" in Path("roof.html").read_text()
    assert main(["check", "system.toml", "--inspection", "thermal.csv"]) == 0
    assert "module A3" in capsys.readouterr().out


def test_readings_may_follow_an_option(capsys):
    assert check(capsys, "--inspection", "thermal.csv", "readings.csv")["measured_kwh"] > 0


def test_plain_output_and_the_report_tell_the_finding(capsys):
    assert main(["check", "system.toml", "readings.csv", "--weather", "weather.csv", "--report", "roof.html"]) == 0
    assert "Outage, inv1, 2024-07-10 to 2024-07-" in capsys.readouterr().out
    assert "Barn roof" in Path("roof.html").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("system.toml absent.csv", "absent.csv"),
        ("readings.csv system.toml", "readings.csv"),
        ("system.toml", "--inspection"),
        ("system.toml weather.csv", "only weather"),
        ("system.toml other.csv", "inv7"),
        ("system.toml readings.csv --weather readings.csv", "no weather"),
        ("system.toml readings.csv --inspection weather.csv", "weather.csv"),
        ("system.toml readings.csv --settings weather.csv", "not valid TOML"),
        ("system.toml readings.csv --report readings.csv", "overwrite"),
    ],
)
def test_bad_input_is_one_message_and_status_2(capsys, words, cause):
    write("other.csv", "production_kwh:inv7", PRODUCTION[:48])
    assert main(["check", *words.split(), "--json"]) == 2
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert cause in err


@pytest.mark.slow
def test_check_needs_no_database_and_leaves_no_files(tmp_path):
    before = set(tmp_path.iterdir())
    code = "import sys; from pvops.cli import main; sys.exit(main() or 'pvops.settings' in sys.modules)"
    subprocess.run([sys.executable, "-c", code, "check", "system.toml", "readings.csv"], env=environment(), check=True)
    assert set(tmp_path.iterdir()) == before


def test_plugins_are_listed_with_what_they_add(capsys, monkeypatch):
    monkeypatch.setenv("PVOPS_DISABLED_PLUGINS", "snow")
    assert main(["plugins", "--json"]) == 0
    listed = {one["name"]: one for one in json.loads(capsys.readouterr().out)["plugins"]}
    assert "outage" in listed["outage"]["adds"]["detectors"]
    assert listed["outage"]["version"]
    assert (listed["snow"]["disabled"], listed["snow"]["adds"]) == (True, {})


def test_a_broken_plugin_is_listed_with_its_error(capsys, monkeypatch):
    broken = plugins.Plugins((plugins.Installed("odd", "1.0", error="ImportError: no such thing"),))
    monkeypatch.setattr("pvops.cli.plugins.load_plugins", lambda: broken)
    assert main(["plugins"]) == 0
    assert capsys.readouterr().out == "odd 1.0\n    Could not be loaded: ImportError: no such thing\n"


def test_prices_turn_stops_into_curtailment(capsys):
    run = sim.simulate(RUN.plant, date(2024, 4, 1), 150, [sim.NegativePrices(start=date(2024, 4, 1))])
    write("off.csv", "production_kwh", run.readings[0])
    write("prices.csv", "Price (EUR/kWh)", run.prices)
    assert main(["check", "system.toml", "off.csv", "--prices", "prices.csv", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["findings"], list(result["losses_kwh"])) == ([], ["curtailment"])
