"""What the judgement rests on, and how much of it the records give."""

import datetime as dt
from statistics import median
from typing import Annotated, Any, Literal

from pydantic import Field

from pvops.sdk import MONEY, Parameters, Records, Text, parameter, usual
from pvops_repair.season import monthly_output

Kind = Literal["string", "outage", "inverter", "snow", "beyond_visit", "other"]
FIRST_DAY, LAST_DAY = dt.date(1970, 1, 1), dt.date(2200, 1, 1)
SYSTEM_LIFE, LEAST_LIFE = 30, 2  # years; a system that has outlived the first is still given the second
EXAMPLE = {"kind": "string", "latitude": 69.65, "date": "2025-11-15"}
# By kind of finding, and by a fault's failure kind or symptom.
KINDS: dict[str, Kind] = {
    "string_fault": "string",
    "outage": "outage",
    "no_production": "outage",
    "inverter_end_of_life": "inverter",
    "snow": "snow",
    **dict.fromkeys(("grid_voltage", "grid_outage", "grid_other", "degradation", "module_degradation"), "beyond_visit"),
}


def _day(label: Text, help: Text, advanced: bool = False) -> Any:
    return parameter(None, label, help=help, advanced=advanced, ge=FIRST_DAY, le=LAST_DAY)


class Inputs(Parameters):
    kind: Kind = parameter(
        "string",
        Text("What is wrong"),
        choices={
            "string": Text("A row of modules (a string) gives nothing"),
            "outage": Text("The inverter has stopped"),
            "inverter": Text("The inverter must be replaced"),
            "snow": Text("Snow covers the modules"),
            "beyond_visit": Text("Something that a visit cannot mend: the grid, or ageing"),
            "other": Text("Something else"),
        },
    )
    safety: bool = parameter(
        False, Text("It may be dangerous"), help=Text("Smoke, sparks, bare wires or loose parts. These never wait.")
    )
    lost_share_pct: float | None = parameter(
        None,
        Text("Share of the output that is lost"),
        "%",
        help=Text("Of the whole system. If empty: half for a string, and all for an inverter or snow."),
        ge=0,
        le=100,
    )
    date: dt.date | None = _day(Text("Judge it on"), Text("If empty, today."))
    since: dt.date | None = _day(Text("It began on"), Text("Time already waited brings the date forward."), True)
    latitude: float = parameter(
        60.0, Text("Latitude"), "°", help=Text("Oslo is at 60 and Tromsø at 70. South is negative."), ge=-90, le=90
    )
    kwp: float = parameter(10.0, Text("Size of the system"), "kWp", gt=0, le=1e7)
    electricity_price: float | None = parameter(
        None, Text("Worth of a kWh"), f"{MONEY}/kWh", help=Text("If empty, one Norwegian krone."), ge=0, le=1e5
    )
    visit_cost: float | None = parameter(
        None,
        Text("Cost of a visit"),
        MONEY,
        help=Text("Travel and call-out, which a planned visit saves. If empty, 2,500 Norwegian kroner."),
        ge=0,
        le=1e12,
    )
    repair_cost: float | None = parameter(
        None,
        Text("Cost of parts and work"),
        MONEY,
        help=Text("If empty, a usual price for a small repair, a new inverter or clearing snow."),
        ge=0,
        le=1e12,
    )
    next_visit: dt.date | None = _day(Text("Next planned visit"), Text("Leave empty if none is planned."))
    warranty_until: dt.date | None = _day(Text("Warranty ends"), Text("Until then, parts and work are free."))
    remaining_years: float = parameter(20.0, Text("Years that the system has left"), Text("years"), gt=0, le=60)
    snow_days: int = parameter(
        14,
        Text("Days that clearing snow gains"),
        Text("days"),
        help=Text("Until the snow would have gone by itself, or new snow falls. Only for snow."),
        ge=1,
        le=240,
    )
    warranty_covers_visit: bool = parameter(False, Text("The warranty also pays for the visit"), advanced=True)
    patience_pct: float = parameter(
        5.0,
        Text("Loss to accept while finding a day"),
        "%",
        help=Text("As a share of the cost of a visit. The fix-by date is when this much has been lost."),
        advanced=True,
        ge=0,
        le=1000,
    )
    inverter_life_years: float = parameter(
        14.0, Text("Life of a new inverter"), Text("years"), advanced=True, ge=1, le=60
    )
    discount_rate_pct: float = parameter(
        5.0,
        Text("Interest rate"),
        "%",
        help=Text("Money later counts for this much less each year."),
        advanced=True,
        ge=0,
        le=50,
    )
    tilt: float = parameter(30.0, Text("Slope of the modules"), "°", advanced=True, ge=0, le=90)
    azimuth: float | None = parameter(
        None,
        Text("Direction of the modules"),
        "°",
        help=Text("East is 90 and south 180. If empty, towards the equator."),
        advanced=True,
        ge=0,
        le=360,
    )
    yield_kwh_per_kwp: float | None = parameter(
        None,
        Text("Yearly output of each kWp"),
        "kWh/kWp",
        help=Text("If empty, what is usual at the latitude."),
        advanced=True,
        gt=0,
        le=3500,
    )
    monthly_kwh: list[Annotated[float, Field(ge=0, le=1e10)]] | None = parameter(
        None,
        Text("Healthy output, January to December"),
        "kWh",
        help=Text("If given, it is used in place of the size and the yearly output."),
        advanced=True,
        min_length=12,
        max_length=12,
    )
    krone_worth: float = usual.krone_worth()


def fill(records: Records) -> dict[str, Any]:
    system, trouble = records.system, records.trouble
    values: dict[str, Any] = {
        "date": records.today,
        "latitude": system.latitude,
        "kwp": records.kwp or None,
        "electricity_price": None if records.kwh_worth is None else max(records.kwh_worth, 0),
        "krone_worth": usual.KRONE_WORTH.get(records.currency),
    }
    arrays = [array for inverter in system.inverters for array in inverter.arrays if array.removed is None]
    if largest := max(arrays, key=lambda array: array.kwp or 0, default=None):
        values |= {"tilt": largest.tilt, "azimuth": largest.azimuth}
    if system.commissioned:
        age = max((records.today - system.commissioned).days, 0) / 365.25
        values["remaining_years"] = round(max(SYSTEM_LIFE - age, LEAST_LIFE), 1)
    if visits := [cost.amount for cost in records.costs if cost.kind == "service" and cost.amount > 0]:
        values["visit_cost"] = median(visits)
    if trouble:
        values |= {
            "kind": KINDS.get(trouble.kind, "other"),
            "safety": trouble.safety,
            "since": max(trouble.since, FIRST_DAY),
            "lost_share_pct": _lost_pct(records),
            "warranty_until": trouble.warranty_until and min(trouble.warranty_until, LAST_DAY),
            "next_visit": trouble.next_visit and min(trouble.next_visit, LAST_DAY),
        }
    if records.hours:
        values["monthly_kwh"] = monthly_output(records.hours, less_snow=values.get("kind") != "snow")
    return values


def _lost_pct(records: Records) -> float | None:
    """As measured, or else the dead part's share of the modules."""
    trouble = records.trouble
    assert trouble is not None
    if trouble.lost_share is not None:
        return round(100 * min(max(trouble.lost_share, 0), 1), 2)
    if not (trouble.component and records.kwp and KINDS.get(trouble.kind) in ("string", "outage", "inverter")):
        return None
    kwp = 0.0
    for inverter in records.system.inverters:
        for array in inverter.arrays:
            if array.kwp is None or inverter.removed or array.removed:
                continue
            if trouble.component in (f"{inverter.name}/{name}" for name in array.inputs):
                kwp += array.kwp / len(array.inputs)
            elif trouble.component == inverter.name and trouble.kind != "string_fault":
                kwp += array.kwp
    return round(100 * min(kwp / records.kwp, 1), 2) or None
