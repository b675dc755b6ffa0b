"""Models as a stranger might write them, well and badly."""

import os
import time
from datetime import date
from types import SimpleNamespace
from typing import Literal

import numpy as np

from pvops.sdk import MONEY, Chart, Column, CostModel, Figure, Parameters, Result, Table, Text, hookimpl, parameter


class Inputs(Parameters):
    kwp: float = parameter(10, Text("Size"), "kWp", gt=0, le=1000)
    kwh: float | None = parameter(None, Text("Produced"), "kWh", ge=0)
    price: float = parameter(1.5, Text("Price"), f"{MONEY}/kWh", ge=0, help=Text("With VAT."))
    roof: Literal["flat", "gable"] = parameter("flat", Text("Roof"), choices={"gable": Text("Gabled")})
    grant: bool = parameter(True, Text("Grant"))
    start: date | None = parameter(None, Text("Start"), advanced=True)
    loads: list[float] = parameter([1, 2], Text("Loads"), "kW", min_length=2, advanced=True)


def run(given, context):
    columns = [Column("what", Text("What")), Column("load", Text("Load"), "kW")]
    return Result(
        headline=Text("It earns {amount:,.0f} {currency}.", amount=np.float64(given.kwp * given.price), currency=MONEY),
        figures=[
            Figure("income", np.float32(given.kwp * given.price), Text("Income"), MONEY),
            Figure("irr", None, Text("Return"), "%", absent=Text("It never pays")),
        ],
        tables=[Table("loads", Text("Loads"), columns, [("=<b>", load) for load in given.loads])],
        charts=[Chart("loads", ["load"])],
        proposal=Text("Inspect the roof"),
    )


def fill(records):
    kwh = np.nansum(records.hours.production) if records.hours else None
    return {"kwp": records.kwp, "kwh": kwh, "price": records.kwh_worth}


def model(name="income", **changes):
    values = {"title": Text("Income"), "question": Text("What does it earn?"), "parameters": Inputs, "run": run}
    return CostModel(name=name, **values | {"fill": fill, "example": {"kwp": 20}} | changes)


def plugin(*models):
    return SimpleNamespace(pvops_cost_models=hookimpl(lambda: list(models)))


def spins(given, context):
    while True:
        pass


def answering(**changes):
    return lambda given, context: Result(**{"headline": Text("So."), "figures": []} | changes)


BROKEN = {
    "ZeroDivisionError": {"run": lambda given, context: 1 / 0},
    "SystemExit": {"run": lambda given, context: exit(3)},
    "ended without an answer": {"run": lambda given, context: os._exit(1)},
    "longer than 0.2 s": {"run": spins, "seconds": 0.2},
    "longer than 0.1 s": {"run": lambda given, context: time.sleep(600), "seconds": 0.1},
    "the result cannot be of type dict": {"run": lambda given, context: {}},
    "the figure a is nan": {"run": answering(figures=[Figure("a", float("nan"), Text("A"))])},
    "the figure a cannot be of type str": {"run": answering(figures=[Figure("a", "1", Text("A"))])},
    "names the table gone": {"run": answering(charts=[Chart("gone", ["a"])])},
    "a cell for each": {"run": answering(tables=[Table("t", Text("T"), [Column("a", Text("A"))], [(1, 2)])])},
    "KeyError": {"run": answering(headline=Text("{one} {other}", one=1))},
}
