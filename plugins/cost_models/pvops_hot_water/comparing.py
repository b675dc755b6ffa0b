"""One year with the tank heated at night, and the same year with it heated by the programme."""

from dataclasses import dataclass

import numpy as np

from pvops.sdk import Context, Text, typical
from pvops.sdk.billing import Market, finland, hourly_bill
from pvops.sdk.profiles import Need, Year, year_of
from pvops.solar.series import Floats
from pvops_hot_water.inputs import Inputs
from pvops_hot_water.programme import Hourly, solar_odds, solve
from pvops_hot_water.tank import Tank, night_rule, repeated


@dataclass(frozen=True, eq=False)
class Heated:
    heating: Floats
    levels: Floats
    costs: Floats  # of all the building's electricity, less what it sells
    export_pct: float | None


@dataclass(frozen=True, eq=False)
class Comparison:
    year: Year
    tank: Tank
    hourly: Hourly
    night: Heated
    optimised: Heated
    cost_without_sun: float  # with night heating
    notes: list[Text]


def compare(inputs: Inputs, context: Context) -> Comparison:
    day = Tank(
        capacity=inputs.capacity_kwh,
        heater=inputs.heater_kw,
        full_loss=inputs.full_loss_w / 1000,
        use=inputs.kwh_per_day * typical.hot_water(),
        reserve=inputs.capacity_kwh * inputs.reserve_pct / 100,
    )
    at_night = night_rule(day, inputs.night_start_hour, inputs.night_hours)
    tank = repeated(day, typical.DAYS, at_night)
    nightly = tank.follow(at_night)
    year = year_of(
        context.records,
        (Need.PRODUCTION, Need.CONSUMPTION, Need.SPOT),
        kwp=inputs.kwp,
        yield_kwh_per_kwp=inputs.yield_kwh_per_kwp,
        consumption_kwh=inputs.other_kwh_per_year,
        heating_share=typical.HEATING_SHARE,
    )
    market = Market.of(inputs, year, context.records, finland(context.records))
    load, notes = _other_load(inputs, year, nightly[0].sum() / typical.DAYS)
    prices = market.prices()
    buy, sell = prices.buying.ravel(), prices.selling.ravel()
    hourly, solar = Hourly(buy, sell, load.ravel()), year.production.ravel()
    odds = solar_odds(year.production, typical.MONTH)
    plan = solve(tank, hourly, odds, progress=lambda done: context.progress(4 * done // 5, solar.size))

    def heated(heating: Floats, levels: Floats) -> Heated:
        net = hourly.load + heating - solar
        sold = float(100 * np.maximum(-net, 0).sum() / solar.sum()) if solar.any() else None
        return Heated(heating, levels, hourly_bill(net, buy, sell), sold)

    optimised = heated(*tank.follow(plan.rule(solar)))
    context.progress(solar.size, solar.size)
    without_sun = float((hourly.load + nightly[0]) @ buy)
    return Comparison(year, tank, hourly, heated(*nightly), optimised, without_sun, [*market.notes, *notes])


def _other_load(inputs: Inputs, year: Year, tank_per_day: float) -> tuple[Floats, list[Text]]:
    if Need.CONSUMPTION not in year.own or not inputs.tank_is_metered:
        return year.consumption, []
    days = year.consumption.sum(axis=1, keepdims=True)
    notes = [Text("The tank's daily energy is taken out of measured consumption, in proportion to each hour's use.")]
    if short := int((days < tank_per_day).sum()):
        notes.append(
            Text(
                "On {days} of 365 days the building used less than this tank alone would. Check the hot water used "
                "each day, and whether measured consumption includes the tank.",
                days=short,
            )
        )
    return year.consumption * (1 - tank_per_day / days.clip(min=1e-9)).clip(min=0), notes
