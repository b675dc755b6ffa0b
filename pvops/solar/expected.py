"""What a system should give by its nameplate. pvlib does the physics."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled
from pvops.solar.sun import Sun
from pvops.solar.system import Array, Inverter, Mounting, System
from pvops.solar.weather import Air, Light, clear_light

ALBEDO = 0.2
DC_LOSS = 0.08  # mismatch, wiring, dust and light-induced loss: PVWatts' defaults less shade, snow and downtime
AGEING_PER_YEAR = 0.004  # the top of the range measured in Norway (Andreassen et al.)
USUAL_WIND = 2.0  # m/s
GLASS_STEPS = 20_000
COOLING = {  # pvlib's names for the SAPM's parameters
    Mounting.ROOF: "close_mount_glass_glass",
    Mounting.FLAT_ROOF: "open_rack_glass_glass",
    Mounting.GROUND: "open_rack_glass_polymer",
    Mounting.INTEGRATED: "insulated_back_glass_polymer",
    Mounting.FACADE: "close_mount_glass_glass",
}


@dataclass(frozen=True, eq=False)
class Modelled:
    """Arrays of days × 24, NaN where the light is not known."""

    kwh: Floats
    ideal_kwh: Floats  # kWp × in-plane irradiation: what the performance ratio divides by


def plane_irradiance(sun: Sun, light: Light, hours: Bools, tilt: Any, azimuth: Any) -> tuple[Floats, Floats]:
    """The light on a plane in the given hours, and the part of it that passes the glass. The angles may be columns."""
    from pvlib import irradiance  # here, since pvlib takes seconds to import and most pages never need it

    east, north, up = (part[hours] for part in sun.direction)
    slope, bearing = np.radians(tilt), np.radians(azimuth)
    cosine = np.sin(slope) * (np.sin(bearing) * east + np.cos(bearing) * north) + np.cos(slope) * up
    cosine, dni = cosine.clip(0, 1), light.dni[hours]
    sky = irradiance.haydavies(
        tilt, azimuth, light.dhi[hours], dni, sun.dni_extra[hours], projection_ratio=cosine / np.maximum(up, 0.01745)
    )
    diffuse = sky + irradiance.get_ground_diffuse(tilt, light.ghi[hours], ALBEDO)
    beam = dni * cosine
    return beam + diffuse, beam * _through_glass()[(cosine * GLASS_STEPS + 0.5).astype(int)] + diffuse


@cache
def _through_glass() -> Floats:
    """The share of the beam that is not reflected, by the cosine of its incidence. A table spares the trigonometry."""
    from pvlib import iam

    return iam.martin_ruiz(np.degrees(np.arccos(np.linspace(0, 1, GLASS_STEPS + 1))))


def behind_horizon(system: System, sun: Sun, light: Light) -> Light:
    if not system.horizon:
        return light
    bearings = np.linspace(0, 360, len(system.horizon), endpoint=False)
    # The sun crosses the skyline within the hour, so the beam fades over a few degrees.
    seen = np.clip((sun.elevation - np.interp(sun.azimuth, bearings, system.horizon, period=360)) / 3 + 0.5, 0, 1)
    return Light(light.ghi, light.dni * seen, light.dhi, light.poa_global)


def expected_output(system: System, units: Iterable[Inverter], sun: Sun, light: Light, air: Air) -> Modelled:
    """The output of `units`, each on the days when it was installed. Their arrays need a size and both angles."""
    from pvlib.inverter import pvwatts

    grid, light = sun.grid, behind_horizon(system, sun, light)
    day = np.flatnonzero(sun.up) // 24  # of each hour of daylight, which is all that is modelled
    ac, ideal = np.zeros(len(day)), np.zeros(len(day))
    for inverter in units:
        dc = np.zeros(len(day))
        for array in inverter.arrays:
            assert array.kwp is not None
            there = (grid.during(inverter.installed, inverter.removed) & grid.during(array.installed, array.removed))[
                day
            ]
            new = array.installed or system.commissioned or grid.first_day
            years = np.maximum(np.arange(grid.days) - grid.day_of(new), 0) / 365.25
            poa, power = _array_output(system, array, sun, light, air)
            np.add(dc, power * (array.kwp * (1 - AGEING_PER_YEAR) ** years)[day], out=dc, where=there)
            np.add(ideal, poa * (array.kwp / 1000), out=ideal, where=there)
        if rating := inverter.ac_kw or 1.1 * sum(array.kwp or 0 for array in inverter.arrays):
            ac += pvwatts(dc, rating / inverter.efficiency, inverter.efficiency)
    return Modelled(sun.with_nights(ac), sun.with_nights(ideal))


def _array_output(system: System, array: Array, sun: Sun, light: Light, air: Air) -> tuple[Floats, Floats]:
    """In-plane irradiance and DC power per kWp, in the hours of daylight."""
    from pvlib import pvsystem, temperature

    hours = sun.up
    poa, effective = plane_irradiance(sun, light, hours, array.tilt, array.azimuth)
    if light.poa_global is not None:
        measured = light.poa_global[hours]
        # One plane's sensor cannot speak for another plane, so it yields to GHI where the system has several.
        planes = {(a.tilt, a.azimuth) for inverter in system.inverters for a in inverter.arrays}
        use = np.isfinite(measured) & ((len(planes) == 1) | np.isnan(poa))
        clear, passing = plane_irradiance(sun, clear_light(sun), hours, array.tilt, array.azimuth)
        through_glass = measured * (1 + passing / np.maximum(clear, 1e-9)) / 2  # between clear and overcast
        poa, effective = np.where(use, measured, poa), np.where(use, through_glass, effective)
    cooling = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][COOLING[system.mounting]]
    wind = filled(air.wind_speed[hours], USUAL_WIND)
    cell = temperature.sapm_cell(poa, air.temp_or_usual[hours], wind, **cooling)
    if np.isfinite(air.temp_module).any():
        back = air.temp_module[hours]
        cell = np.where(np.isnan(back), cell, temperature.sapm_cell_from_module(back, poa, cooling["deltaT"]))
    return poa, pvsystem.pvwatts_dc(effective, cell, 1 - DC_LOSS, array.gamma_pdc)
