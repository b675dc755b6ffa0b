"""Fills in sizes and angles that the records lack, and questions those that the readings contradict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pvops.analysis.readings import Meter
from pvops.analysis.result import InferredArray
from pvops.analysis.skies import Skies
from pvops.solar.comparison import daily_index
from pvops.solar.expected import behind_horizon, expected_output
from pvops.solar.geometry import Facing, best_days, fit_facing
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile
from pvops.solar.sun import Sun
from pvops.solar.system import Array, Inverter, System
from pvops.solar.weather import clear_light

USUAL_TILT = 30.0
DOUBTFUL_SIZE = 0.25  # log ratio; models and losses explain less than this


@dataclass(frozen=True, eq=False)
class Nameplate:
    inverters: tuple[Inverter, ...]  # complete
    clear: Floats  # their output under a clear sky
    kwp: float
    inferred: tuple[InferredArray, ...]


def nameplate_of(system: System, meter: Meter, usable: Bools, sun: Sun, skies: Skies) -> Nameplate:
    recorded = tuple(one if one.arrays else replace(one, arrays=(Array(name=""),)) for one in meter.inverters)
    arrays = [array for inverter in recorded for array in inverter.arrays]
    best = best_days(meter.kwh, usable, sun)
    facing = _facing(system, meter, arrays, usable & best[:, None], sun, skies)
    known, unsized = sum(array.kwp or 0 for array in arrays), sum(not array.kwp for array in arrays)

    def modelled(size: float) -> tuple[tuple[Inverter, ...], Floats]:
        inverters = tuple(
            replace(one, arrays=tuple(_completed(array, size, facing, system) for array in one.arrays))
            for one in recorded
        )
        return inverters, expected_output(system, inverters, sun, clear_light(sun), skies.air).kwh

    size = 0.0
    if unsized:
        # An array of unknown size starts small enough that the inverter's limit does not hide how it scales.
        peak = filled(quantile(meter.kwh[usable], 0.999)) or 1.0
        size = max(peak / 0.85 - known, 0.1 * peak) / unsized
    inverters, clear = modelled(size)
    shown = quantile(daily_index(meter.kwh[best], clear[best], usable[best]), 0.6)
    shown += 0.4 * (meter.span.min() > 1)  # no month is clear throughout
    if unsized and not meter.rated_kwp and np.isfinite(shown):
        size = max(((known + size * unsized) * np.exp(shown) - known) / unsized, 0.1 * size)
        inverters, clear = modelled(size)

    sure = bool(best.sum() >= 3 and meter.span.min() <= 1)
    doubted = meter.rated_kwp and sure and best.sum() >= 6 and abs(shown) > DOUBTFUL_SIZE
    inferred = _offers(meter.inverters, inverters, np.exp(shown) if doubted else None, sure, facing is not None)
    kwp = replace(meter, inverters=inverters).rated_kwp or known + size * unsized
    return Nameplate(inverters, clear, float(kwp), tuple(inferred))


def _completed(array: Array, size: float, facing: Facing | None, system: System) -> Array:
    tilt, azimuth = (facing.tilt, facing.azimuth) if facing else (USUAL_TILT, 180.0 * (system.latitude >= 0))
    contradicted = facing is not None and facing.recorded_misfit > 0
    return replace(
        array,
        kwp=array.kwp or size,
        tilt=tilt if contradicted or array.tilt is None else array.tilt,
        azimuth=azimuth if contradicted or array.azimuth is None else array.azimuth,
    )


def _offers(
    recorded: Sequence[Inverter], used: Sequence[Inverter], scale: float | None, sized: bool, faced: bool
) -> Iterator[InferredArray]:
    """`scale` corrects recorded sizes that are in doubt. `sized` and `faced` say what the readings could tell."""
    for before, after in zip(recorded, used, strict=True):
        for old, new in zip(before.arrays, after.arrays, strict=False):
            size = scale and old.kwp * scale if old.kwp else new.kwp if sized else None
            offer = InferredArray(
                inverter=before.name,
                array=old.name,
                kwp=None if size is None else round(float(size), 1),
                tilt=new.tilt if faced and new.tilt != old.tilt else None,
                azimuth=new.azimuth if faced and new.azimuth != old.azimuth else None,
            )
            if not (before.removed or old.removed) and (offer.kwp, offer.tilt, offer.azimuth) != (None, None, None):
                yield offer


def _facing(system: System, meter: Meter, arrays: list[Array], hours: Bools, sun: Sun, skies: Skies) -> Facing | None:
    """Angles to use: for those that are missing, or in place of a single plane that the readings contradict."""
    planes = {(array.tilt, array.azimuth) for array in arrays}
    open_planes = [plane for plane in planes if None in plane]
    if len(planes) > 1 and not open_planes:
        return None
    tilt, azimuth = next(iter(planes)) if len(planes) == 1 else (None, None)
    hours = hours & meter.hourly
    lit = (light for light in skies.lights.values() if np.isfinite(light.ghi[hours]).sum() > 0.7 * hours.sum())
    light = behind_horizon(system, sun, next(lit, clear_light(sun)))
    facing = fit_facing(meter.kwh, hours, sun, light, skies.air, tilt, azimuth)
    if facing is None or tilt is None or azimuth is None:
        return facing
    turned = abs((facing.azimuth - azimuth + 180) % 360 - 180) * np.sin(np.radians(max(tilt, facing.tilt)))
    contradicted = facing.misfit < 0.5 * facing.recorded_misfit and max(turned, abs(facing.tilt - tilt)) > 15
    return facing if contradicted and hours.any(axis=1).sum() >= 6 else None
