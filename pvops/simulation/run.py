"""Runs a plant through its weather and its events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import numpy as np

from pvops.simulation import household
from pvops.simulation.events import Event, Readings, Truth
from pvops.simulation.plant import Plant, State, healthy
from pvops.simulation.weather import Weather, cell_of, weather_in
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import DAY, HOUR, Floats, Quantity, Series
from pvops.solar.system import System

GRID_METER = (Quantity.EXPORT, Quantity.IMPORT)
_DECIMALS = {"kWh": 3, "A": 2, "cm": 2}


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """Hourly series as they would be delivered, and the truth behind them."""

    plant: Plant
    times: HourlyIndex
    readings: tuple[Series, ...]  # from the inverters: production, and DC and grid voltage if the plant logs them
    meter: tuple[Series, ...]  # export and import, if there is a household
    battery: tuple[Series, ...] = ()  # charge, discharge and state of charge, if there is a battery
    sensor: tuple[Series, ...]  # GHI, air temperature and wind, measured on the site
    service: tuple[Series, ...]  # irradiance, temperature, wind and snow, from a weather service
    prices: Series | None = None  # spot prices
    truth: tuple[Truth, ...]  # for each event that calls for a finding, in their order
    snow: tuple[Truth, ...]  # each spell of snow on the modules
    healthy_kwh: Floats  # days × 24, without snow or faults
    produced_kwh: Floats  # days × 24, whatever the meters say

    @property
    def system(self) -> System:
        return self.plant.system


def simulate(plant: Plant, first_day: date, days: int, events: Sequence[Event] = ()) -> Run:
    """The same arguments always give the same run, and events change nothing outside their own days."""
    system = plant.system
    noon = int(datetime.combine(first_day, time(12), ZoneInfo(system.timezone)).timestamp())
    times = HourlyIndex.covering(noon, noon + (days - 1) * DAY, system.timezone)
    weather = weather_in(cell_of(system.latitude, system.longitude), times, plant.weather_seed)
    physics, home, meters, chance = np.random.default_rng([plant.seed, plant.weather_seed]).spawn(4)
    state = healthy(plant, weather, physics)
    state.rng = chance
    if plant.household_kwh is not None:
        state.load = household.consumption(plant.household_kwh, times.dates, weather.true[Quantity.TEMP_AIR], home)

    healthy_kwh = state.total()
    for one in state.inputs.values():
        one.amps *= one.uncovered
    produced = state.total()
    snow, truth = tuple(_snow_spells(times, healthy_kwh, produced)), []
    for event in events:
        event.happen(state)
        before, produced = produced, state.total()
        if event.kind and len(during := np.flatnonzero(event.days(times))):
            truth.append(_truth(times, event.kind, event.component, during, before - produced))

    readings = _logged(state) | _sensed(weather, state, meters)
    for event in events:
        event.distort(readings, state)
    series = _series(times, readings)
    unchanged = state.rain == weather.true[Quantity.PRECIPITATION]
    rain = np.where(unchanged, weather.service[Quantity.PRECIPITATION], state.rain)
    service = weather.service | {Quantity.PRECIPITATION: rain}
    return Run(
        plant=plant,
        times=times,
        readings=tuple(one for one in series if one.component),
        meter=tuple(one for one in series if one.quantity in GRID_METER),
        battery=tuple(one for one in series if one.quantity.is_battery),
        sensor=tuple(one for one in series if one.quantity.is_weather),
        service=_series(times, {(quantity, None): values for quantity, values in service.items()}),
        prices=Series.regular(Quantity.PRICE, None, times.origin, HOUR, state.prices.ravel()),
        truth=tuple(truth),
        snow=snow,
        healthy_kwh=healthy_kwh,
        produced_kwh=produced,
    )


def _truth(times: HourlyIndex, kind: str, component: str | None, days: np.ndarray, loss: Floats) -> Truth:
    end = times.day_start(days[-1] + 1) if days[-1] + 1 < times.days else None
    return Truth(kind=kind, component=component, start=times.day_start(days[0]), end=end, lost_kwh=loss[days].sum())


def _snow_spells(times: HourlyIndex, bare: Floats, covered: Floats) -> Iterator[Truth]:
    days = np.flatnonzero((bare - covered).sum(axis=1) > 0.02 * bare.sum(axis=1))
    for spell in np.split(days, np.flatnonzero(np.diff(days) > 1) + 1) if len(days) else ():
        yield _truth(times, "snow", None, spell, bare - covered)


def _logged(state: State) -> Readings:
    output, plant = state.output(), state.plant
    readings: Readings = {(Quantity.PRODUCTION, name): kwh for name, kwh in output.items()}
    if plant.voltage_readings:
        readings |= {(Quantity.AC_VOLTAGE, name): state.voltage() for name in output}
    if plant.dc_readings:
        for name, one in state.inputs.items():
            running = state.running[one.inverter]
            readings[Quantity.DC_VOLTAGE, name] = one.volts * (1 + 0.2 * (1 - running))  # open circuit while it is off
            readings[Quantity.DC_CURRENT, name] = one.amps * running
    if state.load is not None:
        flows = household.through_meter(np.sum(list(output.values()), axis=0), state.load)
        readings |= {(quantity, None): kwh for quantity, kwh in zip(GRID_METER, flows, strict=True)}
    return readings


def _sensed(weather: Weather, state: State, rng: np.random.Generator) -> Readings:
    true, gain = weather.true, rng.normal(1, 0.015)
    light, warmth, wind = rng.standard_normal((3, *state.times.shape))
    return {
        (Quantity.GHI, None): true[Quantity.GHI] * state.passing * gain * (1 + 0.015 * light),
        (Quantity.TEMP_AIR, None): true[Quantity.TEMP_AIR] + 0.3 * warmth,
        (Quantity.WIND_SPEED, None): true[Quantity.WIND_SPEED] * np.exp(0.15 * wind),
    }


def _series(times: HourlyIndex, readings: Readings) -> tuple[Series, ...]:
    return tuple(
        Series.regular(quantity, component, times.origin, HOUR, values.ravel().round(_DECIMALS.get(quantity.unit, 1)))
        for (quantity, component), values in readings.items()
    )
