from datetime import UTC, datetime

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from pvops.assets.models import System
from pvops.readings.events import ReadingsStored, readings_stored
from pvops.readings.models import Chunk
from pvops.readings.services import chunks, store
from pvops.solar.series import DAY, HOUR, Quantity, Series
from pvops.text import InputError
from tests.readings.helpers import JUNE, hourly, rows


@pytest.fixture
def events(monkeypatch):
    sent = []
    monkeypatch.setattr(readings_stored, "send", sent.append)
    return sent


def counts(result):
    return result.added, result.changed, result.unchanged


def more_systems(system, count):
    made = [System(organisation=system.organisation, name=f"Roof {n}", timezone="UTC") for n in range(count)]
    return [each.pk for each in System.objects.bulk_create(made)]


def test_missing_readings_stay_missing_and_zeros_stay(system):
    store.write(system, [hourly([1.5, np.nan, 0])])
    assert rows(store.read(system)[0]) == [(JUNE, JUNE + HOUR, 1.5), (JUNE + 2 * HOUR, JUNE + 3 * HOUR, 0)]


def test_the_same_readings_twice_change_nothing_and_send_no_event(system, owner, events):
    assert counts(store.write(system, [hourly([0.1 + 0.2, 1 / 3])], user=owner.user)) == (2, 0, 0)
    before = list(Chunk.objects.values()), list(system.series.values())
    assert counts(store.write(system, [hourly([0.3, 1 / 3])])) == (0, 0, 2)
    assert (list(Chunk.objects.values()), list(system.series.values())) == before
    assert events == [ReadingsStored([system.pk], datetime.fromtimestamp(JUNE, UTC), owner.user.pk)]


def test_a_correction_replaces_and_tells_what_it_replaced(system, events):
    store.write(system, [hourly([1, 2, 3])])
    result = store.write(system, [hourly([2, 9, 4], hour=1)])
    assert counts(result) == (1, 1, 1)
    assert store.read(system)[0].values.tolist() == [1, 2, 9, 4]
    assert (result.changes[0].written.values.tolist(), result.changes[0].replaced.values.tolist()) == ([9, 4], [3])
    assert events[-1].since.timestamp() == JUNE + 2 * HOUR


def test_hours_replace_the_monthly_total_that_they_fall_in(system, events):
    store.write(system, [Series.regular(Quantity.PRODUCTION, None, JUNE, 30 * DAY, np.array([700.0]))])
    store.write(system, [hourly([1, 2], hour=240)])
    record = system.series.get()
    assert (record.first.day, record.readings, record.resolution) == (11, 2, HOUR)
    assert events[-1].since.timestamp() == JUNE


@pytest.mark.parametrize("seed", range(4))
def test_any_run_of_writes_ends_as_if_overlaid_in_memory(system, monkeypatch, seed):
    monkeypatch.setattr(chunks, "CHUNK_READINGS", 5)
    random, expected = np.random.default_rng(seed), hourly([])
    for _ in range(30):
        step = int(random.choice([900, HOUR, HOUR, HOUR, DAY]))
        values = np.append(random.choice([0, 1.25, np.nan], random.integers(3 if step == DAY else 30)), 1)
        new = Series.regular(Quantity.PRODUCTION, None, JUNE + int(random.integers(150)) * HOUR, step, values)
        same = len(set(rows(new)) & set(rows(expected)))
        assert store.write(system, [new]).unchanged == same
        expected = expected.overlaid(new)
        assert rows(store.read(system)[0]) == rows(expected)
        record = system.series.get()
        assert (record.first.timestamp(), record.last.timestamp()) == (expected.start[0], expected.end[-1])
        assert record.readings == len(expected)
    first, last = JUNE + 40 * HOUR, JUNE + 120 * HOUR
    assert rows(store.read(system, first=first, last=last)[0]) == rows(expected.between(first, last))


def test_readings_that_come_one_by_one_fill_whole_chunks(system, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_READINGS", 5)
    for hour in range(12):
        store.write(system, [hourly([hour], hour)])
    assert list(Chunk.objects.order_by("first").values_list("readings", flat=True)) == [5, 5, 2]


def test_reading_picks_by_quantity_and_time(system):
    store.write(system, [hourly([1, 2, 3]), hourly([4], quantity=Quantity.GHI)])
    assert [s.quantity for s in store.read(system, quantities=[Quantity.GHI])] == [Quantity.GHI]
    [later] = store.read(system, first=datetime(2024, 6, 1, 1, tzinfo=UTC))
    assert later.values.tolist() == [2, 3]


@pytest.mark.parametrize(("step", "count", "decimals"), [(HOUR, 8760, 3), (300, 8760, 12), (DAY, 1825, 2)])
def test_a_reading_takes_at_most_four_bytes(system, step, count, decimals):
    noise = np.random.default_rng(1).uniform(0, 8, count).round(decimals)
    store.write(system, [Series.regular(Quantity.PRODUCTION, None, JUNE - count * step, step, noise)])
    row_and_index = 100
    assert sum(len(chunk.data) + row_and_index for chunk in Chunk.objects.all()) <= 4 * count


@pytest.mark.parametrize(
    ("start", "end", "values", "cause"),
    [
        ([0], [10], [np.inf], "not a number"),
        ([10], [10], [1], "from a second to a year"),
        ([0, 5], [10, 15], [1, 1], "ends after the next"),
        ([-10], [0], [1], "1970 to 2199"),
    ],
)
def test_a_bad_series_stores_nothing_for_any_system(system, monkeypatch, start, end, values, cause):
    monkeypatch.setattr(store, "SYSTEMS_PER_ROUND", 1)
    bad = Series(Quantity.EXPORT, None, np.array(start), np.array(end), np.array(values, float))
    with pytest.raises(InputError, match=cause):
        store.write_many({system.pk: [hourly([1])], more_systems(system, 1)[0]: [bad]})
    assert not system.series.exists()


def test_many_systems_take_no_more_queries_than_a_few(system, events, django_assert_num_queries):
    ids = more_systems(system, 42)
    with CaptureQueriesContext(connection) as few:
        store.write_many({pk: [hourly([pk])] for pk in ids[:2]})
    with django_assert_num_queries(len(few)):
        store.write_many({pk: [hourly([pk])] for pk in ids[2:]})
    with django_assert_num_queries(1):
        found = store.read_many([system.pk, *ids])
    assert found.pop(system.pk) == []
    assert [found[pk][0].values[0] for pk in ids] == ids
    assert [event.system_ids for event in events] == [ids[:2], ids[2:]]
