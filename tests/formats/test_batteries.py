import numpy as np
import pytest

from pvops.formats import read_file, write_table

SUN = np.array([0] * 8 + [1, 2, 3, 4, 4, 3, 2, 1] + [0] * 8, dtype=float)  # 20 kWh
CHARGE, DISCHARGE = SUN / 4, np.array([0] * 17 + [1, 0.5, 1.5, 0.25, 0.75, 0, 0])  # 5 and 4 kWh
LEVEL = np.cumsum(CHARGE - DISCHARGE) * 10
ALL = {"production": 20, "battery_charge": 5, "battery_discharge": 4, "battery_soc": LEVEL.sum()}


def read(columns):
    rows = [f"2025-06-17 {hour:02}:00," + ",".join(str(one[hour]) for one in columns.values()) for hour in range(24)]
    return read_file("\n".join([",".join(["Time", *columns]), *rows]).encode(), "a.csv", timezone="Europe/Oslo")


def totals(columns):
    return {one.quantity.value: one.values.sum() for one in read(columns).series}


@pytest.mark.parametrize(
    "names",
    [
        ("battery_charge_kwh", "battery_discharge_kwh", "battery_soc_pct"),
        ("Battery charge (kWh)", "Battery discharge (kWh)", "State of charge (%)"),
        ("Charge (kWh)", "Discharge (kWh)", "SOC(%)"),
        ("Charging Power(kW)", "Discharging Power(kW)", "Battery SOC"),
        ("Batterieladung / kWh", "Batterieentladung / kWh", "Ladezustand [%]"),
        ("Energie in Batterie gespeichert [kWh]", "Energie aus Batterie bezogen [kWh]", "Batterie [%]"),
        ("To battery (kWh)", "From battery (kWh)", "Battery level (%)"),
        ("Lading av batteri (kWh)", "Utlading av batteri (kWh)", "Batterinivå (%)"),
        ("Batteri laddning (kWh)", "Batteri urladdning (kWh)", "Laddningsnivå (%)"),
    ],
)
def test_a_battery_is_read_by_its_usual_names_and_written_back(names):
    columns = {"Production (kWh)": SUN, **dict(zip(names, (CHARGE, DISCHARGE, LEVEL), strict=True))}
    assert totals(columns) == pytest.approx(ALL)
    table = write_table(read(columns).series, "UTC")
    assert table.startswith(b"start,end,production_kwh,battery_charge_kwh,battery_discharge_kwh,battery_soc_pct\n")
    assert {one.quantity.value: one.values.sum() for one in read_file(table, "b.csv").series} == pytest.approx(ALL)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", ["Battery Power(W)", "Charge/discharge power (W)"])
def test_a_signed_column_charges_with_the_sign_of_midday(name, sign):
    found = totals({"PV (kWh)": SUN, name: sign * 1000 * (CHARGE - DISCHARGE)})
    assert found == pytest.approx({"production": 20, "battery_charge": 5, "battery_discharge": 4})


def test_the_ways_into_a_battery_add_up():
    found = totals({"Solar (kWh)": SUN, "PV to battery (kWh)": CHARGE, "Grid to battery (kWh)": CHARGE / 5})
    assert found == pytest.approx({"production": 20, "battery_charge": 6})


@pytest.mark.parametrize(
    "name",
    [
        "EV charging (kWh)",
        "Charged energy (kWh)",
        "Battery voltage (V)",
        "Battery SOH (%)",
        "Battery charge",
        "Battery (kWh)",
    ],
)
def test_what_may_be_something_else_is_left_out(name):
    assert totals({"Production (kWh)": SUN, name: CHARGE}) == {"production": 20}


def test_the_modules_yield_goes_before_a_hybrid_inverters():
    columns = {"Inverter yield (kWh)": SUN - CHARGE + DISCHARGE, "PV yield (kWh)": SUN}
    assert totals(columns | {"Battery discharge (kWh)": DISCHARGE}) == {"production": 20, "battery_discharge": 4}
