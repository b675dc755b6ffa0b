"""Turns evidence into the subject that detectors read."""

from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from pvops.analysis import readings as reading
from pvops.analysis.calibration import calibrate
from pvops.analysis.evidence import Evidence
from pvops.analysis.nameplate import Nameplate, nameplate_of
from pvops.analysis.readings import Meter, Readings
from pvops.analysis.result import InferredArray
from pvops.analysis.skies import Skies, skies_from, without_blind_days
from pvops.sdk.subject import DEAD, Flaw, Subject, Unit
from pvops.solar.envelope import learn_envelope
from pvops.solar.expected import Modelled, expected_output
from pvops.solar.grid import Grid
from pvops.solar.grid_meter import GridMeter, read_grid_meter
from pvops.solar.levels import Days
from pvops.solar.series import Bools, Floats, Ints, Quantity, Series
from pvops.solar.stats import added, first_known, quantile
from pvops.solar.sun import Sun, sun_over
from pvops.solar.system import Array, Inverter, System
from pvops.solar.weather import Basis, Light
from pvops.text import Text

GRACE = timedelta(hours=20)  # a night, in which many loggers sleep


@dataclass(frozen=True, eq=False)
class Prepared:
    subject: Subject
    resolution: int
    ideal: Floats | None
    inferred: tuple[InferredArray, ...]


def prepare(evidence: Evidence) -> Prepared:
    system, readings = evidence.system, reading.by_key(list(evidence.series))
    notes: list[Text] = []
    flaws: list[Flaw] = []
    energy = reading.energy_series(system, readings, notes)
    grid = reading.grid_for(system, energy)
    # To a tenth of a degree, which moves the sun by seconds, so that neighbours share the work.
    sun = sun_over(round(system.latitude, 1), round(system.longitude, 1), grid)
    skies = skies_from(evidence, readings, sun, flaws)
    meters = [reading.meter_from(system, series, grid, skies.profile, flaws) for series in energy]

    grid_meter = None
    if energy[0].quantity is Quantity.EXPORT:
        grid_meter, shifts = _grid_meter(meters[0], readings, sun), [np.zeros(grid.days, dtype=np.int64)]
        meters = [replace(meters[0], kwh=grid_meter.production)]
    else:
        meters, shifts = reading.on_time(meters, sun, flaws)

    total = reading.total_of(meters)
    units, plates = [], []
    for meter, series, late in zip(meters, energy, shifts, strict=True):
        due, limited = _due(system, meter, total, grid), _limited(system, meter, total, grid_meter)
        usable = (meter.covered > 0.99) & due & ~limited & (grid_meter.exported > 0 if grid_meter else True)
        plates.append(nameplate_of(system, meter, usable, sun, skies))
        units.append(
            _unit(meter, plates[-1], due, limited, usable, readings, late, sun, skies, _overdue(evidence, series))
        )

    def model(light: Light) -> list[Modelled]:
        whole = replace(system, inverters=tuple(one for unit in units for one in unit.inverters))
        return [expected_output(whole, unit.inverters, sun, light, skies.air) for unit in units]

    models = {basis: model(light) for basis, light in skies.lights.items()}
    if Basis.SENSOR in models and not grid_meter and meters[0].span.max() <= 1:
        sensed = added(one.kwh * unit.covered for one, unit in zip(models[Basis.SENSOR], units, strict=True))
        light = without_blind_days(skies.lights[Basis.SENSOR], total, sensed, sun, flaws)
        if light is not skies.lights[Basis.SENSOR]:
            models[Basis.SENSOR] = model(light)
    by_unit = [{basis: each[n].kwh for basis, each in models.items()} for n in range(len(units))]
    calibrate(units, by_unit, sun, flaws)

    subject = Subject(
        system=system,
        sun=sun,
        air=skies.air,
        units=tuple(units),
        grid_meter=grid_meter,
        flaws=tuple(flaws),
        inspections=evidence.inspections,
        settings=evidence.settings,
        notes=notes,
    )
    ideals = [
        added(one.ideal_kwh * unit.covered for one, unit in zip(each, units, strict=True))
        for basis, each in models.items()
        if basis is not Basis.NEIGHBOURS
    ]
    resolution = int(np.median(energy[0].end - energy[0].start))
    inferred = tuple(offer for plate in plates for offer in plate.inferred)
    return Prepared(subject, resolution, first_known(ideals, grid.shape) if ideals else None, inferred)


def _grid_meter(meter: Meter, readings: Readings, sun: Sun) -> GridMeter:
    def hours(quantity: Quantity) -> Floats:
        series = readings.get((quantity, None))
        return np.full(sun.grid.shape, np.nan) if series is None else sun.grid.mean(series)

    # Daily totals do not tell night from day, so they show no base load.
    imported = np.where(meter.hourly, hours(Quantity.IMPORT), np.nan)
    return read_grid_meter(meter.kwh, imported, hours(Quantity.CONSUMPTION), sun, meter.rated_kwp)


def _due(system: System, meter: Meter, total: Floats, grid: Grid) -> Bools:
    """From when it was installed and its readings begin. Zeros before the system first ran are not an outage."""
    days = np.any([grid.during(one.installed, one.removed) for one in meter.inverters], axis=0)

    def since(hour: int) -> Bools:
        flags = np.ones(grid.shape, dtype=bool)
        flags.ravel()[:hour] = False
        return flags

    due, most = days[:, None] & since(int(np.argmax(np.isfinite(meter.kwh) | meter.set_aside))), total.max()
    started = int(np.argmax(total > DEAD * max(most, 1)))
    if system.commissioned:
        return due & (grid.during(system.commissioned, None)[:, None] | since(started) & (most > 0))
    return due & since(started // 24 * 24)


def _limited(system: System, meter: Meter, total: Floats, grid_meter: GridMeter | None) -> Bools:
    """The hours at a ceiling. One that is not on record shows as a crowd of hours at the very top."""
    kwh = np.where(meter.hourly, grid_meter.exported if grid_meter else meter.kwh, np.nan)
    top = quantile(kwh[kwh > 0], 0.998)
    at_top, below = (kwh > 0.98 * top).sum(), ((kwh > 0.94 * top) & (kwh <= 0.98 * top)).sum()
    limited = (kwh > 0.97 * top) & (at_top >= max(10, 0.9 * below))
    ratings = [one.ac_kw for one in meter.inverters if not one.removed]
    if ratings and all(ratings) and top < 1.1 * (rating := sum(filter(None, ratings))):
        limited |= kwh > 0.97 * rating
    if system.export_limit_kw:
        limited |= np.isfinite(kwh) & ((kwh if grid_meter else total) > 0.97 * system.export_limit_kw)
    return limited


def _unit(
    meter: Meter,
    plate: Nameplate,
    due: Bools,
    limited: Bools,
    usable: Bools,
    readings: Readings,
    late: Ints,
    sun: Sun,
    skies: Skies,
    overdue: bool,
) -> Unit:
    grid = sun.grid
    parts: list[Inverter | Array] = [*plate.inverters, *(array for one in plate.inverters for array in one.arrays)]
    changes = {day for part in parts for day in (part.installed, part.removed) if day}
    epoch = np.searchsorted(sorted(grid.day_of(day) for day in changes), np.arange(grid.days), side="right")
    days = Days(grid.season, sun.noon_elevation, np.ones(grid.days), skies.snowy, epoch, meter.span)
    running = (meter.kwh > DEAD * plate.kwp) | (plate.clear < 0.1 * plate.kwp)
    envelope = learn_envelope(meter.kwh, plate.clear, (usable | limited) & running, days, rated=bool(meter.rated_kwp))
    high, low = reading.voltage_range(meter, readings, grid, late)
    scale = envelope.kwh.sum() / max(plate.clear.sum(), 1e-9)
    return Unit(
        name=meter.name,
        inverters=plate.inverters,
        kwp=plate.kwp * (scale if abs(scale - 1) > 0.3 and scale > 0 else 1),
        rated=bool(meter.rated_kwp),
        measured=meter.kwh,
        covered=meter.covered,
        due=due,
        limited=limited,
        days=replace(days, brightness=envelope.brightness),
        overdue=overdue,
        clear_model=plate.clear,
        envelope=envelope,
        inputs=reading.inputs_of(meter, readings, grid, late),
        ac_voltage=high,
        ac_voltage_low=low,
        claimed=np.zeros(grid.shape),
        explained=meter.set_aside.copy(),
    )


def _overdue(evidence: Evidence, series: Series) -> bool:
    system, last = evidence.system, int(series.end[-1])
    interval = evidence.delivery.get((series.quantity, series.component))
    in_service = any(not one.removed for one in system.inverters if series.component in (None, one.name))
    if not (evidence.now and interval and in_service):
        return False
    now = int(evidence.now.timestamp())
    if timedelta(seconds=now - last) <= 1.25 * interval + GRACE:
        return False
    # In the polar night an inverter has no power to report with.
    since = Grid.covering(last, now, system.timezone)
    return series.quantity is Quantity.EXPORT or bool(sun_over(system.latitude, system.longitude, since).ghi.max() > 30)
