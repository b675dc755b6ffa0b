"""`snow-load`: cells that have once been deeply cold crack under a load that they would otherwise bear."""

from typing import Any

import numpy as np

from pvops.sdk import Chart, Column, Context, Figure, Parameters, Records, Result, Table, Text, parameter
from pvops.solar.series import Quantity

GRAVITY = 9.80665
DEEP_COLD = -20.0  # °C
DEEPEST, COLDEST, WARMEST = 2000, -90, 50
DENSITIES = (  # kg/m³, from the paper's table 4-1
    (Text("New snow"), 50, 70),
    (Text("Damp new snow"), 100, 200),
    (Text("Settled snow"), 200, 300),
    (Text("Loose, sugary snow"), 100, 300),
    (Text("Wind-packed snow"), 350, 400),
    (Text("Old, grainy snow"), 400, 830),
    (Text("Very wet snow"), 700, 800),
    (Text("Ice"), 830, 917),
)


class Inputs(Parameters):
    snow_depth_cm: float = parameter(50.0, Text("Depth of the snow"), "cm", ge=0, le=DEEPEST)
    snow_density_kg_per_m3: float = parameter(
        400.0,
        Text("Weight of the snow"),
        "kg/m³",
        help=Text("New snow is about 60, settled snow 250, wind-packed snow 400 and very wet snow 750."),
        ge=1,
        le=1000,
    )
    min_temperature_c: float = parameter(
        -25.0,
        Text("Coldest that the modules have ever been"),
        "°C",
        help=Text("One spell below −20 °C leaves the cells easier to crack."),
        ge=COLDEST,
        le=WARMEST,
    )
    limit_pa: float = parameter(
        3600.0,
        Text("Load that cracks cells"),
        "Pa",
        help=Text("In a test, nine modules in ten cracked under 3600 Pa after deep cold."),
        advanced=True,
        ge=1,
        le=100_000,
    )


def fill(records: Records) -> dict[str, Any]:
    """The coldest hour on record, and the last year's deepest snow: since deep cold, if there has been any."""
    if records.hours is None:
        return {}
    unknown = np.full(records.hours.times.shape, np.nan)
    air, module, depth = (
        records.hours.weather.get(quantity, unknown).ravel()
        for quantity in (Quantity.TEMP_AIR, Quantity.TEMP_MODULE, Quantity.SNOW_DEPTH)
    )
    celsius = np.where(np.isnan(module), air, module)
    values = {}
    if np.isfinite(celsius).any():
        values["min_temperature_c"] = float(np.floor(np.clip(np.nanmin(celsius), COLDEST, WARMEST) * 10) / 10)
    since = depth[max(int(np.argmax(celsius < DEEP_COLD)), depth.size - 365 * 24) :]
    if np.isfinite(since).any():
        values["snow_depth_cm"] = round(float(np.clip(np.nanmax(since), 0, DEEPEST)), 1)
    return values


def run(inputs: Inputs, context: Context) -> Result:
    def critical_depth(density: float) -> float:
        return 100 * inputs.limit_pa / (density * GRAVITY)

    density = inputs.snow_density_kg_per_m3
    mass, critical = inputs.snow_depth_cm / 100 * density, critical_depth(density)
    heavy = mass * GRAVITY >= inputs.limit_pa
    at_risk = heavy and inputs.min_temperature_c < DEEP_COLD
    if at_risk:
        headline = Text("The cells may have cracked: {kg:.0f} kg/m² of snow is too much after deep cold.", kg=mass)
    elif heavy:
        headline = Text("The snow is heavy, at {kg:.0f} kg/m², but cracks are less likely without deep cold.", kg=mass)
    else:
        headline = Text("This snow should not crack the cells: that takes {cm:.0f} cm of it.", cm=critical)
    notes = [
        Text("The load is that on a flat surface. Snow may slide off a slope, or drift deeper than on the ground."),
        Text("This is about cracks in the cells. It does not say what the roof or the mounting can bear."),
    ]
    if context.records and len(fill(context.records)) < 2:
        notes.insert(0, Text("This system's records lack snow depth or temperature, so check the values used."))
    depths = np.linspace(0, 1.25 * max(critical, inputs.snow_depth_cm), 11).round().tolist()
    return Result(
        headline=headline,
        figures=[
            Figure("load_kg_per_m2", mass, Text("Weight on the modules"), "kg/m²"),
            Figure("load_pa", mass * GRAVITY, Text("Load"), "Pa"),
            Figure("critical_depth_cm", critical, Text("Depth of such snow that reaches the limit"), "cm"),
            Figure("crack_risk", int(at_risk), Text("Risk of cracks (1 is yes, 0 is no)")),
        ],
        tables=[
            Table(
                "load",
                Text("Load by depth"),
                [
                    Column("depth_cm", Text("Depth"), "cm"),
                    Column("load_pa", Text("Load"), "Pa"),
                    Column("limit_pa", Text("Limit"), "Pa"),
                ],
                [[cm, cm / 100 * density * GRAVITY, inputs.limit_pa] for cm in sorted(set(depths))],
            ),
            Table(
                "snow_types",
                Text("Depth that reaches the limit"),
                [
                    Column("snow", Text("Kind of snow")),
                    Column("heaviest_cm", Text("At its heaviest"), "cm"),
                    Column("lightest_cm", Text("At its lightest"), "cm"),
                ],
                [[name, critical_depth(high), critical_depth(low)] for name, low, high in DENSITIES],
            ),
        ],
        charts=[Chart("load", ["load_pa", "limit_pa"])],
        notes=notes,
        proposal=Text(
            "Inspect the modules for cracked cells once the snow has gone, by electroluminescence or a thermal camera."
        )
        if at_risk
        else None,
    )
