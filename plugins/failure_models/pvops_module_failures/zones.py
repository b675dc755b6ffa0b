"""`module-failures`: the kinds of failure that each Köppen climate zone brings.

The paper says which kinds are common where, but gives no rates. The rate and the weights are assumptions.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from pvops.sdk import (
    MONEY,
    Chart,
    Column,
    Context,
    FailureMode,
    Figure,
    Parameters,
    Records,
    Result,
    Table,
    Text,
    parameter,
    usual,
)
from pvops.sdk.measured import year_of_temperatures
from pvops.solar.series import Floats

Zone = Literal["A", "B", "C", "D", "E"]
MODULE_PRICE = 2000.0  # kroner, fitted
MOST_VISITS_A_YEAR = 2  # a large system gathers its failed modules into batches


@dataclass(frozen=True)
class Kind:
    name: str
    label: Text
    common_in: tuple[Zone, ...]
    found_by: Text


KINDS = (
    Kind("hail_or_snow", Text("Damage from hail or snow"), ("D",), Text("Looking")),
    Kind("cell_crack", Text("Cracked cells"), ("B", "C", "D"), Text("Electroluminescence")),
    Kind("hot_spot", Text("Hot spots"), ("D",), Text("Thermal camera")),
    Kind("bypass_diode", Text("Failed bypass diodes"), ("C",), Text("Thermal camera or I-V test")),
    Kind("bubbles", Text("Bubbles and peeling layers"), ("C",), Text("Looking")),
    Kind("pid", Text("Voltage-induced loss of power (PID)"), ("C",), Text("Electroluminescence or I-V test")),
    Kind("corrosion", Text("Corrosion and bad connections"), (), Text("Looking or I-V test")),
    Kind("discolouration", Text("Discolouration"), (), Text("Looking or UV fluorescence")),
)
HEADLINES = {
    "A": Text("In a tropical climate, dirt on the modules costs more than any failure."),
    "B": Text("In a dry climate, cracked cells cost the most."),
    "C": Text("In a mild climate, dirt costs the most, and failed diodes, bubbles, PID and cracks are common."),
    "D": Text("In a climate with cold winters, look for damage from hail and snow, hot spots and cracked cells."),
    "E": Text("In a polar climate, modules seem to age slowly, but too little is known to say what fails most."),
}


def _price(label: Text, help: Text) -> Any:
    return parameter(None, label, MONEY, help=help, advanced=True, ge=0, le=1e12)


class Inputs(Parameters):
    climate_zone: Zone = parameter(
        "D",
        Text("Climate"),
        help=Text("The Köppen zone. Records cannot show that a climate is dry, so choose that yourself."),
        choices={
            "A": Text("Tropical (A)"),
            "B": Text("Dry (B)"),
            "C": Text("Mild winters (C)"),
            "D": Text("Cold winters (D)"),
            "E": Text("Polar or high mountain (E)"),
        },
    )
    kwp: float = parameter(10.0, Text("Size of the system"), "kWp", gt=0, le=1e7)
    module_watts: float = parameter(400.0, Text("Size of a module"), "W", ge=10, le=2000)
    failures_per_1000_modules: float = parameter(
        1.0,
        Text("Modules in a thousand that fail each year"),
        help=Text("An assumption: use your own figure if you have one."),
        ge=0,
        le=1000,
    )
    years: float = parameter(30.0, Text("Years to look ahead"), Text("years"), gt=0, le=100)
    common_weight: float = parameter(
        3.0,
        Text("How much more often a common kind occurs"),
        help=Text("Compared with a kind that is not known to be common in the climate."),
        advanced=True,
        ge=1,
        le=100,
    )
    module_cost: float | None = _price(Text("Cost of a fitted module"), Text("If empty, 2,000 Norwegian kroner."))
    visit_cost: float | None = _price(Text("Cost of a visit"), Text("If empty, 2,500 Norwegian kroner."))
    downtime_days: float = parameter(
        90.0, Text("Time until a failed module is replaced"), Text("days"), advanced=True, ge=0, le=365
    )
    krone_worth: float = usual.krone_worth()


def fill(records: Records) -> dict[str, Any]:
    return {
        "climate_zone": _zone(records),
        "kwp": records.kwp or None,
        "krone_worth": usual.KRONE_WORTH.get(records.currency),
    }


def _zone(records: Records) -> Zone:
    """By Köppen's limits on the monthly means, or roughly by latitude without them."""
    if months := year_of_temperatures(records):
        means = [month.mean() for month in months]
        return "E" if max(means) < 10 else "A" if min(means) >= 18 else "C" if min(means) > 0 else "D"
    latitude = abs(records.system.latitude)
    return "A" if latitude < 23.5 else "C" if latitude < 58 else "D" if latitude < 72 else "E"


def _shares(inputs: Inputs) -> list[tuple[Kind, float]]:
    weights = [inputs.common_weight if inputs.climate_zone in kind.common_in else 1 for kind in KINDS]
    return sorted(zip(KINDS, (one / sum(weights) for one in weights), strict=True), key=lambda pair: -pair[1])


def _repairs(inputs: Inputs, kwp: float) -> tuple[float, float, float]:
    """Visits a year, the modules replaced at each, and its cost."""
    rate = kwp / inputs.module_watts * inputs.failures_per_1000_modules
    batch = max(rate / MOST_VISITS_A_YEAR, 1)
    module = MODULE_PRICE * inputs.krone_worth if inputs.module_cost is None else inputs.module_cost
    visit = usual.VISIT * inputs.krone_worth if inputs.visit_cost is None else inputs.visit_cost
    return rate / batch, batch, visit + batch * module


def _at_random(rate: float, generator: np.random.Generator, ages: Floats) -> Floats:
    return ages + generator.exponential(1 / rate, ages.shape)


def modes(inputs: Inputs, kwp: float) -> list[FailureMode]:
    visits, batch, cost = _repairs(inputs, kwp)
    lost_days = inputs.downtime_days * min(batch * inputs.module_watts / 1000 / kwp, 1)
    return [
        FailureMode(kind.name, kind.label, partial(_at_random, visits * share), cost, lost_days)
        for kind, share in _shares(inputs)
        if visits * share > 0
    ]


def run(inputs: Inputs, context: Context) -> Result:
    visits, batch, cost = _repairs(inputs, inputs.kwp)
    failures = visits * batch * inputs.years
    notes = [
        Text("Which kinds are common is from field studies. The rate and the shares are assumptions, not findings."),
        Text("Dirt is not counted, since it washes off. In Norway's rain it takes only 0.2–0.3 % of the output."),
        Text("Modules fail one by one, at any age. A hailstorm or a bad batch can take many at once."),
    ]
    if inputs.climate_zone in ("D", "E"):
        notes.append(Text("Modules age most slowly in cold climates, though there is little data from them."))
    return Result(
        headline=HEADLINES[inputs.climate_zone],
        figures=[
            Figure("expected_failures", failures, Text("Modules expected to fail in that time")),
            Figure("failure_probability_pct", -100 * math.expm1(-failures), Text("Chance that any does"), "%"),
            Figure("cost_per_year", visits * cost, Text("Average yearly cost of replacing them"), MONEY),
        ],
        tables=[
            Table(
                "kinds",
                Text("Kinds of failure"),
                [
                    Column("kind", Text("Kind")),
                    Column("share_pct", Text("Assumed share"), "%"),
                    Column("expected_failures", Text("Modules")),
                    Column("found_by", Text("Found by")),
                ],
                [[kind.label, 100 * share, failures * share, kind.found_by] for kind, share in _shares(inputs)],
            )
        ],
        charts=[Chart("kinds", ["share_pct"], "bar")],
        notes=notes,
    )
