import numpy as np
import pytest

from pvops.sdk.testing import run_model
from pvops_module_failures import zones
from tests.plugins.made_records import hours, records, table

DAYS = np.arange(365)


@pytest.mark.parametrize(
    ("values", "risk"), [({}, 1), ({"snow_density_kg_per_m3": 300}, 0), ({"min_temperature_c": -20}, 0)]
)
def test_only_a_heavy_load_after_deep_cold_calls_for_an_inspection(values, risk):
    result = run_model("snow-load", values, example=True)
    assert result.values["crack_risk"] == risk
    assert bool(result.proposal) == risk


def test_the_published_limit_is_a_metre_of_snow_at_367_kg():
    values = run_model("snow-load", {"snow_density_kg_per_m3": 367.1}, example=True).values
    assert (values["load_pa"], values["critical_depth_cm"]) == pytest.approx((3600, 100), abs=0.1)


@pytest.mark.parametrize(("cold_day", "risk"), [(10, 1), (50, 0)])
def test_measured_snow_counts_only_after_the_cold(cold_day, risk):
    weather = hours(temp_air=np.where(cold_day == DAYS, -26, 0), snow_depth=np.where(DAYS == 30, 120, 5))
    assert run_model("snow-load", records=records(hours=weather)).values["crack_risk"] == risk


def test_a_system_without_snow_data_is_told_so_and_gets_no_inspection():
    result = run_model("snow-load", records=records(hours=hours(temp_air=-30)))
    assert "lack snow depth" in str(result.notes[0])
    assert result.proposal is None


@pytest.mark.parametrize(("mean", "swing", "zone"), [(26, 3, "A"), (11, 7, "C"), (5, 10, "D"), (-4, 10, "E")])
def test_the_zone_follows_the_sites_temperatures(mean, swing, zone):
    known = records(hours=hours(temp_air=mean - swing * np.cos(DAYS / 58.1)))
    assert zones.fill(known)["climate_zone"] == zone


def test_each_zone_leads_with_its_own_kinds():
    def leading(zone):
        rows = table(run_model("module-failures", {"climate_zone": zone}), "kinds")
        assert sum(row["share_pct"] for row in rows) == pytest.approx(100)
        return {str(row["kind"]) for row in rows if row["share_pct"] == rows[0]["share_pct"]}

    assert leading("D") == {"Damage from hail or snow", "Cracked cells", "Hot spots"}
    assert leading("B") == {"Cracked cells"}


def test_a_park_replaces_its_modules_in_batches():
    values = run_model("module-failures", {"kwp": 40_000, "years": 1}).values
    assert values["expected_failures"] == pytest.approx(100)
    assert values["cost_per_year"] == pytest.approx(2 * 2500 + 100 * 2000)
