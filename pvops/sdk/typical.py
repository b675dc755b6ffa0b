"""A made-up year of 365 days × 24 hours, from formulas and fixed seeds. It is plausible, and is nobody's data.

It does without pvlib, which takes longer to import than a model takes to run.
"""

from dataclasses import dataclass

import numpy as np

from pvops.solar.series import Floats
from pvops.solar.weather import Irradiance

DAYS = 365
DAY, HOUR = np.arange(DAYS)[:, None], np.arange(24) + 0.5
MONTH = np.repeat(np.arange(12), [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])  # of each day, from 0
ALBEDO, PERFORMANCE_RATIO = 0.2, 0.85
HEATING_BELOW_C = 17.0
HEATING_SHARE = 0.8  # of what an electrically heated house uses beside hot water


@dataclass(frozen=True, eq=False)
class Sky:
    """Where the sun stands in the middle of each hour of local standard time, as a unit vector."""

    east: Floats
    north: Floats
    up: Floats

    @classmethod
    def over(cls, latitude: float, hours_ahead: float = 0) -> "Sky":
        """`hours_ahead` is how far the place's mean solar time runs ahead of its clock."""
        turn, phi = 2 * np.pi * (DAY - 80) / DAYS, np.radians(latitude)
        declination = np.radians(23.44) * np.sin(turn)
        equation = (9.87 * np.sin(2 * turn) - 7.53 * np.cos(turn) - 1.5 * np.sin(turn)) / 60
        angle = np.radians(15 * (HOUR + hours_ahead + equation - 12))
        towards_noon = np.cos(declination) * np.cos(angle)
        return cls(
            east=-np.cos(declination) * np.sin(angle),
            north=np.cos(phi) * np.sin(declination) - np.sin(phi) * towards_noon,
            up=np.sin(phi) * np.sin(declination) + np.cos(phi) * towards_noon,
        )

    def split(self, ghi: Floats) -> Irradiance:
        """Direct and diffuse light from their sum: the clearer the hour, the more of it is direct."""
        height = self.up.clip(min=0.05)
        direct = np.interp(ghi / (1361 * height), [0.2, 0.4, 0.75], [0, 0.16, 0.82]) * (self.up > 0.05)
        dni = (ghi * direct / height).clip(max=950)
        return Irradiance(ghi, dni, ghi - dni * height)

    def kwh_per_kwp(self, light: Irradiance, temp_air: Floats, tilt: float, azimuth: float) -> Floats:
        """What modules at these angles make in each hour, under an evenly bright sky."""
        slope, bearing = np.radians(tilt), np.radians(azimuth)
        facing = np.sin(slope) * (np.sin(bearing) * self.east + np.cos(bearing) * self.north) + np.cos(slope) * self.up
        poa = (
            light.dni * facing.clip(min=0)
            + light.dhi * (1 + np.cos(slope)) / 2
            + light.ghi * ALBEDO * (1 - np.cos(slope)) / 2
        )
        return poa / 1000 * PERFORMANCE_RATIO * (1 - 0.0037 * (temp_air + 0.03 * poa - 25))


def clear_ghi(sky: Sky) -> Floats:
    """W/m² under a clear sky (Haurwitz)."""
    height = sky.up.clip(min=1e-3)
    return np.asarray(1098 * height * np.exp(-0.057 / height) * (sky.up > 0))


def ghi(sky: Sky, latitude: float) -> Floats:
    """W/m², with spells of cloud, more of them in winter and towards the poles."""
    clear = clear_ghi(sky)
    usual = np.interp(abs(latitude), [30, 50, 70], [0.8, 0.62, 0.56]) - 0.08 * _winter(latitude)
    passing = np.random.RandomState(4).normal(0, 0.1, clear.shape)
    return clear * (usual + 0.26 * _spells(1, 0.4) + passing).clip(0.08, 1)


def temp_air(latitude: float) -> Floats:
    """°C in the lowlands, with warm and cold spells."""
    mean = np.interp(abs(latitude), [0, 20, 40, 50, 60, 70, 90], [27, 25, 13, 9, 6, 2, -15])
    swing, winter = np.interp(abs(latitude), [0, 40], [0, 10]), _winter(latitude)
    spells = swing * (0.35 + 0.12 * winter) * _spells(2, 0.8)
    return mean - swing * winter + spells + (2.8 - 1.4 * winter) * np.cos(2 * np.pi * (HOUR - 15) / 24)


def heating(celsius: Floats) -> Floats:
    """Each hour's share of a year's space heating."""
    need = (HEATING_BELOW_C - celsius).clip(min=0) + 1e-9
    return need / need.sum()


def appliances(latitude: float) -> Floats:
    """Each hour's share of a home's use apart from heating and hot water."""
    use = (0.6 + 0.45 * _peak(7.5, 1.3) + 0.3 * _peak(13, 3) + _peak(19, 2.4)) * (1 + 0.15 * _winter(latitude))
    use = use * np.random.RandomState(5).uniform(0.75, 1.25, use.shape)
    return use / use.sum()


def hot_water() -> Floats:
    """Each hour's share of a day's hot water: most of it in the morning and the evening."""
    use = 0.02 + _peak(7.5, 1.1) + 0.3 * _peak(13, 2.5) + 0.95 * _peak(20, 1.7)
    return use / use.sum()


def spot(latitude: float) -> Floats:
    """Prices with a mean of 1: higher in winter, and in the morning and evening of working days."""
    working = np.where(DAY % 7 < 5, 1, 0.45)
    day = 0.72 + working * (0.42 * _peak(8.5, 1.8) + 0.3 * _peak(13, 3) + 0.45 * _peak(18.5, 2.2))
    price = day * (1 + 0.15 * _winter(latitude)) * np.exp(0.18 * _spells(3, 0.75))
    return price / price.mean()


def _peak(hour: float, width: float) -> Floats:
    return np.exp(-0.5 * (((HOUR - hour + 12) % 24 - 12) / width) ** 2)


def _winter(latitude: float) -> Floats:
    """1 in the depth of winter and -1 in high summer."""
    return np.copysign(1, latitude) * np.cos(2 * np.pi * (DAY - 19) / DAYS)


def _spells(seed: int, memory: float) -> Floats:
    """A value for each day with a spread of 1, where `memory` of it carries over to the next day."""
    shocks = np.random.RandomState(seed).normal(size=DAYS)  # its stream is the same in every version of NumPy
    days = np.convolve(shocks, memory ** np.arange(30))[:DAYS]
    return ((days - days.mean()) / days.std())[:, None]
