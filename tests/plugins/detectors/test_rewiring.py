"""Strings through their whole life: moved, dead, and both."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.solar.series import Quantity
from tests.analysis.roofs import analysed, with_arrays

FIRST, DAYS, MOVE = date(2023, 1, 1), 365, 200
SYSTEM = with_arrays(sim.roof(), inputs=("1", "2", "3", "4"))
UNLISTED = with_arrays(SYSTEM, inputs=())


@cache
def run_with(*losses, seed=0):
    """Each loss is an input, its first day, the day after its last, and the share that it loses."""
    events = [
        sim.StringLoss(
            component=f"inv1/{name}", start=FIRST + timedelta(first), end=FIRST + timedelta(last), share=share
        )
        for name, first, last, share in losses
    ]
    return sim.simulate(sim.Plant(system=SYSTEM, dc_readings=True, snow=False, seed=seed), FIRST, DAYS, events)


def rewired(run, moves, days=(MOVE, DAYS), gap=(0, 0)):
    """The readings if strings sat on other inputs in those days. A vacant input reads its sensor's offset."""
    day = np.arange(DAYS * 24) // 24
    away, missing = ((day >= first) & (day < last) for first, last in (days, gap))
    readings = []
    for one in run.readings:
        if one.quantity is Quantity.DC_CURRENT and (to := moves.get(one.component[-1])):
            readings.append(replace(one, component=f"inv1/{to}", values=np.where(away, one.values, 0)))
            one = replace(one, values=np.where(away, 0.05, one.values))
        readings.append(one)
    return [one[~missing] for one in readings if one.quantity is not Quantity.DC_VOLTAGE]


def told(run, readings=None, system=UNLISTED, weather="none"):
    """The string faults as input, first day and end, and the notes on inputs."""
    analysis = analysed(run, weather, readings=readings, system=system)
    faults = [
        (one.component[-1], run.times.day_of(one.start), one.end and run.times.day_of(one.end))
        for one in analysis.findings
        if one.kind == "string_fault"
    ]
    return faults, [str(note) for note in analysis.notes if "inv1/" in str(note)]


@pytest.mark.parametrize(("gap", "inputs"), [((0, 0), ()), ((120, 260), tuple("1234")), ((120, 260), tuple("1357"))])
def test_a_rewiring_is_one_note_and_no_fault(gap, inputs):
    readings = rewired(run_with(), {"2": "5", "4": "7"}, gap=gap)
    faults, (note,) = told(run_with(), readings, with_arrays(SYSTEM, inputs=inputs))
    assert faults == []
    assert "from inv1/2, inv1/4 to inv1/5, inv1/7" in note


def test_a_string_that_is_moved_back_is_no_fault_either():
    faults, notes = told(run_with(), rewired(run_with(), {"2": "5"}, days=(100, 200)))
    assert (faults, len(notes)) == ([], 2)


@pytest.mark.parametrize(("name", "first", "seen_on"), [("1", 100, "1"), ("1", 260, "1"), ("2", 260, "5")])
def test_a_string_that_dies_before_or_after_a_rewiring_is_found(name, first, seen_on):
    run = run_with((name, first, DAYS, 1))
    faults, notes = told(run, rewired(run, {"2": "5", "4": "7"}))
    assert (faults, len(notes)) == ([(seen_on, first, None)], 1)


def test_a_string_that_is_lost_in_a_rewiring_is_found_and_its_input_left_open():
    run = run_with(("1", MOVE, DAYS, 1))
    (finding,) = analysed(run, readings=rewired(run, {"2": "5", "4": "7"}), system=UNLISTED).findings
    assert (finding.cause, finding.confidence, finding.end) == ("dead", "likely", None)
    assert all(f"inv1/{name}" in str(finding.summary) for name in "124")


def test_a_dead_string_that_is_mended_by_moving_it_ends_there():
    run = run_with(("2", 150, MOVE, 1))
    assert told(run, rewired(run, {"2": "5"}))[0] == [("2", 150, MOVE)]


def test_an_input_is_dead_before_its_first_use_only_if_the_record_has_modules_on_it():
    run = run_with(("2", 0, 150, 1))
    faults, (note,) = told(run)
    assert faults == [] and "first carried current" in note
    assert told(run, system=SYSTEM) == ([("2", 0, 150)], [])


def test_one_dead_string_is_one_finding_through_offset_stray_readings_winter_and_gaps():
    run, rng = run_with(("2", 100, DAYS, 1)), np.random.default_rng(1)
    noise = rng.uniform(0, 0.07, DAYS * 24) + 3 * (np.arange(DAYS * 24) % (24 * 30) == 12)
    readings = [
        replace(one, values=one.values + noise[(one.start - run.times.origin) // 3600])
        if one.component == "inv1/2"
        else one
        for one in rewired(run, {}, gap=(200, 240))
    ]
    assert told(run, readings)[0] == [("2", 100, None)]


def test_three_dead_strings_of_four_do_not_hide_each_other():
    faults, _ = told(run_with(*((name, 150, 180, 1) for name in "123")))
    assert sorted(faults) == [(name, 150, 180) for name in "123"]


@pytest.mark.parametrize("first", [40, 130])
def test_of_two_strings_the_one_that_is_weak_for_most_of_the_record_is_blamed(first):
    weak = sim.StringLoss(component="inv1/2", start=FIRST + timedelta(first), share=0.4)
    run = sim.simulate(sim.Plant(system=sim.roof(), dc_readings=True, snow=False), FIRST, DAYS, [weak])
    ((name, _, end),) = told(run, system=run.system)[0]
    assert (name, end) == ("2", None)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 8))])
def test_a_found_string_fault_is_never_lost_by_being_deeper_or_longer(seed):
    rng = np.random.default_rng(seed)
    name, first, weather = str(rng.integers(1, 5)), int(rng.integers(40, 200)), rng.choice(["none", "sensor"])
    shares, lengths = (rng.uniform(0.25, 0.4), rng.uniform(0.5, 0.9), rng.uniform(0.9, 0.99), 1), (5, 40, DAYS)
    lost = np.zeros((len(shares), len(lengths)))
    for deeper, longer in np.ndindex(lost.shape):
        run = run_with((name, first, first + lengths[longer], shares[deeper]), seed=seed)
        found = [one for one in analysed(run, weather, system=UNLISTED).findings if one.kind == "string_fault"]
        assert [one.component for one in found] in ([], [f"inv1/{name}"]), (shares[deeper], lengths[longer])
        lost[deeper, longer] = sum(one.lost_kwh for one in found)
    assert (lost[1:, 2] > 0).all(), lost
    assert (lost[1:] >= 0.95 * lost[:-1]).all() and (lost[:, 1:] >= lost[:, :-1]).all(), lost
