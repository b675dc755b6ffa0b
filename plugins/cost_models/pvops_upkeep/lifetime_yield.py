"""What ageing and snow take from a system's output."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np

from pvops.sdk import (
    MONEY,
    Chart,
    Column,
    Context,
    CostModel,
    Figure,
    Parameters,
    Records,
    Result,
    Table,
    Text,
    measured,
    parameter,
)

USUAL_DEGRADATION_PCT = 0.38


class Inputs(Parameters):
    kwp: float = parameter(
        1, Text("System size"), "kWp", gt=0, le=1e7, help=Text("The modules' rated power added up, as on the quote.")
    )
    yield_kwh_per_kwp: float = parameter(
        777,
        Text("Yearly output for each kWp"),
        "kWh/kWp",
        ge=0,
        le=4000,
        help=Text("When the modules are new and free of snow."),
    )
    degradation_pct_per_year: float = parameter(
        USUAL_DEGRADATION_PCT,
        Text("Loss to ageing each year"),
        "%",
        ge=0,
        le=50,
        help=Text("Ordinary tilted modules lose 0.17 to 0.38 % a year in Norway."),
    )
    snow_loss_pct: float = parameter(
        4.65,
        Text("Loss to snow"),
        "%",
        ge=0,
        le=100,
        help=Text(
            "Of a year's output. It is 0.4 to 1.9 % in Norway's southern lowlands, and 2.5 to 5.1 % inland, high up "
            "and in Trøndelag. The north has no estimate."
        ),
    )
    lifetime_years: int = parameter(
        30, Text("Life of the system"), Text("years"), ge=1, le=100, help=Text("Modules usually last 30 years or more.")
    )
    electricity_price: float = parameter(
        1,
        Text("Worth of a kWh"),
        f"{MONEY}/kWh",
        ge=0,
        le=1e5,
        help=Text("An average of what you save on power that you use and get for power that you sell."),
    )
    snow_method: Literal["multiply", "subtract"] = parameter(
        "multiply",
        Text("Snow takes its share of"),
        choices={"multiply": Text("What the aged modules give"), "subtract": Text("What new modules give")},
        advanced=True,
        help=Text("The study takes it from new modules, which overstates the loss a little."),
    )


def fill(records: Records) -> Mapping[str, Any]:
    degradation, output = measured.degradation_pct(records), measured.yearly_yield(records)
    snow = None
    if records.hours and output:
        lost = float(np.nansum(records.hours.losses.get("snow", 0.0)))
        snow = lost / (lost + float(np.nansum(measured.completed(records.hours))))
        # The readings have already lost both, and the model must not take them twice.
        ageing = (USUAL_DEGRADATION_PCT if degradation is None else degradation) / 100
        output /= (1 - snow) * (1 - ageing) ** measured.age_when_measured(records)
    return measured.known(
        kwp=records.kwp,
        yield_kwh_per_kwp=output,
        degradation_pct_per_year=degradation,
        snow_loss_pct=snow and 100 * snow,
        electricity_price=records.kwh_worth,
    )


def run(inputs: Inputs, context: Context) -> Result:
    life, price, snow = inputs.lifetime_years, inputs.electricity_price, inputs.snow_loss_pct / 100
    new = inputs.kwp * inputs.yield_kwh_per_kwp
    aged = (1 - inputs.degradation_pct_per_year / 100) ** np.arange(life + 1)
    left = aged * (1 - snow) if inputs.snow_method == "multiply" else (aged - snow).clip(min=0)
    kwh, to_ageing, to_snow = new * left, new * (1 - aged), new * (aged - left)
    total = float(kwh[1:].sum())
    table = Table(
        "years",
        Text("Output year by year"),
        [
            Column("year", Text("Year")),
            Column("kwh", Text("Output"), "kWh"),
            Column("kwh_without_snow", Text("Without snow"), "kWh"),
            Column("kwh_as_new", Text("Without snow or ageing"), "kWh"),
            Column("loss_cost", Text("Worth of the loss"), MONEY),
        ],
        [(n, float(kwh[n]), float(new * aged[n]), new, float(new - kwh[n]) * price) for n in range(1, life + 1)],
    )
    return Result(
        headline=Text(
            "Ageing and snow take {percent:.1f} % of the output over {years} years, which is {kwh:,.0f} kWh.",
            percent=100 * float(1 - left[1:].mean()),
            years=life,
            kwh=float((to_ageing + to_snow)[1:].sum()),
        ),
        figures=[
            Figure("lifetime_loss_cost", (life * new - total) * price, Text("Worth of all that is lost"), MONEY),
            Figure("lifetime_kwh", total, Text("Output over its life"), "kWh"),
            Figure("remaining_pct", 100 * float(aged[-1]), Text("Left in the last year, after ageing"), "%"),
            Figure("remaining_after_snow_pct", 100 * float(left[-1]), Text("Left after ageing and snow"), "%"),
            Figure("lifetime_degradation_kwh", float(to_ageing[1:].sum()), Text("Lost to ageing"), "kWh"),
            Figure("lifetime_snow_kwh", float(to_snow[1:].sum()), Text("Lost to snow"), "kWh"),
            Figure("initial_kwh", float(kwh[0]), Text("Yearly output when new"), "kWh"),
            Figure("final_year_kwh", float(kwh[-1]), Text("Output in the last year"), "kWh"),
            Figure(
                "final_year_degradation_cost",
                float(kwh[0] - kwh[-1]) * price,
                Text("What ageing costs in the last year"),
                MONEY,
            ),
        ],
        tables=[table],
        charts=[Chart("years", ["kwh", "kwh_without_snow", "kwh_as_new"])],
        notes=list(_notes(inputs, context.records)),
    )


def _notes(inputs: Inputs, records: Records | None) -> Iterator[Text]:
    if records and (found := records.degradation):
        yield Text(
            "This system's output changes by {change:+.2f} % a year, and with 95 % certainty by between {low:+.2f} "
            "and {high:+.2f} %.",
            change=found.pct_per_year,
            low=found.low,
            high=found.high,
        )
    elif records:
        yield Text("The readings cannot yet tell how fast this system ages, so that is assumed.")
    if records and measured.yearly_yield(records) is None:
        yield Text("Output and snow loss are assumed until there are readings from every month of the year.")
    if inputs.snow_method == "subtract":
        yield Text("Snow is taken from the output of new modules, as in the study. That overstates the loss a little.")
    yield Text("Every year has the same sun, snow and price of electricity, and no interest is counted.")


MODEL = CostModel(
    name="lifetime-yield",
    title=Text("Ageing and snow"),
    question=Text("What do ageing and snow take, in kWh and money?"),
    parameters=Inputs,
    run=run,
    example={"snow_method": "subtract"},
    fill=fill,
    source="Andreassen 2021",
)
