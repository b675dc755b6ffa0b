from dataclasses import replace

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.solar.hourly import HourlyIndex
from pvops.solar.lumps import with_lumps_spread
from pvops.solar.series import DAY, Quantity, Series
from tests.analysis.roofs import JUNE, analysed, kinds, lasting, run_of, summed


def spread(*values):
    """Daily totals in even light, after twenty days of 10 kWh. Returns their days and kWh."""
    kwh = np.array([10.0] * 20 + list(values))
    start, times = DAY * np.arange(len(kwh)), HourlyIndex(0, len(kwh), "UTC")
    series = Series(Quantity.PRODUCTION, None, start, start + DAY, kwh)[np.isfinite(kwh)]
    result = with_lumps_spread(series, times, np.ones(times.shape))[20:]
    return list(zip((result.end - result.start) // DAY, result.values, strict=True))


@pytest.mark.parametrize("idle", [0, np.nan])
def test_a_lump_takes_in_the_zeros_or_the_silence_before_it(idle):
    assert spread(idle, idle, 28, 10) == [(3, 28), (1, 10)]


@pytest.mark.parametrize("values", [(0, 0, 12), (10, 28), (0, 900), (*[0] * 9, 20)])
def test_a_reading_that_does_not_match_the_idle_days_is_left_alone(values):
    assert spread(*values) == [(1, value) for value in values]


@pytest.mark.parametrize(
    ("hours", "silent", "weather"), [(1, True, "sensor"), (1, False, "none"), (24, False, "service")]
)
def test_energy_that_comes_in_a_lump_is_kept_and_was_no_outage(hours, silent, weather):
    run = run_of()
    series = summed(run.readings[0], hours)
    first = np.searchsorted(series.start, run.times.origin + DAY * run.times.day_of(JUNE))
    last, values = first + (5 * 24 + 10) // hours, series.values.copy()
    values[first:last], values[last] = np.nan if silent else 0, values[first : last + 1].sum()
    analysis = analysed(run, weather, readings=[replace(series, values=np.nan_to_num(values))[np.isfinite(values)]])
    assert kinds(analysis) == []
    assert analysis.measured_kwh == pytest.approx(series.values.sum())


def test_a_real_outage_is_not_taken_for_a_lump():
    run = run_of(sim.Outage(**lasting(2)))
    assert kinds(analysed(run, "none", readings=[summed(run.readings[0], 24)])) == ["outage"]
