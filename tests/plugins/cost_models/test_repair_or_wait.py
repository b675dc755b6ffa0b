from datetime import date, timedelta
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.sdk import Context, InputError, Trouble
from pvops.sdk.host.checking import checked
from pvops.sdk.testing import run_model
from pvops_repair import Inputs, fill, run, season
from pvops_repair.inputs import Kind
from tests.plugins.made_records import hours, records

NOVEMBER, APRIL = date(2025, 11, 15), date(2026, 4, 10)
# 10 kroner lost a day, on average in every month, so that each answer can be worked out by hand.
LEVEL = {"latitude": 0, "monthly_kwh": (20 * season.MONTH_DAYS).tolist(), "discount_rate_pct": 0}


def ask(**values):
    return checked(run(Inputs(**{"latitude": 69.65, "date": APRIL} | values), Context()))


def after(days):
    return APRIL + timedelta(days)


def test_a_dead_string_in_tromso_can_wait_in_november_but_not_in_april():
    winter, spring = ask(date=NOVEMBER), ask()
    assert date(2026, 2, 1) < winter.fix_by < date(2026, 4, 1)
    assert str(winter.headline).startswith("It can wait")
    assert spring.fix_by < after(14)
    assert str(spring.headline).startswith("Do not wait")


def test_a_small_loss_that_has_waited_is_not_called_urgent_by_its_next_month():
    result = ask(lost_share_pct=5, since=date(APRIL.year, 3, 1), date=date(APRIL.year, 8, 15), repair_cost=0)
    assert result.values["days_to_fix"] == 0 and result.values["loss_next_30_days"] < 125
    assert str(result.headline).startswith("It has waited long enough")
    assert f"{result.values['loss_next_year']:,.0f}" in str(result.headline)


def test_the_seasons_are_reversed_in_the_south():
    assert ask(latitude=-69.65, date=NOVEMBER).values["days_to_fix"] < 14
    assert ask(latitude=-69.65, date=date(2026, 5, 15)).values["days_to_fix"] > 75


def test_the_estimated_seasons_are_close_to_those_published_for_trondheim():
    published = np.array([876, 3010, 7292, 10228, 12497, 12084, 11835, 9668, 6377, 3300, 1066, 443])
    shares = np.bincount(season.MONTH_OF_DAY, season.daily_shares(63.4, 30, None))
    assert shares == pytest.approx(published / published.sum(), abs=0.02)


def test_the_date_is_when_the_accepted_loss_is_used_up():
    result = ask(**LEVEL, visit_cost=2500, repair_cost=505, patience_pct=5)
    assert result.fix_by == after(12)
    assert ask(**LEVEL, date=date(2026, 6, 1)).values["loss_next_30_days"] == pytest.approx(300)
    assert result.values["payback_days"] == pytest.approx(300, abs=2)


def test_the_date_stands_still_when_judged_each_night():
    assert {ask(date=NOVEMBER + timedelta(n), since=NOVEMBER).fix_by for n in (0, 20, 80)} == {
        ask(date=NOVEMBER).fix_by
    }
    assert ask(since=after(-60)).fix_by == APRIL


def test_what_was_lost_in_autumn_does_not_hurry_a_repair_in_the_dark():
    assert ask(date=NOVEMBER, since=date(2025, 8, 1)).fix_by > date(2026, 2, 1)


def test_it_waits_for_a_planned_visit_only_while_that_loses_less_than_a_trip_costs():
    assert ask(**LEVEL, next_visit=after(240)).fix_by == after(240)
    assert ask(**LEVEL, next_visit=after(260)).fix_by == after(12)
    assert ask(**LEVEL, next_visit=after(-1)).values["cost_at_planned_visit"] is None


def test_it_is_fixed_before_the_warranty_ends():
    assert ask(date=NOVEMBER, warranty_until=date(2025, 12, 31)).fix_by == date(2025, 12, 17)
    assert ask(**LEVEL, next_visit=after(200), warranty_until=after(100)).fix_by == after(12)
    assert ask(warranty_until=after(100), warranty_covers_visit=True).values["cost_now"] == 0
    assert ask(warranty_until=after(-1)).values["cost_now"] == 4000


def test_a_late_inverter_is_replaced_only_if_it_earns_its_price():
    late = ask(kind="inverter", remaining_years=2)
    assert (late.fix_by, late.values["payback_days"]) == (None, None)
    assert "does not pay" in str(late.headline)
    assert ask(kind="inverter", remaining_years=2, warranty_until=after(400)).fix_by
    assert ask(kind="inverter", remaining_years=8).fix_by


def test_snow_on_a_large_roof_is_worth_clearing_in_april_but_not_in_november():
    assert ask(kind="snow", kwp=200, snow_days=30).fix_by == APRIL
    assert ask(kind="snow", kwp=200, snow_days=30, date=NOVEMBER).fix_by is None


def test_an_unknown_loss_is_not_taken_for_none():
    result = ask(kind="other")
    assert (result.fix_by, result.values["cost_never"]) == (None, None)
    assert "not known" in str(result.headline)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.fixed_dictionaries(
        {
            "kind": st.sampled_from(get_args(Kind)),
            "latitude": st.sampled_from([-90, -35, 0, 60, 90]),
            "lost_share_pct": st.none() | st.floats(0, 100),
            "electricity_price": st.floats(0, 5),
            "visit_cost": st.floats(0, 1e4),
            "remaining_years": st.floats(0.001, 60),
            **dict.fromkeys(("since", "next_visit", "warranty_until"), st.none() | st.dates(after(-400), after(400))),
        }
    )
)
def test_a_safety_fault_never_waits_and_no_date_is_in_the_past(values):
    assert ask(**values, safety=True).fix_by == APRIL
    assert (ask(**values).fix_by or APRIL) >= APRIL


def test_the_records_give_the_loss_the_seasons_and_the_currency():
    trouble = Trouble(kind="string_fault", component="inv1/2", since=date(2026, 1, 1), lost_share=None)
    known = records(trouble=trouble, hours=hours(1.0), currency="EUR", kwh_worth=0.1)
    values = run_model("repair-or-wait", {"discount_rate_pct": 0}, records=known).values
    assert values["loss_next_year"] == pytest.approx(8760 / 3 * 0.1, rel=1e-3)
    assert values["cost_now"] == pytest.approx(360)


def test_half_a_year_of_history_does_not_stand_for_the_seasons():
    assert fill(records(hours=hours(np.where(np.arange(365) < 180, 1, np.nan))))["monthly_kwh"] is None


def test_a_bad_value_is_named_with_its_range():
    with pytest.raises(InputError, match=r"lost_share_pct.*at most 100"):
        run_model("repair-or-wait", {"lost_share_pct": 101})
