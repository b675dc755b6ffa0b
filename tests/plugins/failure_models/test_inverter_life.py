import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pvops.sdk import InputError, InverterLife
from pvops.sdk.testing import run_model
from pvops_inverter_life.fitting import fit, refit
from pvops_inverter_life.temperature import rate_at
from pvops_inverter_life.weibull import Weibull
from tests.plugins.made_records import hours, records, table


def life(age, failed=False, entered=0.0, model="A"):
    return InverterLife(name="inv", model=model, entered=entered, age=age, failed=failed, in_service=not failed)


def fleet(median, shape, count, seed=0, model="A"):
    """Watched for six years from an age of up to twelve. Those that failed before then are never seen."""
    generator = np.random.default_rng(seed)
    ends = stats.weibull_min.rvs(shape, scale=median / math.log(2) ** (1 / shape), size=count, random_state=generator)
    pairs = zip(ends, generator.uniform(0, 12, count), strict=True)
    return [life(min(end, first + 6), end < first + 6, first, model) for end, first in pairs if end > first]


def test_the_published_case():
    values = run_model("inverter-life", example=True).values
    assert values["failure_probability_pct"] == pytest.approx(50)
    assert values["expected_replacements"] == pytest.approx(1.68, abs=0.005)
    assert values["median_life_low_years"] is None


def test_without_wear_replacements_are_time_over_mean_life():
    curve = Weibull(7, 1)
    assert curve.renewals(30)[1][-1] == pytest.approx(30 / curve.mean, rel=1e-4)
    assert curve.replacements([0, 3, 20], 5) == pytest.approx([3 / curve.mean] * 5, rel=1e-3)


@pytest.mark.parametrize("shape", [0.7, 2, 5])
def test_replacements_approach_the_renewal_theorem(shape):
    curve = Weibull(2, shape)
    spread = math.gamma(1 + 2 / shape) / math.gamma(1 + 1 / shape) ** 2
    assert curve.renewals(100)[1][-1] == pytest.approx(100 / curve.mean + spread / 2 - 1, rel=1e-3)


def test_a_fit_recovers_a_censored_fleet_that_entered_late():
    found = fit(fleet(10, 2.2, 4000))
    assert (found.life.median, found.life.shape) == pytest.approx((10, 2.2), rel=0.05)


def test_the_intervals_hold_the_truth_about_95_times_in_100():
    fits = [fit(fleet(10, 2.2, 200, seed)) for seed in range(100)]
    assert 90 <= sum(one.median_range[0] < 10 < one.median_range[1] for one in fits) <= 99
    assert 90 <= sum(one.shape_range[0] < 2.2 < one.shape_range[1] for one in fits) <= 99


def test_the_fit_agrees_with_scipy_on_the_time_to_each_sites_first_inverter_ticket(shared):
    path = shared / "samples/tickets/example_om_survival_analysis_data.csv.gz"
    tickets = pd.read_csv(path, parse_dates=["COD", "EventStart"])
    tickets["age"] = (tickets.EventStart - tickets.COD) / pd.Timedelta(days=365.25)
    tickets = tickets[tickets.age > 1 / 365]
    first = tickets[tickets.Asset == "Inverter"].groupby("randid").age.min()
    quiet = tickets.groupby("randid").age.max().drop(first.index)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(uncensored=first, right=quiet), floc=0)

    lists = {"fleet_ages": [*first, *quiet], "fleet_failed": [1] * len(first) + [0] * len(quiet)}
    values = run_model("inverter-life", lists).values
    assert min(len(first), len(quiet)) > 50
    assert values["weibull_shape"] == pytest.approx(shape, rel=1e-4)
    assert values["median_life_years"] == pytest.approx(stats.weibull_min.median(shape, scale=scale), rel=1e-4)


def test_little_evidence_moves_the_life_a_little():
    assert refit([life(2)] * 5) is None
    assert 11 < refit([life(0, True), *[life(6)] * 40]).life.median < 30
    assert refit([life(15)] * 40).life.median > 20
    assert refit([life(5, True)] * 12).blended


def test_a_model_with_enough_failures_gets_its_own_life():
    own = [life(8, model="Weak"), life(7, model="Sound"), life(1, model="Rare")]
    known = records(inverters=own, fleet_inverters=fleet(7, 3, 600, model="Weak") + fleet(18, 3, 600, 1, "Sound") + own)
    result = run_model("inverter-life", records=known)
    assert result.values["median_life_low_years"] < 7 < result.values["median_life_high_years"]
    assert [str(row["model"]) for row in table(result, "fits")] == ["All", "Sound", "Weak"]
    weak, sound, _ = table(result, "inverters")
    assert weak["horizon_pct"] == pytest.approx(result.values["failure_probability_pct"], abs=0.2)
    assert weak["next_year_pct"] > 5 * sound["next_year_pct"]

    typed = run_model("inverter-life", {"median_life_years": 30, "weibull_shape": 1}, records=known)
    working = sum(one.in_service for one in known.fleet_inverters)
    assert typed.values["fleet_replacements_next_year"] == pytest.approx(working * math.log(2) / 30, rel=1e-3)


def test_lists_that_do_not_match_are_refused():
    with pytest.raises(InputError, match="fleet_failed"):
        run_model("inverter-life", {"fleet_ages": [1, 2], "fleet_failed": [1]})
    with pytest.raises(InputError, match="fleet_entered: number 1"):
        run_model("inverter-life", {"fleet_ages": [1], "fleet_failed": [1], "fleet_entered": [2]})


def test_trondheim_is_kinder_than_manchester_as_published():
    result = run_model("inverter-temperature", example=True)
    assert result.values["failures_per_million_hours"] == pytest.approx(43.7223, abs=1e-4)
    assert result.values["life_ratio"] == pytest.approx(1.1605, abs=1e-3)
    assert "Only the ratio" in str(result.notes[0])


def test_the_rates_logarithm_is_interpolated_and_extended():
    expected = [30.73**2 / 31.46, (36.19 * 37.09) ** 0.5, 79.65**2 / 77.40]
    assert rate_at(np.array([-8, 0.5, 31])) == pytest.approx(expected)


def test_the_sites_own_temperatures_are_used_once_they_cover_the_year():
    def rate(celsius):
        known = records(hours=hours(temp_air=celsius))
        return run_model("inverter-temperature", {"warming_c": 5}, records=known).values["failures_per_million_hours"]

    assert rate(15) == pytest.approx(60.62)
    assert rate(np.where(np.arange(365) < 200, 15, np.nan)) == rate(np.nan) < 55


def test_an_unknown_age_is_not_silently_taken_for_new():
    assert "not on record" in str(run_model("inverter-life", records=records()).notes[0])
    assert "not on record" not in str(run_model("inverter-life", {"age_years": 9}, records=records()).notes[0])
