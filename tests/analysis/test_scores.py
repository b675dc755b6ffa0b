import subprocess
import sys

import pytest

from benchmarks import detection

pytestmark = pytest.mark.slow

REQUIRED = (
    "known=0.9,recall=0.95,recall_outage=1,false_alarms=0.2,suspected_alarms=0.5,data_alarms=0.5,side_alarms=0.1,"
    "delay_days=3,known_delay_days=1,lost_error=0.1,degradation_error=0.4,degradation_error_no_weather=0.8,"
    "slope_error=0.15"
)


@pytest.mark.parametrize(
    ("scorer", "cases", "required"),
    [
        ("score.py", "", REQUIRED),
        ("score.py", "hard", "known=0.9,false_alarms=0.1,suspected_alarms=0.3"),
        ("ladder.py", "", "found=0.92,inversions=0"),
    ],
    ids=["field", "hard", "ladder"],
)
def test_the_scores_on_measured_data(shared, scorer, cases, required):
    command = [sys.executable, "-B", shared / "field" / scorer, "--pvops", f"{sys.executable} -m pvops.cli"]
    options = ["--cases", shared / "field" / cases, "--require", required]
    done = subprocess.run([*command, *options], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("weather", detection.WEATHERS)
def test_healthy_simulated_roofs_are_quiet_and_their_degradation_lies_in_the_interval(weather):
    score = detection.score(list(detection.runs(60, 3)), weather)
    assert score.alarms["firm"] / score.years <= 0.2
    assert score.alarms["suspected"] / score.years <= 0.5
    assert score.alarms["data"] / score.years <= 0.5
    assert len(score.covered) >= 30
    assert sum(score.covered) / len(score.covered) >= 0.88  # 95 % less two standard errors of so few roofs


# Of ten roofs, how many may be missed. Without weather, a small or short loss cannot be told from cloud.
MAY_MISS = {
    ("70 % for three days", "sensor"): 1,  # in a cold May at 67° N, which passes for snow
    ("step of 20 %", "none"): 2,
    ("70 % for ten days", "none"): 2,
    ("70 % for three days", "none"): 10,
    ("grid meter: outage", "service"): 1,  # a small roof on a house that seldom has a surplus
    ("grid meter: outage", "none"): 1,
    **{("wrong clock", weather): 1 for weather in detection.WEATHERS},  # the midnight sun has no dawn
}


@pytest.mark.parametrize("fault", [*detection.FAULTS, *detection.BEHIND_A_METER])
def test_simulated_faults_are_found_from_58_to_70_degrees_north_in_every_kind_of_weather(fault):
    faults, changes = detection.rows()[fault]
    simulated = list(detection.runs(10, 3, faults, **changes))
    for weather in detection.WEATHERS:
        score = detection.score(simulated, weather)
        assert score.found.count(False) <= MAY_MISS.get((fault, weather), 0), weather
        assert score.alarms["firm"] / score.years <= 0.2, weather
