from datetime import date, timedelta

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.formats import read_file
from pvops.solar.series import Quantity
from pvops_soiling.teeth import Tooth, is_dirt, teeth
from pvops_soiling.thresholds import THRESHOLDS
from tests.analysis.roofs import analysed, kinds, lasting, run_of

APRIL, SOUTH = date(2023, 4, 20), {"latitude": 45}
DAYS = np.arange(150)
NEVER = np.zeros(150, dtype=bool)


def found(residual):
    return list(teeth(residual, np.full(150, 0.01), np.full(150, 0.05), NEVER, THRESHOLDS))


def test_a_straight_decline_and_a_jump_back_is_a_tooth():
    (tooth,) = found(np.where(DAYS < 100, -0.002 * (DAYS - 40).clip(min=0), 0))
    assert (tooth.first, tooth.last, tooth.depth) == (40, 100, pytest.approx(0.12))


@pytest.mark.parametrize("drift", [0, 0.0005])
@pytest.mark.parametrize("depth", [0.06, 0.2, 0.6])
def test_a_step_is_no_tooth_even_on_a_drift(depth, drift):
    assert found(np.where(DAYS < 100, -depth * (DAYS >= 60) - drift * DAYS, 0)) == []


def test_rain_that_restores_nothing_speaks_against_dirt():
    rain = np.zeros(150)
    assert is_dirt(Tooth(40, 100, 0.002), [], rain, NEVER, THRESHOLDS)
    rain[85] = 12
    assert not is_dirt(Tooth(40, 100, 0.002), [], rain, NEVER, THRESHOLDS)


def test_a_decline_that_goes_on_needs_a_dry_spell_or_a_like_one_before():
    lasting_one, unknown = Tooth(100, 150, 0.002), np.full(150, np.nan)
    assert not is_dirt(lasting_one, [], unknown, NEVER, THRESHOLDS)
    assert is_dirt(lasting_one, [], np.zeros(150), NEVER, THRESHOLDS)
    assert is_dirt(lasting_one, [Tooth(10, 60, 0.003)], unknown, NEVER, THRESHOLDS)


@pytest.mark.parametrize(
    ("days", "rate", "weather"),
    [
        (40, 0.002, "sensor"),
        (40, 0.006, "sensor"),
        (120, 0.004, "sensor"),
        (120, 0.002, "service"),
        (120, 0.004, "none"),
    ],
)
def test_dirt_is_reported_once_with_its_cost(days, rate, weather):
    run = run_of(sim.Soiling(**lasting(days, APRIL), rate=rate), roof=SOUTH)
    (finding,) = analysed(run, weather).findings
    assert finding.kind == "soiling"
    assert finding.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.25)
    assert abs(finding.end - run.truth[0].end) <= timedelta(7)


def test_dirt_that_still_gathers_says_what_a_month_costs():
    run = run_of(sim.Soiling(start=APRIL, rate=0.003), days=570, roof=SOUTH)
    (finding,) = analysed(run, service_weather=run.service).findings
    monthly = run.healthy_kwh[-30:].sum() * (1 - 0.997**96)
    assert (finding.kind, finding.end) == ("soiling", None)
    assert float(str(finding.summary).split("about ")[1].split()[0]) == pytest.approx(monthly, rel=0.15)


@pytest.mark.parametrize("rates", [(0.002, 0.002, 0.002), (0.001, 0.002, 0.003)])
def test_dirt_that_comes_each_summer_is_no_degradation(rates):
    summers = (sim.Soiling(**lasting(130, date(2022 + n, 5, 1)), rate=rates[n], washed=True) for n in range(3))
    analysis = analysed(run_of(*summers, days=1100, roof=SOUTH))
    assert set(kinds(analysis)) == {"soiling"}
    assert analysis.degradation.low <= -0.4 <= analysis.degradation.high


@pytest.mark.slow
@pytest.mark.parametrize("weather", ["sensor", "service", "none"])
@pytest.mark.parametrize("share", [0.05, 0.1, 0.2, 0.5])
@pytest.mark.parametrize("days", [20, 60, 150])
def test_a_step_loss_is_never_soiling(days, share, weather):
    assert "soiling" not in kinds(
        analysed(run_of(sim.StepLoss(**lasting(days, APRIL), share=share), roof=SOUTH), weather)
    )


@pytest.mark.parametrize("heading", ["precipitation_mm", "Rainfall (mm)", "precipitation"])
def test_rain_is_read_in_millimetres(heading):
    table = f"start,{heading}\n2024-06-01T10:00:00Z,1.5\n2024-06-01T11:00:00Z,0\n"
    (rain,) = read_file(table.encode(), "weather.csv", timezone="UTC").series
    assert (rain.quantity, rain.values.tolist()) == (Quantity.PRECIPITATION, [1.5, 0])


def test_a_frosty_morning_during_the_decline_does_not_hide_it():
    run = run_of(
        sim.Soiling(start=date(2024, 4, 1), end=date(2024, 6, 5), rate=0.005),
        first=date(2023, 1, 1),
        days=540,
        seed=1,
        weather_seed=3,
    )
    assert kinds(analysed(run)) == ["soiling"]
