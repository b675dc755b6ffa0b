"""`inverter-temperature`: a failure rate for each temperature, weighted by the time spent there."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from pvops.sdk import Chart, Column, Context, Figure, InputError, Parameters, Records, Result, Table, Text, parameter
from pvops.sdk.measured import year_of_temperatures
from pvops.solar.series import Floats
from pvops_inverter_life.rates import RATES

Climate = Literal["trondheim", "manchester", "site"]
CLIMATES = {"trondheim": Text("Trondheim"), "manchester": Text("Manchester"), "site": Text("The site's own climate")}
CELSIUS, RATE, MANCHESTER, TRONDHEIM = np.array(RATES).T


class Inputs(Parameters):
    climate: Climate = parameter("trondheim", Text("Where the inverter is"), choices=CLIMATES)
    reference_climate: Climate = parameter("manchester", Text("Compare with"), choices=CLIMATES)
    warming_c: float = parameter(
        0.0,
        Text("Extra warmth where it hangs"),
        "°C",
        help=Text("How much warmer than the outdoor air it is, as in a loft or in the sun."),
        ge=-50,
        le=60,
    )
    site_temperatures_c: list[Annotated[float, Field(ge=-90, le=70)]] | None = parameter(
        None,
        Text("This site's temperatures"),
        "°C",
        help=Text("Spread evenly over a year, such as the mean of each month, day or hour."),
        advanced=True,
        min_length=1,
        max_length=100_000,
    )


def fill(records: Records) -> dict[str, Any]:
    if (months := year_of_temperatures(records)) is None:
        return {}
    # Ten deciles of each month keep the spread, and weigh the seasons alike however much of each was measured.
    deciles = np.concatenate([np.percentile(month, np.arange(5, 100, 10)) for month in months])
    return {"climate": "site", "site_temperatures_c": deciles.clip(-90, 70).round(1).tolist()}


def rate_at(celsius: Floats) -> Floats:
    """Straight lines through the rate's logarithm, with the first and last carried on beyond the table."""
    logs = np.log(RATE)
    segment = np.clip(np.searchsorted(CELSIUS, celsius) - 1, 0, CELSIUS.size - 2)
    return np.exp(logs[segment] + (np.diff(logs) / np.diff(CELSIUS))[segment] * (celsius - CELSIUS[segment]))


def _climate(name: Climate, inputs: Inputs) -> tuple[Floats, Floats]:
    """Temperatures, and the share of the time at each."""
    if name != "site":
        time = TRONDHEIM if name == "trondheim" else MANCHESTER
        return CELSIUS, time / time.sum()
    if not inputs.site_temperatures_c:
        raise InputError("site_temperatures_c: give the site's temperatures, or choose another climate.")
    count = len(inputs.site_temperatures_c)
    return np.array(inputs.site_temperatures_c), np.full(count, 1 / count)


def run(inputs: Inputs, context: Context) -> Result:
    (celsius, time), (other_celsius, other_time) = (
        _climate(name, inputs) for name in (inputs.climate, inputs.reference_climate)
    )
    celsius = celsius + inputs.warming_c
    rate, reference = float(rate_at(celsius) @ time), float(rate_at(other_celsius) @ other_time)
    notes = [
        Text(
            "The rates describe one micro-inverter built of low-grade parts. Only the ratio carries over to real "
            "inverters, and not the rate or the time between failures."
        ),
        Text("Damp, and swings between warm and cold, are not counted."),
    ]
    if beyond := float(time[(celsius < CELSIUS[0]) | (celsius > CELSIUS[-1])].sum()):
        notes.append(Text("For {pct:.1f} % of the time, the rates are extended beyond −7 to 30 °C.", pct=100 * beyond))
    if context.records and not inputs.site_temperatures_c:
        notes.append(Text("This system has no temperatures for every month yet, so a published climate stands in."))
    return Result(
        headline=_headline(reference / rate, inputs.reference_climate),
        figures=[
            Figure("life_ratio", reference / rate, Text("Life, as a multiple of that in the other climate")),
            Figure("mean_temperature_c", float(celsius @ time), Text("Mean temperature"), "°C"),
            Figure("failures_per_million_hours", rate, Text("The test inverter's failures in a million hours")),
            Figure("mtbf_years", 1e6 / rate / 8760, Text("The test inverter's time between failures"), Text("years")),
        ],
        tables=[
            Table(
                "warming",
                Text("What a warmer or cooler spot does to its life"),
                [Column("change_c", Text("Warmer by"), "°C"), Column("life_ratio", Text("Life, as a multiple"))],
                [[step, reference / float(rate_at(celsius + step) @ time)] for step in range(-10, 21, 5)],
            )
        ],
        charts=[Chart("warming", ["life_ratio"])],
        notes=notes,
    )


def _headline(ratio: float, reference: Climate) -> Text:
    place = Text("the site's outdoor air") if reference == "site" else CLIMATES[reference]
    pct = round(100 * (ratio - 1))
    if pct > 0:
        return Text("An inverter should last about {pct} % longer here than in {place}.", pct=pct, place=place)
    if pct < 0:
        return Text("An inverter's life should be about {pct} % shorter here than in {place}.", pct=-pct, place=place)
    return Text("An inverter should last about as long here as in {place}.", place=place)
