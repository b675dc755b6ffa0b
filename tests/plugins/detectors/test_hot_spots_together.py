from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cache

import pytest

from pvops import simulation as sim
from tests.analysis.roofs import analysed, run_of
from tests.plugins.detectors.test_inspected_hot_spots import CELL, sweep


@cache
def bypassed():
    bypass = sim.SubstringLoss(start=date(2025, 5, 10), component="inv1/1")
    return run_of(bypass, first=date(2025, 3, 1), days=150, roof={"inverters": 2, "two_faces": True}, dc_readings=True)


def hot_spots(*inspections):
    return [one for one in analysed(bypassed(), inspections=inspections).findings if one.kind == "hot_spot"]


@pytest.mark.parametrize("seen", [[CELL], [sweep((1, 1, 0.5))], [CELL, sweep((1, 1, 0.5))]])
def test_one_hot_spot_is_one_finding_however_it_is_seen(seen):
    (by_voltage,), (finding,) = hot_spots(), hot_spots(*seen)
    assert (finding.start, finding.end, finding.lost_kwh) == (by_voltage.start, None, by_voltage.lost_kwh)
    assert finding.confidence == ("confirmed" if seen[0] is CELL else "likely")


@pytest.mark.parametrize(
    "change",
    [
        {"component": "inv2"},
        {"component": "inv1/2"},
        {"module": "back A3"},
        {"glare": True},
        {"removed": datetime(2025, 6, 15, tzinfo=UTC)},
    ],
)
def test_what_cannot_be_the_cause_stays_a_finding_of_its_own(change):
    assert len(hot_spots(replace(CELL, **change))) == 2


@pytest.mark.parametrize("repaired", [False, True])
@pytest.mark.parametrize("day", [date(2025, 4, 10), date(2025, 6, 1)])
def test_a_single_step_between_two_inputs_is_laid_on_the_one_that_moved(day, repaired):
    first = date(2025, 3, 1)
    bypass = sim.SubstringLoss(start=first if repaired else day, end=day if repaired else None, component="inv1/1")
    (finding,) = analysed(run_of(bypass, first=first, days=150, dc_readings=True)).findings
    assert (finding.component, finding.end is not None) == ("inv1/1", repaired)
    assert abs(((finding.end or finding.start).date() - day).days) <= 2


def test_two_hot_modules_stay_two_and_the_loss_is_counted_once():
    found = hot_spots(CELL, replace(CELL, module="A4"))
    assert [one.lost_kwh for one in found] == [hot_spots()[0].lost_kwh, None]
