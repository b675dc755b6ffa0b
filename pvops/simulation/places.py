"""Simulated roofs, alone or as a fleet."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.random import Generator

from pvops.simulation.plant import Plant, Shade
from pvops.simulation.run import Run, simulate
from pvops.solar.system import Array, Inverter, System

MODULE_KWP = 0.4
TOWNS = {
    "Oslo": (59.9, 10.8),
    "Trondheim": (63.4, 10.4),
    "Tromsø": (69.7, 19.0),
    "Kristiansand": (58.2, 8.0),
    "Lillehammer": (61.1, 10.5),
    "Bodø": (67.3, 14.5),
    "Stavanger": (58.9, 5.7),
    "Bergen": (60.4, 5.4),
    "Steinkjer": (64.0, 11.5),
    "Skien": (59.2, 9.6),
}


def roof(
    *,
    name: str = "Simulated roof",
    latitude: float = 59.9,
    longitude: float = 10.8,
    inverters: int = 1,
    modules_per_string: int = 12,
    tilt: float = 30,
    azimuth: float = 180,
    two_faces: bool = False,
    dc_ac_ratio: float = 1.15,
) -> System:
    """Inverters inv1, inv2, … with a string on each of the inputs 1 and 2. `two_faces` turns the second around."""
    kwp = round(modules_per_string * MODULE_KWP, 2)
    one = Array(name="roof", kwp=2 * kwp, tilt=tilt, azimuth=azimuth, modules_per_string=modules_per_string)
    arrays: tuple[Array, ...] = (replace(one, inputs=("1", "2")),)
    if two_faces:
        arrays = (
            replace(one, name="front", kwp=kwp, inputs=("1",)),
            replace(one, name="back", kwp=kwp, inputs=("2",), azimuth=(azimuth + 180) % 360),
        )
    ac_kw = round(2 * kwp / dc_ac_ratio, 1)
    units = tuple(Inverter(name=f"inv{n + 1}", ac_kw=ac_kw, arrays=arrays) for n in range(inverters))
    return System(name=name, latitude=latitude, longitude=longitude, timezone="Europe/Oslo", inverters=units)


def plants(n: int, seed: int = 0, *, per_cell: int = 20) -> Iterator[Plant]:
    """Varied healthy plants, cell by cell. A longer fleet starts with the plants of a shorter one."""
    towns = list(TOWNS.items())
    for number in range(n):
        ring, town = divmod(number // per_cell, len(towns))
        name, (latitude, longitude) = towns[town]
        # Once every town has a cell, further ones lie inland of it.
        latitude, longitude = latitude + 0.1 * (ring % 3), longitude + 0.1 * (ring // 3)
        rng = np.random.default_rng([seed, number])
        plant = _varied(rng, f"{name} {number + 1}", latitude, longitude)
        yield replace(plant, seed=number, weather_seed=seed)


def fleet(
    n: int, years: float, seed: int = 0, *, per_cell: int = 20, first_day: date = date(2021, 1, 1)
) -> Iterator[Run]:
    """Runs of healthy plants, made as they are asked for. For faults, give each of `plants` to `simulate`."""
    for plant in plants(n, seed, per_cell=per_cell):
        yield simulate(plant, first_day, round(years * 365.25))


def _varied(rng: Generator, name: str, latitude: float, longitude: float) -> Plant:
    two_faces = rng.random() < 0.2
    system = roof(
        name=name,
        latitude=round(latitude + rng.uniform(-0.02, 0.02), 4),
        longitude=round(longitude + rng.uniform(-0.04, 0.04), 4),
        inverters=int(rng.choice([1, 2, 3], p=[0.75, 0.2, 0.05])),
        modules_per_string=int(rng.integers(6, 19)),
        tilt=int(rng.integers(10, 46)),
        azimuth=round(rng.normal(90, 12) if two_faces else np.clip(rng.normal(180, 35), 95, 265)),
        two_faces=two_faces,
        dc_ac_ratio=rng.uniform(1, 1.35),
    )
    shade = Shade(azimuth=rng.uniform(90, 270), width=rng.uniform(20, 60), elevation=rng.uniform(10, 30))
    return Plant(
        system=system,
        nameplate=rng.normal(1, 0.03),
        pct_per_year=-rng.uniform(0.1, 0.6),
        shade=shade if rng.random() < 0.4 else None,
    )
