"""The simulation's own parameters. Those of the failure models stay with the failure models."""

from collections.abc import Mapping
from typing import Any

from pvops.sdk import MONEY, Parameters, Records, Text, measured, parameter, usual


class Inputs(Parameters):
    kwp: float = parameter(10.0, Text("Size of the system"), "kWp", gt=0, le=1e7)
    years: int = parameter(
        30,
        Text("Years to look ahead"),
        Text("years"),
        help=Text("The rest of the system's life, or the length of an agreement."),
        ge=1,
        le=60,
    )
    yield_kwh_per_kwp: float = parameter(777.0, Text("Yearly output of each kWp"), "kWh/kWp", ge=0, le=3500)
    electricity_price: float | None = parameter(
        None, Text("Worth of a kWh"), f"{MONEY}/kWh", help=Text("If empty, one Norwegian krone."), ge=0, le=1e5
    )
    service_cost_per_year: float = parameter(
        0.0, Text("Routine service each year"), MONEY, help=Text("Inspections, cleaning and monitoring."), ge=0, le=1e12
    )
    warranty_years: float = parameter(
        0.0, Text("Warranty left"), Text("years"), help=Text("Repairs in this time are free."), ge=0, le=60
    )
    discount_rate_pct: float = parameter(
        5.0, Text("Interest rate"), "%", help=Text("What money that is set aside earns above inflation."), ge=0, le=50
    )
    confidence_pct: float = parameter(
        90.0,
        Text("How sure the reserve should be"),
        "%",
        help=Text("At 90, it is enough in nine futures out of ten."),
        ge=50,
        le=99.9,
    )
    margin_pct: float = parameter(
        15.0, Text("Installer's margin"), "%", help=Text("Added to the fair fee for risk and profit."), ge=0, le=500
    )
    fee_covers_lost_output: bool = parameter(False, Text("The agreement also pays for lost output"))
    failure_settings: str = parameter(
        "",
        Text("Changes to the failure models"),
        help=Text("As MODEL.PARAMETER=VALUE, with semicolons between them."),
        advanced=True,
        max_length=2000,
    )
    leave_out: str = parameter(
        "",
        Text("Failure models to leave out"),
        help=Text("Their names, with commas between them."),
        advanced=True,
        max_length=500,
    )
    runs: int = parameter(10_000, Text("Futures to simulate"), advanced=True, ge=100, le=100_000)
    seed: int = parameter(
        0, Text("Seed"), help=Text("The same seed gives the same answer."), advanced=True, ge=0, le=2**32
    )
    krone_worth: float = usual.krone_worth()


def fill(records: Records) -> Mapping[str, Any]:
    kwh_per_kwp = measured.yearly_yield(records) or usual.yield_at(records.system.latitude)
    values: dict[str, Any] = {
        "kwp": records.kwp or None,
        "electricity_price": None if records.kwh_worth is None else max(records.kwh_worth, 0),
        "krone_worth": usual.KRONE_WORTH.get(records.currency),
        "yield_kwh_per_kwp": round(min(kwh_per_kwp, 3500)),
        "service_cost_per_year": measured.cost_per_year(records, "service"),
    }
    if records.system.commissioned:
        age = (records.today - records.system.commissioned).days / 365.25
        values["years"] = min(max(round(30 - age), 2), 30)
    return measured.known(**values)
