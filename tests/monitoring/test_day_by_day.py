"""The nightly run analyses a recent window, and must end where one run over the whole history does."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis.performance import WHOLE
from pvops.assets import services as assets
from pvops.jobs.models import Job
from pvops.monitoring.models import Finding, Summary
from pvops.monitoring.services import batch, history_digest
from pvops.monitoring.services.analyses import analyse_now
from pvops.monitoring.services.store import read_performance
from pvops.readings.services import store
from pvops.solar.series import DAY
from pvops.solar.tariffs import TaxZone
from pvops.tariffs.models import Tariff
from pvops.tariffs.services.editing import norwegian

FIRST, DAYS = date(2023, 6, 1), 760
JUNE = date(2025, 6, 1)
EVENTS = (
    sim.Outage(start=JUNE + timedelta(12), end=JUNE + timedelta(16), component="inv1"),
    sim.Outage(start=JUNE + timedelta(21), component="inv2"),
)


@cache
def run():
    return sim.simulate(sim.Plant(system=sim.roof(inverters=2), seed=1), FIRST, DAYS, EVENTS)


def deliver(system, first, end):
    low, high = (run().times.origin + day * DAY for day in (first, end))
    store.write(system, [series.between(low, high) for series in (*run().readings, *run().sensor)])


@pytest.fixture
def roof(owner):
    return assets.create_from_description(actor=owner.actor, organisation=owner.organisation, description=run().system)


@pytest.fixture
def spans(monkeypatch):
    """The days in each analysis. The monthly refresh depends on the id, so here it is put off."""
    spans, analyse = [], batch.analyse

    def noted(evidence):
        spans.append(len((analysis := analyse(evidence)).bases))
        return analysis

    monkeypatch.setattr(batch, "analyse", noted)
    today = run().times.origin // DAY + 730
    monkeypatch.setattr(history_digest, "last_refresh", lambda pk, day: today)
    return spans


def standing():
    fields = ("kind", "component", "cause", "confidence", "start", "end", "lost_kwh")
    return {row[:-1]: row[-1] for row in Finding.objects.standing().values_list(*fields)}


def test_day_by_day_ends_with_the_same_findings_as_one_full_run(roof, spans):
    Tariff.objects.bulk_create(norwegian(roof, TaxZone.near(roof.latitude, roof.longitude)))
    for first, end in [(0, DAYS - 20), *((day, day + 1) for day in range(DAYS - 20, DAYS))]:
        deliver(roof, first, end)
        analyse_now()
    found, summary, hours = standing(), Summary.objects.get(), read_performance(roof)
    assert sum(days > 700 for days in spans) <= 7
    assert spans[-1] < 450
    assert [(key[1], key[5] is None) for key in found if key[0] == "outage"] == [("inv2", True), ("inv1", False)]

    analyse_now(full=True)
    whole, all_hours = Summary.objects.get(), read_performance(roof)
    assert found == pytest.approx(standing(), rel=0.03)
    assert (summary.status, summary.last_reading_at) == (whole.status, whole.last_reading_at)
    assert summary.performance_index == pytest.approx(whole.performance_index, abs=0.005)
    assert summary.earned_by_year == whole.earned_by_year
    np.testing.assert_array_equal(hours.measured[WHOLE], all_hours.measured[WHOLE])
    assert hours.expected[WHOLE][-20:].sum() == pytest.approx(all_hours.expected[WHOLE][-20:].sum(), rel=0.03)


def correct(system, day):
    noon = run().times.origin + day * DAY + DAY // 2
    reading = run().readings[0].between(noon, noon + 1)
    store.write(system, [replace(reading, values=reading.values + 0.1)])


CHANGES = {
    "a reading before the window": lambda roof, folder: correct(roof, 30),
    "an older reading in the window": lambda roof, folder: correct(roof, 690),
    "the record": lambda roof, folder: roof.save(),
    "the settings": lambda roof, folder: (folder / "detectors.toml").write_text("# Edited"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_whole_history_is_analysed_after_a_change_to(change, roof, spans, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    for first, end in (0, 735), (735, 736):
        deliver(roof, first, end)
        analyse_now()
    assert spans[-1] < 450
    Job.objects.all().delete()
    CHANGES[change](roof, tmp_path)
    analyse_now()
    assert spans[-1] == 736


def test_each_night_refreshes_an_equal_share_of_the_fleet():
    for day in range(20_000, 20_040):
        assert sum(history_digest.last_refresh(pk, day) == day for pk in range(300)) == 10
