"""The simulation's own parameters. Those of the failure models stay with the failure models."""

from typing import Any

import numpy as np

from pvops.sdk import MONEY, Parameters, Records, Text, parameter, usual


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


def fill(records: Records) -> dict[str, Any]:
    values: dict[str, Any] = {
        "kwp": records.kwp or None,
        "electricity_price": None if records.kwh_worth is None else max(records.kwh_worth, 0),
        "krone_worth": usual.KRONE_WORTH.get(records.currency),
        "yield_kwh_per_kwp": _yield(records) or round(usual.yield_at(records.system.latitude)),
    }
    if records.system.commissioned:
        age = (records.today - records.system.commissioned).days / 365.25
        values["years"] = min(max(round(30 - age), 2), 30)
    if services := [cost for cost in records.costs if cost.kind == "service" and cost.amount > 0]:
        # The first service pays for a year that came before it.
        years = max((records.today - min(cost.day for cost in services)).days, 0) // 365 + 1
        values["service_cost_per_year"] = round(sum(cost.amount for cost in services) / years, 2)
    return values


def _yield(records: Records) -> float | None:
    """From the last year's healthy output, if nearly all of it is known."""
    if not (records.hours and records.kwp):
        return None
    days = records.hours.expected[-365:].sum(axis=1)
    return min(round(np.nanmean(days) * 365 / records.kwp), 3500) if np.isfinite(days).sum() >= 340 else None
