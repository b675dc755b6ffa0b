"""What more modules beside the present system would give."""

from dataclasses import replace

import numpy as np

from pvops.sdk import MONEY, Column, Figure, Result, Table, Text
from pvops.sdk.billing import Prices
from pvops.sdk.usual import money
from pvops.solar.series import Floats
from pvops_sizing.inputs import Inputs
from pvops_sizing.roof import Roof
from pvops_sizing.search import Layout, bills, cheapest, curves

MOST_ROWS = 60


def shown_sizes(most: int) -> list[int]:
    """Every whole kWp, or on a large roof an even selection."""
    return [int(size) for size in np.unique(np.linspace(1, most, min(most, MOST_ROWS)).round())]


def extension(inputs: Inputs, roof: Roof, load: Floats, prices: Prices) -> Result:
    """A part of the result. Its headline is one of the notes."""
    room = int(inputs.room() - inputs.present_kwp + 1e-9)
    if room < 1:
        full = Text(
            "The present {kwp:,.1f} kWp leave no room on a roof of this size. To try an extension, enter a larger "
            "floor area.",
            kwp=inputs.present_kwp,
        )
        absent = Figure("extension_kwp", None, Text("Best extension"), "kWp", Text("The roof is full"))
        return Result(headline=full, figures=[absent])
    present = roof.present_output()
    alike = Layout(Text("as the present modules do"), None, len(roof.present), present, room)
    layouts = [alike, *(replace(one, room=min(room, one.room)) for one in roof.layouts(inputs)[:2])]
    now = float(bills(np.array([inputs.present_kwp]), present, load, prices, inputs.export_limit_kw)[0])
    found = curves(inputs, layouts, load - inputs.present_kwp * present, prices)
    best = cheapest(found)
    saved, facing = now - best.cost, best.layout.label
    table = Table(
        "extension",
        Text("Yearly saving from an extension, after its price"),
        [
            Column("kwp", Text("Added"), "kWp"),
            *(
                Column(name, Text("Facing {facing}", facing=curve.layout.label), MONEY)
                for name, curve in zip(("as_present", "south", "east_west"), found, strict=True)
            ),
        ],
        [
            (size, *(None if (cost := curve.at(size)) is None else now - cost for curve in found))
            for size in shown_sizes(room)
        ],
    )
    return Result(
        headline=Text(
            "Adding {kwp:,.0f} kWp facing {facing} to the present system would save {saved} a year.",
            kwp=best.kwp,
            facing=facing,
            saved=money(saved),
        )
        if saved > 0
        else Text(
            "Extending the present system would not pay: it would lose at least {lost} a year.", lost=money(-saved)
        ),
        figures=[
            Figure("extension_kwp", best.kwp if saved > 0 else 0, Text("Best extension"), "kWp"),
            Figure("extension_savings_per_year", max(saved, 0), Text("Yearly saving from that extension"), MONEY),
            Figure("present_bill_per_year", now, Text("Yearly power bill with the present system"), MONEY),
        ],
        tables=[table],
        notes=[Text("An extension is priced as a new system of its size, and needs free roof that faces its way.")],
    )
