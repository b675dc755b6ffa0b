import re
import subprocess
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from django.contrib.auth import authenticate

from pvops import demo
from pvops.accounts.models import User
from pvops.analysis import AnalysisInput, analyse
from pvops.assets.models import System
from pvops.demo import accounts, guard
from pvops.demo.plan import Plan
from pvops.demo.stories import stories
from pvops.monitoring.models import Finding
from pvops.overview.services.status import status_of, with_rank
from pvops.text import InputError
from tests.servers import PVOPS, environment

SMALL = Plan(today=date(2025, 9, 1), systems=1, years=0.4)


def command(folder, *words, **variables):
    return subprocess.run(
        [*PVOPS, *words], cwd=folder, env=environment(**variables), capture_output=True, text=True, timeout=300
    )


def test_the_demo_is_labelled_analysed_and_open_to_each_role(db, rf):
    loaded = demo.load(SMALL)
    (system,) = System.objects.all()
    assert system.simulated
    assert Finding.objects.filter(system=system, kind="outage", component="inv2").exists()
    for role in accounts.SIGN_INS:
        party = getattr(loaded, role)
        assert authenticate(rf.get("/"), username=party.user.email, password=accounts.password()) == party.user
        assert list(System.objects.visible_to(party.actor)) == [system]


def test_loading_again_adds_only_what_is_missing(db):
    demo.load(SMALL)
    System.objects.update(name="Renamed")
    demo.load(replace(SMALL, systems=2))
    assert sorted(System.objects.values_list("name", flat=True)) == ["Oslo 2", "Renamed"]
    assert User.objects.count() == len(accounts.ROLES)


def test_the_owner_has_a_healthy_roof_in_the_darkest_week(db, time_machine):
    time_machine.move_to(datetime(2025, 12, 23, 9, tzinfo=UTC))
    loaded = demo.load(Plan(today=date(2025, 12, 23), systems=3, years=0.3))
    statuses = {one.name: status_of(one.rank) for one in with_rank(System.objects.visible_to(loaded.owner.actor))}
    assert statuses["Alicante 3"] == "healthy"


def test_the_first_dozen_show_todays_equipment():
    systems = [story.plant.system for story in stories(replace(SMALL, systems=12))]
    assert any(system.batteries for system in systems)
    assert any(system.export_limit_kw for system in systems)
    assert any(array.bifaciality for system in systems for unit in system.inverters for array in unit.arrays)


def test_an_old_demo_says_why_nothing_is_healthy():
    assert SMALL.ageing(SMALL.today + timedelta(1)) == ""
    assert "end on 2025-09-01" in SMALL.ageing(SMALL.today + timedelta(30))


def test_a_folder_with_other_files_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("PVOPS_DATA_DIR", str(tmp_path))
    (tmp_path / "readings.csv").write_text("real")
    with pytest.raises(InputError, match="other data"):
        guard.holds_demo()


def test_faults_fall_in_good_light_whatever_the_date():
    for week in range(0, 52, 3):
        plan = Plan(today=date(2025, 1, 1) + timedelta(weeks=week))
        told = list(stories(plan))
        starts = [event.start for story in told for event in story.events]
        assert len(starts) == 13
        assert all(4 <= start.month <= 9 and start < plan.today for start in starts)
        assert sum(not story.events for story in told) > len(told) / 2


@pytest.mark.slow
@pytest.mark.parametrize("today", [date(2026, 1, 10), date(2026, 6, 20)])
def test_the_detectors_find_every_fault_of_the_demo(today):
    plan, missed = Plan(today=today), []
    for story in filter(lambda story: story.events, stories(plan)):
        run = story.run(plan)
        series = run.meter if story.meter_only else run.readings + run.sensor
        series += run.battery + run.meter if run.battery else ()
        found = analyse(AnalysisInput(system=run.system, series=series)).findings
        missed += [
            (run.system.name, truth.kind)
            for truth in run.truth
            if not any(one.kind == truth.kind and (one.end is None or one.end > truth.start) for one in found)
        ]
    assert missed == []


@pytest.mark.slow
def test_the_command_keeps_to_its_own_folder_and_can_be_repeated(tmp_path):
    first, again = (command(tmp_path, "demo", "--systems", "1", "--years", "0.2", "--no-serve") for _ in range(2))
    assert (first.returncode, first.stderr, again.stdout) == (0, "", first.stdout)
    assert len(re.findall(r"@demo\.example +password sun-", first.stdout)) == 3
    assert [path.name for path in tmp_path.iterdir()] == ["demo-data"]


@pytest.mark.slow
def test_a_database_with_real_data_is_left_as_it_was(tmp_path):
    code = "from pvops.accounts.models import User; User.objects.create_user('owner@example.org')"
    assert command(tmp_path, "migrate").returncode == command(tmp_path, "shell", "-c", code).returncode == 0
    database = tmp_path / "data/pvops.sqlite3"
    before = database.read_bytes()
    for where in ({"PVOPS_DATA_DIR": "data"}, {"DATABASE_URL": f"sqlite:///{database}"}):
        done = command(tmp_path, "demo", "--no-serve", **where)
        assert done.returncode == 2
        assert "real data" in done.stderr
    assert database.read_bytes() == before
    assert [path.name for path in tmp_path.iterdir()] == ["data"]
