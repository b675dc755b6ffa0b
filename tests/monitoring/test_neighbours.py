from datetime import date

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.monitoring.models import Finding
from pvops.monitoring.services.analyses import analyse_now
from pvops.monitoring.services.neighbours import encode_sky, neighbours_sky
from pvops.monitoring.services.store import read_performance
from pvops.readings.services import store
from pvops.sdk import Basis
from pvops.solar.series import HOUR, Quantity, Series
from tests.analysis.roofs import lasting, run_of
from tests.monitoring.fixtures import add_system, summer


def neighbour(party, *ghi, first=0, **fields):
    system = add_system(party, **fields)
    encode_sky(system, Series.regular(Quantity.GHI, None, first * HOUR, HOUR, np.array(ghi, dtype=float))).save()
    return system


@pytest.fixture
def home(owner):
    return neighbour(owner, 999, 999)


def test_ones_own_systems_give_their_median_hour_by_hour(home, owner):
    neighbour(owner, 100, 200)
    neighbour(owner, 400, 500, first=1)
    sky = neighbours_sky(home)
    assert (sky.start.tolist(), sky.values.tolist()) == ([0, HOUR, 2 * HOUR], [100, 300, 500])


def test_others_count_only_for_hours_that_five_of_them_share(home, outsider):
    for ghi in (100, 200, 300, 400):
        neighbour(outsider, ghi, ghi)
    assert neighbours_sky(home) is None
    neighbour(outsider, 500, np.nan)
    assert neighbours_sky(home).values.tolist() == [300]


def test_made_up_systems_of_ones_own_cannot_single_out_a_stranger(home, owner, outsider):
    for ghi in (100, 200, 300, 400, 500):
        neighbour(outsider, ghi)
    for _ in range(4):
        neighbour(owner, 0)
    assert neighbours_sky(home).values.tolist() == [300]


def test_distant_and_simulated_systems_are_no_neighbours(home, owner):
    neighbour(owner, 100, latitude=home.latitude + 0.15)
    simulated = neighbour(owner, 200, simulated=True)
    assert neighbours_sky(home) is None
    assert neighbours_sky(simulated) is None
    neighbour(owner, 300, latitude=home.latitude + 0.12)
    assert neighbours_sky(home).values.tolist() == [300]


def test_a_system_without_weather_leans_on_a_neighbour_later_in_its_batch(owner, script):
    blind, seeing = add_system(owner), add_system(owner)
    store.write_many({blind.pk: summer().readings, seeing.pk: [*summer().readings, *summer().sensor]})
    analyse_now()
    assert read_performance(blind).bases[30] == Basis.NEIGHBOURS


@pytest.mark.slow
def test_roofs_that_lose_output_together_are_all_doubted_whichever_is_analysed_first(owner):
    systems, haze = [add_system(owner) for _ in range(8)], sim.StepLoss(**lasting(60), share=0.2)
    runs = [run_of(*[haze] * (n >= 5), days=240, first=date(2023, 3, 1), seed=n) for n in range(8)]
    store.write_many({system.pk: run.readings for system, run in zip(systems, runs, strict=True)})
    analyse_now()
    found = Finding.objects.standing().filter(kind="underperformance")
    assert sorted(found.values_list("system", "confidence")) == [(one.pk, "suspected") for one in systems[5:]]
