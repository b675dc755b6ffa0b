"""Modelled output: what a system should give by its records and the weather, before calibration, through pvlib."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from pvops.solar.rows import row_irradiance
from pvops.solar.series import JULIAN_YEAR, Bools, Floats
from pvops.solar.stats import EPSILON, filled
from pvops.solar.sun import Sun
from pvops.solar.system import Array, Inverter, Mounting, System
from pvops.solar.weather import Irradiance, Weather, clearsky_irradiance

ALBEDO = 0.2  # grass and roofs
DC_LOSS = 0.08  # mismatch, wiring, dust and light-induced loss: PVWatts' defaults less shade, snow and downtime
AGEING_PER_YEAR = 0.004  # the top of the range measured in Norway (Andreassen et al.)
USUAL_WIND = 2.0  # m/s, where none is measured
STC_TEMPERATURE = 25.0  # °C
UNRATED_AC_PER_KWP = 1.1  # an inverter without a rating is taken to be so large that it never clips
SKYLINE_FADE = 3.0  # degrees over which the beam fades, since the sun crosses the skyline within the hour
MIN_COS_ZENITH = 0.01745  # 89°, as in pvlib's haydavies
GLASS_STEPS = 20_000  # in the table of incidence angle modifiers
COOLING = {  # pvlib's names for the SAPM's parameters
    Mounting.ROOF: "close_mount_glass_glass",
    Mounting.FLAT_ROOF: "open_rack_glass_glass",
    Mounting.GROUND: "open_rack_glass_polymer",
    Mounting.INTEGRATED: "insulated_back_glass_polymer",
    Mounting.FACADE: "close_mount_glass_glass",
}


@dataclass(frozen=True, eq=False)
class Modelled:
    """Arrays of days × 24, NaN where the irradiance is not known."""

    kwh: Floats
    reference_kwh: Floats  # kWp × IEC 61724's reference yield: what the performance ratio divides by


def poa_irradiance(sun: Sun, irradiance: Irradiance, hours: Bools, tilt: Any, azimuth: Any) -> tuple[Floats, Floats]:
    """`poa_global` by Hay-Davies and `effective_irradiance` by Martin-Ruiz, in W/m², in the given hours.

    The angles may be columns, which gives a row for each plane.
    """
    import pvlib.irradiance  # here, since pvlib takes seconds to import and most pages never need it

    east, north, up = (part[hours] for part in sun.direction)
    slope, bearing = np.radians(tilt), np.radians(azimuth)
    cos_aoi = (np.sin(slope) * (np.sin(bearing) * east + np.cos(bearing) * north) + np.cos(slope) * up).clip(0, 1)
    ghi, dni, dhi = irradiance.ghi[hours], irradiance.dni[hours], irradiance.dhi[hours]
    projection_ratio = cos_aoi / np.maximum(up, MIN_COS_ZENITH)
    sky = pvlib.irradiance.haydavies(tilt, azimuth, dhi, dni, sun.dni_extra[hours], projection_ratio=projection_ratio)
    poa_diffuse, poa_direct = sky + pvlib.irradiance.get_ground_diffuse(tilt, ghi, ALBEDO), dni * cos_aoi
    iam = _iam_table()[(cos_aoi * GLASS_STEPS + 1 / 2).astype(int)]
    return poa_direct + poa_diffuse, poa_direct * iam + poa_diffuse


def array_irradiance(array: Array, sun: Sun, irradiance: Irradiance, hours: Bools) -> tuple[Floats, Floats]:
    """The same for an array of any kind. `poa_global` is the front's, and the effective irradiance both faces'."""
    if array.is_plain:
        return poa_irradiance(sun, irradiance, hours, array.tilt, array.azimuth)
    return row_irradiance(array, sun, irradiance, hours, ALBEDO)


@cache
def _iam_table() -> Floats:
    """The incidence angle modifier by the cosine of the angle. A table spares the trigonometry."""
    from pvlib import iam

    return iam.martin_ruiz(np.degrees(np.arccos(np.linspace(0, 1, GLASS_STEPS + 1))))


def behind_horizon(system: System, sun: Sun, irradiance: Irradiance) -> Irradiance:
    if not system.horizon:
        return irradiance
    bearings = np.linspace(0, 360, len(system.horizon), endpoint=False)
    above = sun.elevation - np.interp(sun.azimuth, bearings, system.horizon, period=360)
    seen = np.clip(above / SKYLINE_FADE + 1 / 2, 0, 1)
    return Irradiance(irradiance.ghi, irradiance.dni * seen, irradiance.dhi, irradiance.poa_global)


def modelled_output(
    system: System, inverters: Iterable[Inverter], sun: Sun, irradiance: Irradiance, weather: Weather
) -> Modelled:
    """The output of `inverters` by PVWatts, each while it was installed. Their arrays need a size and both angles."""
    from pvlib.inverter import pvwatts

    times, irradiance = sun.times, behind_horizon(system, sun, irradiance)
    day = np.flatnonzero(sun.up) // 24  # of each hour of daylight, which is all that is modelled
    ac, reference = np.zeros(len(day)), np.zeros(len(day))
    for inverter in inverters:
        dc, installed = np.zeros(len(day)), times.during(inverter.installed, inverter.removed)
        for array in inverter.arrays:
            assert array.kwp is not None
            there = (installed & times.during(array.installed, array.removed))[day]
            new = array.installed or system.commissioned or times.first_day
            years = np.maximum(np.arange(times.days) - times.day_of(new), 0) / JULIAN_YEAR
            poa_global, power = _array_output(system, array, sun, irradiance, weather)
            np.add(dc, power * (array.kwp * (1 - AGEING_PER_YEAR) ** years)[day], out=dc, where=there)
            np.add(reference, poa_global * (array.kwp / 1000), out=reference, where=there)
        if rating := inverter.ac_kw or UNRATED_AC_PER_KWP * sum(array.kwp or 0 for array in inverter.arrays):
            ac += pvwatts(dc, rating / inverter.efficiency, inverter.efficiency)
    return Modelled(sun.with_nights(ac), sun.with_nights(reference))


def _array_output(
    system: System, array: Array, sun: Sun, irradiance: Irradiance, weather: Weather
) -> tuple[Floats, Floats]:
    """`poa_global` in W/m² and DC power in kW/kWp, in the hours of daylight."""
    from pvlib import pvsystem, temperature

    hours = sun.up
    poa_global, effective = array_irradiance(array, sun, irradiance, hours)
    if irradiance.poa_global is not None:
        sensed = irradiance.poa_global[hours]
        # One plane's sensor cannot speak for another plane, or for a back, so there it yields to GHI.
        planes = {one.geometry for inverter in system.inverters for one in inverter.arrays}
        use = np.isfinite(sensed) & ((len(planes) == 1 and not array.bifaciality) | np.isnan(poa_global))
        clear, clear_effective = array_irradiance(array, sun, clearsky_irradiance(sun), hours)
        overcast = (
            1 + array.bifaciality * np.tan(np.radians(array.tilt or 0) / 2) ** 2
        )  # by each face's view of the sky
        gain = (overcast + clear_effective / np.maximum(clear, EPSILON)) / 2
        poa_global, effective = np.where(use, sensed, poa_global), np.where(use, sensed * gain, effective)
    cooling = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][COOLING[system.mounting]]
    wind_speed = filled(weather.wind_speed[hours], USUAL_WIND)
    temp_cell = temperature.sapm_cell(poa_global, weather.temp_or_usual[hours], wind_speed, **cooling)
    if np.isfinite(weather.temp_module).any():
        temp_module = weather.temp_module[hours]
        from_module = temperature.sapm_cell_from_module(temp_module, poa_global, cooling["deltaT"])
        temp_cell = np.where(np.isnan(temp_module), temp_cell, from_module)
    return poa_global, pvsystem.pvwatts_dc(effective, temp_cell, 1 - DC_LOSS, array.gamma_pdc)
