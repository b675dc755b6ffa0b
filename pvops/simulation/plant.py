"""What a simulated system really gives.

Each sub-model differs from the one in `pvops.solar.modelled`, so that a detector tested here meets model error too:
Perez for Hay-Davies, ASHRAE for Martin-Ruiz, Faiman for SAPM and Huld for PVWatts. Rows of bifacial modules and
trackers shade each other by their geometry alone, and not by the view factors of infinite sheds.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from pvlib import atmosphere, iam, irradiance, pvarray, shading, temperature, tracking

from pvops.simulation.weather import Weather, persistent, spot_prices
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import Bools, Floats, Quantity
from pvops.solar.system import Array, Inverter, System, Tracking

MODULE_VOLTS = 33.0  # at the maximum power point and 25 °C
USUAL_MODULES_PER_STRING = 12
WIRING_AND_DUST = 0.95
TRACKER_STEP = 2.0  # degrees that a tracker's motor turns at a time


@dataclass(frozen=True, kw_only=True)
class Shade:
    """A tree or a building that is not on record."""

    azimuth: float = 120
    width: float = 40
    elevation: float = 20
    share: float = 0.7  # of the direct light that it takes


@dataclass(frozen=True, kw_only=True)
class Plant:
    """A system, with what its record does not tell. Its arrays need a size and both angles."""

    system: System
    seed: int = 0
    weather_seed: int = 0  # plants in one cell with the same weather seed are neighbours under one sky
    nameplate: float = 1.0  # true size over recorded size
    pct_per_year: float = -0.4  # ageing, as a share of the output on the first day
    shade: Shade | None = None
    snow: bool = True  # whether snow settles on the modules
    noise: float = 0.015  # of each hour's output
    dc_readings: bool = False
    voltage_readings: bool = False
    household_kwh: float | None = None  # yearly consumption behind the same grid meter


@dataclass(eq=False)
class Input:
    """One DC input of an inverter, by the hour."""

    inverter: str
    modules: int  # in a string
    volts: Floats
    amps: Floats
    uncovered: Floats  # the share of its output that snow lets through


@dataclass(eq=False)
class State:
    """The plant hour by hour, as arrays of days × 24. Events change it in place."""

    plant: Plant
    times: HourlyIndex
    rng: Generator
    passing: Floats  # light on this roof over the light in its cell
    inputs: dict[str, Input] = field(default_factory=dict)  # by INVERTER/INPUT
    running: dict[str, Floats] = field(default_factory=dict)  # the share of each hour, by inverter
    mains: Floats = field(init=False)  # the grid's voltage while the plant is idle
    rise: Floats = field(init=False)  # what the plant adds to it at full power
    prices: Floats = field(init=False)  # spot, a kWh
    rain: Floats = field(init=False)  # mm an hour
    load: Floats | None = None
    battery_stopped: Bools | bool = False  # by the day

    def inverters(self, component: str | None) -> list[str]:
        return list(dict.fromkeys(one.inverter for one in self.inputs_of(component)))

    def inputs_of(self, component: str | None) -> list[Input]:
        found = [one for name, one in self.inputs.items() if component in (None, name, one.inverter)]
        if not found:
            raise ValueError(f"The simulated system has no {component!r}, only {', '.join(self.inputs)}.")
        return found

    def output(self) -> dict[str, Floats]:
        """Each inverter's kWh."""
        output = {}
        for inverter in self.plant.system.inverters:
            rating = _rating(inverter)
            load = np.sum([one.volts * one.amps for one in self.inputs_of(inverter.name)], axis=0) / 1000 / rating
            ac = np.clip(load - (0.004 + 0.014 * load + 0.016 * load**2), 0, 1)  # standby, switching and ohmic loss
            output[inverter.name] = ac * rating * self.running[inverter.name]
        return output

    def total(self) -> Floats:
        return np.sum(list(self.output().values()), axis=0)

    def voltage(self) -> Floats:
        return self.mains + self.rise * self.total() / sum(map(_rating, self.plant.system.inverters))


def _rating(inverter: Inverter) -> float:
    return inverter.ac_kw or sum(array.kwp or 0 for array in inverter.arrays)


def healthy(plant: Plant, weather: Weather, rng: Generator) -> State:
    """The plant without faults, and with its snow worked out but not yet applied."""
    times = weather.sun.times
    passing = 1 + (0.01 + 0.09 * weather.broken) * persistent(rng, times.shape, 1.5)
    state = State(plant, times, rng, passing)
    state.mains = 232 + 1.5 * persistent(rng, times.shape, 6) + 2 * np.cos(times.season)[:, None]
    state.rise = np.full(times.shape, 6.0)
    state.rain = weather.true[Quantity.PRECIPITATION].copy()
    state.prices = spot_prices(weather)
    aged = 1 + plant.pct_per_year / 100 * np.arange(times.days)[:, None] / 365.25
    drift = 1 + 0.006 * persistent(rng, times.shape, 400)  # dust, pollen and the colour of the light
    planes: dict[Array, tuple[Floats, Floats, Floats]] = {}
    for inverter in plant.system.inverters:
        state.running[inverter.name] = np.ones(times.shape)
        for number, array in enumerate(inverter.arrays, start=1):
            if array.kwp is None or array.tilt is None or array.azimuth is None:
                raise ValueError(f"The array {array.name!r} needs a size and both angles to be simulated.")
            if array.geometry not in planes:
                planes[array.geometry] = _plane(plant, array, weather, passing, rng)
            power, volts, uncovered = planes[array.geometry]
            names, modules = array.inputs or (str(number),), array.modules_per_string or USUAL_MODULES_PER_STRING
            for name in names:
                watts = 1000 * array.kwp / len(names) * plant.nameplate * rng.normal(WIRING_AND_DUST, 0.005) * aged
                watts = watts * power * drift * (1 + plant.noise * rng.standard_normal(times.shape))
                string = modules * volts * (1 + 0.003 * rng.standard_normal(times.shape))
                amps = np.divide(watts, string, out=np.zeros(times.shape), where=string > 0)
                state.inputs[f"{inverter.name}/{name}"] = Input(inverter.name, modules, string, amps, uncovered)
    return state


def _plane(
    plant: Plant, array: Array, weather: Weather, passing: Floats, rng: Generator
) -> tuple[Floats, Floats, Floats]:
    """Power as a share of the rating, one module's voltage, and what snow lets through."""
    sun, up = weather.sun, weather.sun.up
    true = {quantity: values[up] for quantity, values in weather.true.items()}
    zenith, azimuth = 90 - sun.elevation[up], sun.azimuth[up]
    albedo = 0.17 + 0.35 * np.minimum(true[Quantity.SNOW_DEPTH] / 10, 1)
    tilt, facing, rotation = _stance(array, zenith, azimuth)
    seen = np.ones(len(zenith))  # of the direct light
    if shade := plant.shade:
        inside = np.clip((shade.width / 2 - np.abs(azimuth - shade.azimuth)) / 15 + 0.5, 0, 1)
        seen *= 1 - shade.share * inside * np.clip((shade.elevation - 90 + zenith) / 4 + 0.5, 0, 1)
    crowding = 0 if array.is_plain else array.ground_coverage
    if crowding:
        axis = (array.azimuth or 0) - 90 * (array.tracking is Tracking.FIXED)
        seen *= 1 - shading.shaded_fraction1d(zenith, azimuth, axis, rotation, collector_width=crowding, pitch=1)

    def on_face(tilt: Floats | float, facing: Floats | float) -> Floats:
        angle = irradiance.aoi(tilt, facing, zenith, azimuth)
        beam = true[Quantity.DNI] * np.cos(np.radians(angle)).clip(min=0) * seen
        sky = irradiance.perez(
            tilt, facing, true[Quantity.DHI], true[Quantity.DNI], sun.dni_extra[up], zenith, azimuth,
            atmosphere.get_relative_airmass(zenith),
        )  # fmt: skip
        sky = np.nan_to_num(sky) * (1 - crowding * np.sin(np.radians(tilt)) / 2)  # the next row hides the lowest sky
        ground = irradiance.get_ground_diffuse(tilt, true[Quantity.GHI], albedo) * (1 - crowding)
        return beam * iam.ashrae(angle) + 0.95 * (sky + ground)

    back = array.bifaciality * on_face(180 - tilt, facing + 180) if array.bifaciality else 0
    light = np.maximum((on_face(tilt, facing) + back) * passing[up], 1e-3)
    cell = temperature.faiman(light, true[Quantity.TEMP_AIR], true[Quantity.WIND_SPEED], u0=20, u1=3.5)
    power, volts, poa = np.zeros((3, *up.shape))
    # Huld's coefficients date from modules that were poorer in weak light than today's, so half of that loss is kept.
    power[up] = (np.maximum(pvarray.huld(light, cell, 1.0, cell_type="csi"), 0) + light / 1000 * _warmth(cell)) / 2
    volts[up] = MODULE_VOLTS * (1 - 0.0033 * (cell - 25)) * (1 + 0.025 * np.log(light / 1000)) * (light > 2)
    poa[up] = light
    return power, volts, _uncovered(weather, poa, array.steepest_tilt, rng) if plant.snow else np.ones(up.shape)


def _stance(array: Array, zenith: Floats, azimuth: Floats) -> tuple[Floats | float, Floats | float, Floats | float]:
    """The front's tilt and azimuth, and how far it is turned about the length of its row."""
    tilt, facing = array.tilt or 0, array.azimuth or 0
    if array.tracking is Tracking.FIXED:
        return tilt, facing, tilt
    backtrack = array.tracking is Tracking.BACKTRACKING
    ideal = tracking.singleaxis(zenith, azimuth, tilt, facing, array.max_rotation, backtrack, array.ground_coverage)
    rotation = TRACKER_STEP * np.trunc(ideal["tracker_theta"] / TRACKER_STEP)
    surface = tracking.calc_surface_orientation(rotation, tilt, facing)
    return surface["surface_tilt"], surface["surface_azimuth"], rotation


def _warmth(cell: Floats) -> Floats:
    return 1 - 0.0033 * (cell - 25)


def _uncovered(weather: Weather, poa: Floats, tilt: float, rng: Generator) -> Floats:
    """Snow gathers on the modules, melts, and slides off when they warm: the sooner, the steeper they are."""
    snowfall, depth = weather.true[Quantity.SNOWFALL], weather.true[Quantity.SNOW_DEPTH]
    hours = np.flatnonzero(depth > 0)
    grip = rng.uniform(0.6, 1.4) * (0.002 + 0.12 * np.sin(np.radians(tilt)) ** 2)
    lying, cover, previous, passed = 0.0, 0.0, -1, []
    columns = (values.ravel()[hours].tolist() for values in (snowfall, weather.true[Quantity.TEMP_AIR], poa))
    for hour, fall, temp, light in zip(hours.tolist(), *columns, strict=True):
        if hour != previous + 1:  # the ground has been bare
            lying = cover = 0.0
        previous, lying, cover = hour, lying + fall, min(cover + fall / 1.5, 1.0)
        if (warmth := temp + light / (60 + 12 * lying)) > 0:
            lying, cover = lying - 0.07 * warmth, cover - grip * warmth
            if lying <= 0 or cover <= 0:
                lying = cover = 0.0
        passed.append(1 - cover * lying / (lying + 0.4) if lying < 4 else 1 - cover * min(0.87 + lying / 100, 1))
    uncovered = np.ones(depth.size)
    uncovered[hours] = passed
    return uncovered.reshape(depth.shape)
