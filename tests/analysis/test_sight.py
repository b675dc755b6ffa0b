"""Finding nothing is an all-clear only if the readings could have shown trouble."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest

from pvops.analysis import AnalysisInput, analyse
from pvops.analysis.result import PluginFailure
from pvops.analysis.urgency import conclusion
from pvops.sdk.host.plugins import Plugins
from pvops.simulation import Plant, roof, simulate
from pvops.solar.series import Quantity, Series

TWINS = roof(inverters=2)


@cache
def summer():
    return simulate(Plant(system=TWINS, seed=1), date(2025, 5, 1), days=60).readings


def analysed(readings, system=TWINS, **more):
    return analyse(AnalysisInput(system=system, series=readings, **more), Plugins(()))


def totals(series, hours):
    return Series(
        series.quantity,
        series.component,
        series.start[::hours],
        series.end[hours - 1 :: hours],
        np.add.reduceat(series.values, np.arange(0, len(series), hours)),
    )


@pytest.mark.parametrize("hours", [1, 24])
def test_two_summer_months_show_the_system_for_a_fortnight(hours):
    analysis = analysed([totals(one, hours) for one in summer()])
    sight = analysis.sight
    assert (sight.blind, sight.partial, sight.current_until - sight.read_until) == (None, None, timedelta(14))
    assert "where the readings end, they show nothing" in str(conclusion(analysis, "Europe/Oslo"))
    crashed = replace(analysis, failures=(PluginFailure(plugin="outage", message="Broken"),))
    assert str(conclusion(crashed, "Europe/Oslo")).startswith("These readings cannot tell")


def test_a_daily_logger_speaks_for_a_day_and_a_quarter_and_a_night():
    sight = analysed(summer(), delivery={(Quantity.PRODUCTION, "inv2"): timedelta(1)}).sight
    assert sight.current_until - sight.read_until == timedelta(hours=50)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda first, second: [first[-72:], second[-72:]], "fewer than 14 days"),
        (lambda first, second: [first], "no readings from inv2"),
        (lambda first, second: [first, second[: 24 * 30]], "The readings of inv2 end on"),
        (
            lambda first, second: [first, replace(second, values=second.values * (second.start < second.start[-200]))],
            "inv2 has lately given too little",
        ),
    ],
)
def test_what_cannot_show_trouble_says_why(change, said):
    analysis = analysed(change(*summer()))
    assert said in str(analysis.sight.blind)
    assert str(conclusion(analysis, "Europe/Oslo")).startswith("These readings cannot tell")


def test_the_polar_night_shows_nothing():
    north = roof(latitude=69.65)
    readings = simulate(Plant(system=north, seed=1), date(2025, 9, 1), days=110).readings
    assert "dark season" in str(analysed(readings, north).sight.blind)


def test_an_inverter_that_was_removed_is_not_missed():
    gone = replace(TWINS, inverters=(TWINS.inverters[0], replace(TWINS.inverters[1], removed=date(2025, 5, 31))))
    sight = analysed([summer()[0], summer()[1][: 24 * 30]], gone).sight
    assert (sight.blind, sight.current_until - sight.read_until) == (None, timedelta(14))


def test_monthly_totals_and_a_grid_meter_show_only_some_trouble():
    monthly = analysed([totals(one, 24 * 30) for one in summer()]).sight
    assert "monthly totals" in str(monthly.partial)
    assert monthly.current_until - monthly.read_until == timedelta(44)
    exported = replace(summer()[0], quantity=Quantity.EXPORT, component=None)
    assert "grid meter" in str(analysed([exported]).sight.partial)


def test_an_inverter_that_is_no_longer_read_leaves_only_what_the_grid_meter_shows():
    exported = replace(summer()[0], quantity=Quantity.EXPORT, component=None)
    sight = analysed([exported, *(one[: 24 * 30] for one in summer())]).sight
    assert (sight.blind, bool(sight.partial)) == (None, True)
    assert analysed([exported, *(one[24 * 30 :] for one in summer())]).sight.partial is None
