"""New days are screened by the stored fit, and must end where one run over the whole history does."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache, partial

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pvops import simulation as sim
from pvops.analysis import analyse
from pvops.analysis.performance import WHOLE
from pvops.analysis.screen import screen
from pvops.assets import services as assets
from pvops.jobs.models import Job
from pvops.monitoring.models import Finding, Fit, PerformanceYear, RecentDays, Summary
from pvops.monitoring.services import batch, daily, money
from pvops.monitoring.services.analyses import analyse_now
from pvops.monitoring.services.gathering import Gatherer
from pvops.monitoring.services.neighbours import neighbours_sky
from pvops.monitoring.services.store import read_performance
from pvops.readings.services import store
from pvops.sdk import Detector
from pvops.sdk.host.plugins import Installed, Plugins
from pvops.solar.series import DAY
from pvops.sources.models import WeatherCell
from pvops.sources.services.weather import cells
from pvops.tariffs.models import Tariff
from tests.monitoring.fixtures import add_system

FIRST, DAYS = date(2024, 5, 1), 426
JUNE = date(2025, 6, 1)
STOPS = (
    sim.Outage(start=JUNE + timedelta(12), end=JUNE + timedelta(16), component="inv1"),
    sim.Outage(start=JUNE + timedelta(21), component="inv2"),
)


@cache
def run_of(*events, first=FIRST, **plant):
    return sim.simulate(sim.Plant(system=sim.roof(inverters=2), seed=1, **plant), first, DAYS, events)


class Roof:
    """A simulated roof whose readings and weather are stored some days at a time."""

    def __init__(self, owner, *events, weather="sensor", first=FIRST, **plant):
        self.run, self.weather, self.days = run_of(*events, first=first, **plant), weather, 0
        self.system = assets.create_from_description(
            actor=owner.actor, organisation=owner.organisation, description=self.run.system, simulated=True
        )
        Tariff.objects.create(system=self.system, valid_from=first, price="1.23")
        self.deliver(0)

    def deliver(self, until):
        span = [self.run.times.origin + day * DAY for day in (self.days, until)]
        own = (
            *self.run.readings,
            *self.run.battery,
            *self.run.meter,
            *(self.run.sensor if self.weather == "sensor" else ()),
        )
        store.write(self.system, [series.between(*span) for series in own])
        if self.weather == "service":
            cells.write(self.cell, [series.between(*span) for series in self.run.service])
        self.days = until

    def live(self, *days):
        for until in days:
            self.deliver(until)
            analyse_now()

    @property
    def cell(self):
        place = cells.place_of(self.system.latitude, self.system.longitude, simulated=True)
        return WeatherCell.objects.get_or_create(**place._asdict(), source=cells.SIMULATED)[0]

    def correct(self, day, series=None):
        noon = self.run.times.origin + day * DAY + DAY // 2
        reading = (series or self.run.readings[0]).between(noon, noon + 1)
        corrected = [replace(reading, values=reading.values + 0.1)]
        cells.write(self.cell, corrected) if series else store.write(self.system, corrected)


@pytest.fixture
def fulls(monkeypatch):
    """The days in each full analysis. The monthly refit depends on the id, so here it is put off."""
    spans, analyse = [], batch.analyse

    def noted(evidence):
        spans.append(len((analysis := analyse(evidence)).bases))
        return analysis

    monkeypatch.setattr(batch, "analyse", noted)
    monkeypatch.setattr(daily, "last_refit", lambda pk, day: 0)
    return spans


def standing(field="lost_kwh"):
    fields = ("kind", "component", "cause", "confidence", "start", "end", field)
    return {row[:-1]: row[-1] and float(row[-1]) for row in Finding.objects.standing().values_list(*fields)}


def assert_as_one_full_run(roof, rel=0.03):
    found, values = standing(), standing("lost_value")
    summary, hours = Summary.objects.get(), read_performance(roof.system)
    analyse_now(full=True)
    whole, all_hours = Summary.objects.get(), read_performance(roof.system)
    assert found == pytest.approx(standing(), rel=rel)
    assert values == pytest.approx(standing("lost_value"), rel=rel)
    for name in ("status", "last_reading_at", "current_until", "blind", "partial", "earned_by_year", "open_findings"):
        assert getattr(summary, name) == getattr(whole, name), name
    assert summary.earned_by_year
    assert summary.performance_index == pytest.approx(whole.performance_index, abs=0.005)
    assert (summary.coverage, summary.yield_kwh_per_kwp) == pytest.approx((whole.coverage, whole.yield_kwh_per_kwp))
    np.testing.assert_array_equal(hours.measured[WHOLE], all_hours.measured[WHOLE])
    assert hours.expected[WHOLE][-20:].sum() == pytest.approx(all_hours.expected[WHOLE][-20:].sum(), rel=0.03)


@pytest.mark.parametrize("weather", ["sensor", *(pytest.param(one, marks=pytest.mark.slow) for one in ("service", ""))])
def test_day_by_day_tells_each_stop_on_its_day_and_ends_as_one_full_run(owner, fulls, weather):
    roof = Roof(owner, *STOPS, weather=weather)
    for until in range(DAYS - 20, DAYS + 1):
        roof.live(until)
        today = FIRST + timedelta(until - 1)
        down = {one.component for one in STOPS if one.start <= today < (one.end or date.max)}
        assert set(Finding.objects.open().filter(kind="outage").values_list("component", flat=True)) == down
    assert len(fulls) <= 7
    assert fulls[-1] < DAYS
    assert_as_one_full_run(roof)


ONSET = JUNE + timedelta(8)
HOME = {"household_kwh": 12_000}
BEGINNING = {
    "a dead string": ([sim.StringLoss(start=ONSET, component="inv1/1")], "", {"dc_readings": True}),
    "a weak string": ([sim.StringLoss(start=ONSET, component="inv1/1", share=0.3)], "sensor", {"dc_readings": True}),
    "a substring": ([sim.SubstringLoss(start=ONSET, component="inv1/1")], "", {"dc_readings": True}),
    "grid voltage": ([sim.Overvoltage(start=ONSET)], "service", {"voltage_readings": True}),
    "a battery": ([sim.HomeBattery(start=FIRST), sim.BatteryFailure(start=ONSET)], "", HOME),
    "a deep loss without weather": ([sim.StepLoss(start=ONSET, share=0.6)], "", {}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", BEGINNING)
def test_the_screen_holds_back_no_kind_of_fault_for_more_than_a_day(owner, fulls, name):
    events, weather, plant = BEGINNING[name]
    roof, found = Roof(owner, *events, weather=weather, **plant), set()
    for until in range((ONSET - FIRST).days - 1, DAYS + 1):
        roof.live(until)
        assert found <= set(Finding.objects.standing().values_list("kind", "component")), until
        whole = analyse(Gatherer([roof.system.pk], timezone.now()).evidence(roof.system))
        if found:
            break
        found = {(one.kind, one.component or "") for one in whole.findings if one.end is None}
    assert found


LASTING = {
    "a dead inverter": (sim.Outage(start=date(2024, 9, 1), component="inv2"), "sensor"),
    "a dead inverter without weather": (sim.Outage(start=date(2024, 9, 1), component="inv2"), ""),
    "a weak roof": (sim.StepLoss(start=date(2025, 3, 1), share=0.3), "sensor"),
    "an inverter that was always weak": (sim.StepLoss(start=FIRST, share=0.3, component="inv1"), "service"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", LASTING)
def test_a_finding_that_is_older_than_the_window_goes_on_cheaply(owner, fulls, name):
    event, weather = LASTING[name]
    roof = Roof(owner, event, weather=weather)
    roof.live(DAYS - 6)
    before = Finding.objects.open().get()
    roof.live(DAYS - 5, DAYS - 4, DAYS)
    after = Finding.objects.open().get()
    assert fulls == [DAYS - 6]
    assert (after.pk, after.start, after.summary) == (before.pk, before.start, before.summary)
    assert after.lost_kwh > before.lost_kwh
    assert Summary.objects.get().open_lost_kwh == after.lost_kwh
    assert_as_one_full_run(roof)


@pytest.mark.slow
@pytest.mark.parametrize(("weather", "share"), [("sensor", 0.12), ("service", 0.35), ("", 0.6)])
def test_a_drop_and_its_end_are_told_within_a_day_of_a_full_run(owner, fulls, weather, share):
    roof = Roof(owner, sim.StepLoss(start=date(2025, 5, 20), end=date(2025, 6, 22), share=share), weather=weather)
    told, by_full = [], []
    for until in range(DAYS - 45, DAYS + 1):
        roof.live(until)
        told.append(Finding.objects.open().exists())
        evidence = batch.Gatherer([roof.system.pk], roof.system.updated_at).evidence(roof.system)
        by_full.append(any(one.end is None for one in analyse(evidence).findings))
    assert (told[0], any(told), told[-1]) == (False, True, False)
    assert all(now in by_full[max(day - 1, 0) : day + 1] for day, now in enumerate(told))


def test_new_days_leave_the_years_alone_and_cross_into_a_new_one(owner, fulls):
    roof = Roof(owner, first=date(2023, 11, 5))
    roof.live(DAYS - 5)
    years = list(PerformanceYear.objects.values())
    roof.live(DAYS - 4, DAYS)
    assert (fulls, list(PerformanceYear.objects.values())) == ([DAYS - 5], years)
    assert read_performance(roof.system, first=date(2025, 1, 1)).days == 3
    assert read_performance(roof.system, end=date(2024, 12, 30)).end_day == date(2024, 12, 30)
    assert_as_one_full_run(roof)
    assert not RecentDays.objects.exists()


def test_a_new_tariff_holds_for_the_settled_days_too(owner, fulls):
    roof = Roof(owner)
    roof.live(DAYS - 2, DAYS - 1)
    Tariff.objects.update(price=2)
    money.value_systems([roof.system.pk])
    roof.live(DAYS)
    earned, kwh = Summary.objects.get().earned, np.nansum(read_performance(roof.system).measured[WHOLE])
    assert (len(fulls), float(earned)) == (1, pytest.approx(2 * kwh, abs=0.5))


def test_neighbours_get_the_sky_of_the_new_days(owner, fulls):
    roof = Roof(owner)
    roof.live(DAYS - 2, DAYS)
    sky = neighbours_sky(beside := add_system(owner, simulated=True))
    assert len(fulls) == 1
    analyse_now(full=True)
    whole = neighbours_sky(beside)
    np.testing.assert_array_equal(sky.start, whole.start)
    assert sky.values[-48:].sum() == pytest.approx(whole.values[-48:].sum(), rel=0.03)


CHANGES = {
    "a reading before the window": lambda roof, folder: roof.correct(30),
    "a settled reading in the window": lambda roof, folder: roof.correct(DAYS - 12),
    "old weather": lambda roof, folder: roof.correct(30, roof.run.service[0]),
    "the record": lambda roof, folder: roof.system.save(),
    "the settings": lambda roof, folder: (folder / "detectors.toml").write_text("# Edited"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_whole_history_is_analysed_after_a_change_to(change, owner, fulls, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    roof = Roof(owner, weather="service")
    roof.live(DAYS - 1, DAYS)
    Job.objects.all().delete()
    CHANGES[change](roof, tmp_path)
    analyse_now()
    assert fulls == [DAYS - 1, DAYS]


def test_a_correction_of_the_last_days_is_taken_in_cheaply(owner, fulls):
    roof = Roof(owner, weather="service")
    roof.live(DAYS)
    roof.correct(DAYS - 2)
    roof.correct(DAYS - 6, roof.run.service[0])
    analyse_now()
    assert len(fulls) == 1
    assert_as_one_full_run(roof)


def test_a_fit_of_another_format_is_replaced(owner, fulls, monkeypatch):
    roof = Roof(owner)
    roof.live(DAYS - 1)
    monkeypatch.setattr("pvops.analysis.standing.FORMAT", 0)
    roof.live(DAYS)
    assert fulls == [DAYS - 1, DAYS]


def test_a_detector_without_a_screen_sees_every_new_day(owner, monkeypatch):
    seen = []
    old = Detector("old", lambda data: seen.append(data.times.days) or [])
    plugins = Plugins((Installed("old", additions={"pvops_detectors": [old]}),))
    monkeypatch.setattr(batch, "analyse", partial(analyse, plugins=plugins))
    monkeypatch.setattr(batch, "screen", partial(screen, plugins=plugins))
    Roof(owner).live(100, 101, 102)
    assert seen == [100, 101, 102]


@pytest.mark.parametrize("weather", ["service", ""])
def test_more_systems_in_a_cell_take_no_more_queries(owner, fulls, weather):
    def queries(roofs, until):
        for roof in roofs:
            roof.deliver(until)
        job = Job.objects.create(kind="test")
        with CaptureQueriesContext(connection) as captured:
            done = batch.run_batch(job, [roof.system.pk for roof in roofs], full=False)
        assert len(done[batch.Outcome.ANALYSED]) == len(roofs)
        return len(captured)

    roofs = [Roof(owner, sim.Outage(start=date(2024, 7, 1), component="inv2"), weather=weather) for _ in range(4)]
    queries(roofs, 100)
    queries(roofs, 101)  # The first has gained neighbours, and is fitted to them.
    fitted = len(fulls)
    assert queries(roofs[:1], 102) == queries(roofs, 103)
    assert len(fulls) == fitted


def test_each_night_refits_an_equal_share_of_the_fleet():
    for day in range(20_000, 20_040):
        assert sum(daily.last_refit(pk, day) == day for pk in range(300)) == 10


def test_a_system_is_refitted_when_its_turn_comes(owner):
    roof = Roof(owner)
    roof.live(DAYS - 30)
    fitted = Fit.objects.get().since
    roof.live(DAYS)
    assert Fit.objects.get().since == fitted + timedelta(30)
