"""A large import whose worker keeps dying."""

import os
from contextlib import suppress

import pytest

from pvops.assets.models import System
from pvops.assets.services.register import upsert
from pvops.imports.models import BulkImport
from pvops.imports.tasks import bulk
from pvops.jobs.services import upkeep
from pvops.jobs.services.queueing import run_now
from pvops.readings.services import store
from tests.imports.fleet.conftest import counts, point, post, said, send

POINTS = [point(number) for number in range(10)]
REGISTER = "metering_point_id,kwp\n" + "".join(f"{each},{size}\n" for size, each in enumerate(POINTS))
READINGS = "gsrn,start,end,export\n" + "".join(f"{each},2025-06-01T10:00Z,2025-06-01T11:00Z,2\n" for each in POINTS)


class Killed(BaseException):
    pass


@pytest.fixture
def attempt(monkeypatch):
    """Runs the latest import a system to a batch, and kills it in the batch after the given number."""
    monkeypatch.setattr(upsert, "BATCH", 1)
    monkeypatch.setattr(bulk, "READINGS_PER_BATCH", 1)
    monkeypatch.setattr(bulk.storing, "SQLITE_TURN_SECONDS", 0)

    def run(batches):
        lives = iter(range(batches))

        def mortal(write):
            def wrapped(*args, **kwargs):
                result = write(*args, **kwargs)
                if next(lives, None) is None:
                    raise Killed
                return result

            return wrapped

        with monkeypatch.context() as patch, suppress(Killed):
            patch.setattr(upsert.Upsert, "store", mortal(upsert.Upsert.store))
            patch.setattr(store, "write_many", mortal(store.write_many))
            run_now(BulkImport.objects.first().job)
        upkeep.release(os.getpid())

    return run


def state(party):
    address = f"/api/v1/imports/{BulkImport.objects.first().pk}/"
    return party.api.get(address).json() | {"problems": party.api.get(address + "problems/").json()["results"]}


def test_an_import_that_gets_further_each_time_is_finished_and_counts_each_row_once(grid, attempt):
    post(grid, "register", REGISTER)
    for batches in 1, 0, 0, 1, 1, 0, 2, 1, 4:
        assert state(grid)["status"] == "waiting"
        attempt(batches)
    ended = state(grid)
    assert (counts(ended), ended["error"]) == (("stored", 10, 0, 0, 0), "")
    assert ([problem["row"] for problem in ended["problems"]], len(ended["notes"])) == ([2], 1)
    assert System.objects.count() == 10


def test_one_that_is_stuck_says_what_it_stored_and_can_be_finished_from_its_page(grid, attempt, run_jobs):
    post(grid, "register", REGISTER)
    for batches in 3, 0, 0, 0:
        attempt(batches)
    ended = state(grid)
    assert counts(ended) == ("partial", 3, 0, 0, 0)
    assert "given up. The valid rows up to and including row 4 were stored" in ended["error"]
    assert sorted(System.objects.values_list("metering_point_id", flat=True)) == POINTS[:3]
    assert "Import the rest" in grid.client.get(f"/imports/{ended['id']}/").text
    grid.client.post(f"/imports/{ended['id']}/")
    run_jobs()
    assert counts(state(grid)) == ("stored", 7, 0, 3, 0)


def test_one_that_never_stores_anything_has_failed(grid, attempt):
    post(grid, "register", REGISTER)
    for _ in range(3):
        attempt(0)
    assert (state(grid)["status"], System.objects.count()) == ("failed", 0)


def test_a_resumed_import_keeps_later_corrections_and_never_says_that_nothing_was_stored(grid, attempt):
    send(grid, "register", REGISTER)
    first, *_, last = System.objects.order_by("pk")
    post(grid, "readings", READINGS)
    attempt(2)
    [series] = store.read(first)
    series.values[:] = 5
    store.write(first, [series])
    last.delete()
    attempt(10)
    assert counts(state(grid)) == ("stored", 9, 0, 0, 1)
    assert "no such system" in said(state(grid))[11]
    assert store.read(first)[0].values.tolist() == [5]
