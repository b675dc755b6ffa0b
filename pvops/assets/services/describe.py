"""A system's records as the plain description that the analysis takes."""

import math
from collections import defaultdict
from datetime import date
from typing import Protocol

from pvops.assets.models import Array, Equipment, Inverter, System
from pvops.solar import system as solar
from pvops.text import InputError


class Period(Protocol):
    @property
    def installed(self) -> date | None: ...

    @property
    def removed(self) -> date | None: ...


def overlap(a: Period, b: Period) -> bool:
    """Whether there was a day on which both were installed."""
    return max(a.installed or date.min, b.installed or date.min) < min(a.removed or date.max, b.removed or date.max)


def describe(system: System, *, anywhere: bool = False) -> solar.System:
    """Makes no query for a system that was fetched `with_equipment()`. `anywhere` gives a missing location as NaN."""
    if system.needs_location and not anywhere:
        raise InputError("{name} needs a location before it can be analysed.", name=system.name)
    inverters = system.inverters.all()
    # Arrays hang on the newest inverter of a name, but fed its predecessors too.
    arrays: dict[str, list[Array]] = defaultdict(list)
    for inverter in inverters:
        arrays[inverter.name] += inverter.arrays.all()
    return solar.System(
        name=system.name,
        latitude=math.nan if system.latitude is None else system.latitude,
        longitude=math.nan if system.longitude is None else system.longitude,
        timezone=system.timezone,
        inverters=tuple(_inverter(inverter, arrays[inverter.name]) for inverter in inverters),
        commissioned=system.commissioned,
        mounting=solar.Mounting(system.mounting),
        horizon=tuple(system.horizon),
        export_limit_kw=system.export_limit_kw,
        warranted_loss_pct_per_year=_warranted_loss(system),
        batteries=tuple(_battery(part) for part in system.equipment.all() if part.is_battery),
    )


def _warranted_loss(system: System) -> float | None:
    """A performance warranty overrules the system's own figure. Of several, the mildest: the rate is the system's."""
    today = system.today()
    rates = [one.loss_pct_per_year for one in system.warranties.all() if one.starts <= today <= one.ends]
    return max((rate for rate in rates if rate is not None), default=system.warranted_loss_pct_per_year)


def _inverter(inverter: Inverter, arrays: list[Array]) -> solar.Inverter:
    # With no array on record there is still one on the roof, of unknown size and angles.
    fed_by = tuple(_array(array) for array in arrays if overlap(array, inverter)) or (solar.Array(name=inverter.name),)
    return solar.Inverter(
        name=inverter.name,
        arrays=fed_by,
        ac_kw=inverter.ac_kw,
        efficiency=inverter.efficiency or solar.Inverter.efficiency,
        installed=inverter.installed,
        removed=inverter.removed,
    )


def _battery(part: Equipment) -> solar.Battery:
    return solar.Battery(
        name=part.position,
        make=part.make,
        model=part.model,
        serial=part.serial,
        capacity_kwh=part.capacity_kwh,
        power_kw=part.power_kw,
        installed=part.installed,
        removed=part.removed,
    )


def _array(array: Array) -> solar.Array:
    return solar.Array(
        name=array.name,
        kwp=array.kwp,
        tilt=array.tilt,
        azimuth=array.azimuth,
        modules_per_string=array.modules_per_string,
        inputs=tuple(array.inputs),
        gamma_pdc=solar.Array.gamma_pdc if array.gamma_pdc is None else array.gamma_pdc,
        installed=array.installed,
        removed=array.removed,
        bifaciality=array.bifaciality or solar.Array.bifaciality,
        tracking=solar.Tracking(array.tracking or solar.Array.tracking),
        max_rotation=array.max_rotation or solar.Array.max_rotation,
        ground_coverage=array.ground_coverage or solar.Array.ground_coverage,
    )
