from pvops.sdk import MONEY, Chart, Column, Context, CostModel, Figure, Parameters, Result, Table, Text, parameter


class Inputs(Parameters):
    kwp: float = parameter(10, Text("Size"), "kWp", gt=0, le=1e6)
    price: float = parameter(1, Text("Worth of a kWh"), f"{MONEY}/kWh", ge=0)
    dirt_pct: float = parameter(3, Text("Loss to dirt"), "%", ge=0, le=50, help=Text("Over a year with no wash."))
    wash_cost: float = parameter(100, Text("Cost of a wash"), MONEY, ge=0)
    kwh_per_kwp: float = parameter(900, Text("Yearly yield"), "kWh/kWp", gt=0, le=3000, advanced=True)


def run(given: Inputs, context: Context) -> Result:
    loss = given.kwp * given.kwh_per_kwp * given.price * given.dirt_pct / 100
    rows = [(washes, loss * washes / (washes + 1) - washes * given.wash_cost) for washes in range(5)]
    washes, gain = max(rows, key=lambda row: row[1])
    columns = [Column("washes", Text("Washes a year")), Column("gain", Text("Gain"), MONEY)]
    return Result(
        headline=Text("Washes a year that pay best: {washes}.", washes=washes),
        figures=[Figure("gain_per_year", gain, Text("Yearly gain"), MONEY)],
        tables=[Table("gains", Text("Gain from washing"), columns, rows)],
        charts=[Chart("gains", ["gain"], "bar")],
        proposal=Text("Wash the modules") if washes else None,
    )


MODEL = CostModel(
    name="washing",
    title=Text("Washing"),
    question=Text("Does it pay to wash the modules?"),
    parameters=Inputs,
    run=run,
    fill=lambda records: {"kwp": records.kwp, "price": records.kwh_worth},
)
