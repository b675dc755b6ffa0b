"""Runs the search under each price scenario, and words the result."""

from collections.abc import Mapping

import numpy as np

from pvops.sdk import MONEY, Chart, Column, Context, Figure, InputError, Result, Table, Text
from pvops.sdk.billing import PER_KWH, Market, Prices
from pvops.sdk.profiles import Need
from pvops.sdk.usual import money
from pvops.solar.series import Floats
from pvops_sizing.extending import extension, shown_sizes
from pvops_sizing.inputs import MOST_KWP, SCENARIOS, Inputs
from pvops_sizing.roof import EAST, Roof
from pvops_sizing.search import Curve, cheapest, curves

KWH_PER_M2 = 40.05  # a year's lights and appliances (section 4.5)


def run(inputs: Inputs, context: Context) -> Result:
    if not 1 <= inputs.room() <= MOST_KWP:
        raise InputError(
            "floor_area_m2 gives a roof with room for {kwp:,.0f} kWp. It must be from 1 to {most:,.0f}.",
            kwp=inputs.room(),
            most=MOST_KWP,
        )
    roof = Roof.of(context.records, inputs.tilt).yielding(inputs.yield_kwh_per_kwp)
    load, layouts = _load(inputs, roof), roof.layouts(inputs)
    market = Market.of(inputs, roof.year, context.records)
    scenarios, found = _scenarios(inputs, market), {}
    for done, (name, prices) in enumerate(scenarios.items()):
        context.progress(done, len(scenarios))
        found[name] = curves(inputs, layouts, load, prices)
    prices, tried = scenarios[inputs.price_scenario], found[inputs.price_scenario]
    best, grid_only = cheapest(tried), prices.bill(load)
    more = [extension(inputs, roof, load, prices)] if inputs.present_kwp else []
    guessed = Text("The roof is guessed to hold {kwp:,.0f} kWp. Enter the floor area to correct it.", kwp=inputs.room())
    return Result(
        headline=_headline(best, grid_only),
        figures=[
            Figure("best_kwp", best.kwp, Text("Size with the lowest cost"), "kWp"),
            Figure("cost_per_year", best.cost, Text("Yearly cost at that size"), MONEY),
            Figure("grid_only_cost_per_year", grid_only, Text("Yearly cost with no modules"), MONEY),
            *(figure for part in more for figure in part.figures),
            *_closed_form(inputs),
            Figure("best_azimuth", best.layout.azimuth, Text("Best direction, clockwise from north"), "°"),
            Figure("best_faces", best.layout.faces, Text("Sides of the roof that it uses")),
        ],
        tables=[
            _by_size(tried, best, grid_only),
            _by_scenario(found, {name: one.bill(load) for name, one in scenarios.items()}),
            _by_direction(tried),
            *(table for part in more for table in part.tables),
        ],
        charts=[
            Chart("sizes", ["south", "east_west", *(["best"] if _is_turned(best) else []), "grid_only"]),
            *(Chart(table.name, [one.name for one in table.columns[1:]]) for part in more for table in part.tables),
        ],
        notes=[
            *(note for part in more for note in (part.headline, *part.notes)),
            *([] if inputs.floor_area_m2 else [guessed]),
            *roof.year.notes,
            *market.notes,
            Text(
                "The building uses {kwh:,.0f} kWh a year. The yearly cost is power bought, less power sold, plus the "
                "investment spread over {years:g} years. Interest, upkeep, ageing and grants are left out.",
                kwh=float(load.sum()),
                years=inputs.lifetime_years,
            ),
            Text("Modules facing one way get half the roof. Those on opposite sides get all of it, half on each."),
            *(
                [Text("Other directions are worked out from each day's production, with its snow, shade and faults.")]
                if roof.measured
                else []
            ),
        ],
    )


def _load(inputs: Inputs, roof: Roof) -> Floats:
    used, yearly = roof.year.consumption, inputs.electricity_kwh
    if yearly is None:
        yearly = used.sum() if Need.CONSUMPTION in roof.year.own else KWH_PER_M2 * inputs.floor_area
    return used * yearly / used.sum() if used.any() else np.full_like(used, yearly / used.size)


def _scenarios(inputs: Inputs, market: Market) -> dict[str, Prices]:
    return {
        "present": market.prices(),
        "low": market.prices(market.spot * inputs.low_price_pct / 100),
        "high": market.prices(market.spot * inputs.high_price_pct / 100),
        "fixed": market.prices(np.full_like(market.spot, inputs.fixed_price)),
    }


def _headline(best: Curve, grid_only: float) -> Text:
    kwp, facing, gap = best.kwp, best.layout.label, money(abs(grid_only - best.cost))
    if best.cost < grid_only:
        return Text(
            "The cheapest choice is {kwp:,.0f} kWp facing {facing}, which costs {gap} a year less than grid power "
            "alone.",
            kwp=kwp,
            facing=facing,
            gap=gap,
        )
    return Text(
        "No new system beats grid power at these prices: the closest, {kwp:,.0f} kWp facing {facing}, costs {gap} a "
        "year more.",
        kwp=kwp,
        facing=facing,
        gap=gap,
    )


def _closed_form(inputs: Inputs) -> list[Figure]:
    kwp = inputs.kwp or inputs.room()
    investment = float(inputs.investment(np.array([kwp]))[0])
    yearly = investment / inputs.lifetime_years
    return [
        Figure("max_kwp", inputs.room(), Text("Room on the roof"), "kWp"),
        Figure("investment", investment, Text("Price of {kwp:g} kWp", kwp=kwp), MONEY),
        Figure("investment_per_year", yearly, Text("That price for each year of its life"), MONEY),
        Figure(
            "investment_per_kwh", yearly / (kwp * inputs.yield_kwh_per_kwp), Text("That price for each kWh"), PER_KWH
        ),
    ]


def _is_turned(curve: Curve) -> bool:
    return curve.layout.faces == 2 and curve.layout.azimuth != EAST


def _by_size(tried: list[Curve], best: Curve, grid_only: float) -> Table:
    south, east_west, *_ = tried
    shown = {"south": south, "east_west": east_west} | ({"best": best} if _is_turned(best) else {})
    return Table(
        "sizes",
        Text("Yearly cost by size"),
        [
            Column("kwp", Text("Size"), "kWp"),
            *(Column(name, Text("Facing {facing}", facing=one.layout.label), MONEY) for name, one in shown.items()),
            Column("grid_only", Text("Grid only"), MONEY),
        ],
        [(size, *(one.at(size) for one in shown.values()), grid_only) for size in shown_sizes(east_west.layout.room)],
    )


def _by_scenario(found: Mapping[str, list[Curve]], grid_only: Mapping[str, float]) -> Table:
    rows = []
    for name, tried in found.items():
        best = cheapest(tried)
        rows.append(
            (SCENARIOS[name], best.kwp, best.layout.label, best.cost, tried[0].cost, tried[1].cost, grid_only[name])
        )
    columns = [
        Column("scenario", Text("Prices")),
        Column("best_kwp", Text("Best size"), "kWp"),
        Column("facing", Text("Facing")),
        Column("cost_per_year", Text("Yearly cost"), MONEY),
        Column("south", Text("Lowest on the sunny side alone"), MONEY),
        Column("east_west", Text("Lowest facing east and west"), MONEY),
        Column("grid_only", Text("Grid only"), MONEY),
    ]
    return Table("scenarios", Text("The best choice under each price scenario"), columns, rows)


def _by_direction(tried: list[Curve]) -> Table:
    columns = [
        Column("facing", Text("Facing")),
        Column("yield_kwh_per_kwp", Text("Yearly output"), "kWh/kWp"),
        Column("best_kwp", Text("Best size"), "kWp"),
        Column("cost_per_year", Text("Yearly cost"), MONEY),
    ]
    rows = [(one.layout.label, float(one.layout.output.sum()), one.kwp, one.cost) for one in tried]
    return Table("directions", Text("The best size for each direction"), columns, rows)
