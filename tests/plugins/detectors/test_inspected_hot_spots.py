from dataclasses import replace
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pytest
from pvlib import pvsystem

from pvops.formats.inspections import read_inspection
from pvops.sdk import InputError
from pvops.simulation import roof
from pvops.solar.hourly import HourlyIndex
from pvops.solar.inspections import IVCurve, ThermalAnomaly
from pvops_hot_spot import curve_steps, iv_curve, thermography

JUNE, JULY, AUGUST = (datetime(2025, month, 14, 12, tzinfo=UTC) for month in (6, 7, 8))
CELL = ThermalAnomaly(time=JUNE, component="inv1", module="A3", pattern="cell", delta_t_k=16, poa_global=800)


def judge(*inspections, **rules):
    notes = []
    data = SimpleNamespace(
        system=roof(),
        times=HourlyIndex.covering(int(JUNE.timestamp()), int(AUGUST.timestamp()), "Europe/Oslo"),
        inspections=inspections,
        settings={"hot_spot": rules},
        note=lambda text: notes.append(str(text)),
    )
    return thermography.findings(data) + iv_curve.findings(data), notes


def sweep(light, noise=0.0, seed=0):
    """A module whose three substrings, each with a bypass diode, get these shares of full sun."""
    amps = np.linspace(9 * max(light), 0, 4000)
    with np.errstate(all="ignore"):
        parts = [pvsystem.v_from_i(amps, 9 * share, 1e-10, 0.1, 150, 0.53) for share in light]
    volts = sum(np.fmax(part, -0.5) for part in parts)
    at = np.linspace(0, volts[-1], 120)
    measured = np.interp(at, volts, amps) + np.random.default_rng(seed).normal(0, 9 * noise, len(at))
    return IVCurve(time=JUNE, component="inv1/1", voltage_v=at, current_a=measured)


def test_a_hot_cell_is_confirmed_and_scaled_to_full_sun():
    (finding,), _ = judge(CELL)
    assert (finding.kind, finding.component, finding.confidence) == ("hot_spot", "inv1", "confirmed")
    assert (finding.start, finding.end, finding.lost_kwh) == (JUNE, None, None)
    assert all(part in str(finding.summary) for part in ("A3", "20.0 K", "class 2"))


@pytest.mark.parametrize(
    ("changes", "danger"),
    [
        ({}, False),
        ({"delta_t_k": 33}, True),
        ({"delta_t_k": 60, "glare": True}, False),
        ({"delta_t_k": 45, "poa_global": 300}, True),
        ({"delta_t_k": 15, "poa_global": 300}, False),
        ({"delta_t_k": 5, "pattern": "junction_box"}, True),
    ],
)
def test_class_3_and_heat_in_a_junction_box_are_dangers(changes, danger):
    (finding,), _ = judge(replace(CELL, **changes))
    assert finding.danger is danger is ("disconnect" in str(finding.advice))


def test_a_danger_is_not_hidden_by_a_milder_measurement_of_the_same_module():
    assert judge(replace(CELL, delta_t_k=5, pattern="junction_box"), CELL)[0][0].danger
    assert judge(CELL, replace(CELL, time=JULY, delta_t_k=45, poa_global=300))[0][0].danger


def test_the_class_follows_the_scaled_value_and_the_operators_rules():
    assert "class 3" in str(judge(replace(CELL, delta_t_k=33))[0][0].summary)
    assert "class 3" in str(judge(CELL, cell={"safety_k": 20})[0][0].summary)
    assert judge(CELL, cell={"thermal_k": 21})[0] == []
    with pytest.raises(InputError, match=r"hot_spot\.cell\.thermal"):
        judge(CELL, cell={"thermal": 21})


@pytest.mark.parametrize(
    ("changes", "confidences"),
    [
        ({"poa_global": 300}, ["likely"]),
        ({"poa_global": 300, "delta_t_k": 4}, ["suspected"]),
        ({"poa_global": 0, "delta_t_k": 1}, []),
        ({"wind_speed": 12}, ["likely"]),
    ],
)
def test_poor_conditions_neither_confirm_nor_clear(changes, confidences):
    found, (note,) = judge(replace(CELL, **changes))
    assert [finding.confidence for finding in found] == confidences
    assert "too poor to judge" in note


def test_glare_is_only_suspected():
    (finding,), _ = judge(replace(CELL, delta_t_k=60, pixel=(3, 4), glare=True))
    assert finding.confidence == "suspected"
    assert "reflection" in str(finding.summary)


def test_a_module_has_one_finding_until_a_clean_visit_in_good_conditions():
    clean = replace(CELL, delta_t_k=1)
    found, _ = judge(
        CELL,
        replace(CELL, delta_t_k=12),
        replace(clean, time=JULY, poa_global=250),
        replace(clean, time=AUGUST),
        replace(CELL, module="B1"),
    )
    assert sorted((one.cause, one.start, one.end) for one in found) == [
        ("thermography:A3", JUNE, AUGUST),
        ("thermography:B1", JUNE, None),
    ]


def test_an_array_stands_for_its_inverter_and_an_unknown_name_is_noted():
    assert judge(replace(CELL, component="roof"))[0][0].component == "inv1"
    (finding,), (note,) = judge(replace(CELL, component="shed"))
    assert finding.component is None
    assert "shed" in note


@pytest.mark.parametrize("noise", [0, 0.002, 0.01])
def test_a_step_makes_a_hot_spot_likely_and_noise_does_not(noise):
    for seed in range(5):
        assert judge(sweep([1, 1, 1], noise, seed))[0] == []
        (finding,), _ = judge(sweep([1, 1, 0.6], noise, seed))
        assert (finding.confidence, finding.component) == ("likely", "inv1/1")


def test_part_of_a_curve_is_not_judged():
    whole = sweep([1, 1, 1])
    found, (note,) = judge(replace(whole, voltage_v=whole.voltage_v[:50], current_a=whole.current_a[:50]))
    assert found == []
    assert "not judged" in note


@pytest.mark.parametrize(
    ("name", "steps"), [("4K", 0), ("5M_1", 0), ("5M_2", 0), ("daystar", 0), ("step1", 0), ("step2", 1), ("step3", 2)]
)
def test_measured_curves_have_the_steps_that_their_source_gives(shared, name, steps):
    (curve,) = read_inspection((shared / f"samples/iv-curves/IV_{name}.csv").read_bytes(), name, timezone="UTC")
    assert len(curve_steps.steps(curve, 1)) == steps
