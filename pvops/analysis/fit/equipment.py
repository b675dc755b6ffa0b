"""Fits what one meter's readings tell about its equipment: when it first ran, where it clips, and its envelope."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pvops.analysis.calibration import Clipping, Equipment
from pvops.analysis.clean import CleanReadings
from pvops.analysis.clean.meters import Meter
from pvops.analysis.fit.nameplate import fit_nameplate
from pvops.analysis.operation import conditions_of, envelope_hours, hours_of, metered_power
from pvops.solar.envelope import fit_envelope
from pvops.solar.series import HOUR, Bools, Floats
from pvops.solar.stats import quantile
from pvops.solar.system import Inverter
from pvops.solar.thresholds.calibration import CALIBRATION


def fit_equipment(readings: CleanReadings, meter: Meter) -> Equipment:
    in_service_from = _first_in_service(readings, meter)
    power, limited = metered_power(readings, meter), readings.curtailment.limited
    clipped_above = clipping_threshold(power, _ac_rating(meter.inverters), limited)
    hours = hours_of(readings, meter, in_service_from, clipped_above)
    nameplate, clear = fit_nameplate(readings, meter, hours.unclipped)
    if limited.any(axis=1).mean() > CALIBRATION.clipping.limited_days:
        nameplate = replace(nameplate, inferred=())
    usable, conditions = envelope_hours(meter, hours, nameplate, clear), conditions_of(readings, meter)
    at_rating = hours.clipped & ~hours.curtailed
    ceiling = float(np.nanmax(meter.kwh[at_rating])) if at_rating.any() else None
    return Equipment(
        name=meter.name,
        nameplate=nameplate,
        in_service_from=in_service_from,
        clipping=Clipping(above_kw=clipped_above, ceiling_kw=ceiling),
        envelope=fit_envelope(meter.kwh, clear, usable, conditions, rated=meter.rated),
    )


def clipping_threshold(power: Floats, rating: float | None, limited: Bools | bool = False) -> float | None:
    """The hourly mean power, in kW, above which an inverter is at its ceiling.

    A ceiling that is not on record shows as a crowd of hours at the very top of the histogram, unless they were
    `limited` by the grid.
    """
    limits = CALIBRATION.clipping
    top = quantile(power[power > 0], limits.top_quantile)
    at_top = ((power > limits.at_top * top) & np.logical_not(limited)).sum()
    just_below = (power > limits.below_top * top).sum() - at_top
    ceilings = [top] if at_top >= max(limits.min_hours, limits.crowding * just_below) else []
    if rating and top < limits.over_rating * rating:
        ceilings.append(rating)
    return limits.near_ceiling * min(ceilings) if ceilings else None


def _ac_rating(inverters: Sequence[Inverter]) -> float | None:
    ratings = [one.ac_kw for one in inverters if not one.removed]
    return sum(filter(None, ratings)) if all(ratings) else None


def _first_in_service(readings: CleanReadings, meter: Meter) -> int:
    """When the system was commissioned or first ran, and this meter has begun. Zeros before that are no outage."""
    times, commissioned, total = readings.sun.times, readings.given.system.commissioned, readings.total_kwh
    first_reading = int(np.argmax(np.isfinite(meter.kwh) | meter.set_aside))
    first_output = int(np.argmax(total > CALIBRATION.standstill * max(total.max(), 1)))
    if meter.elsewhere.ravel()[:first_reading].any():  # it takes over from another series
        started = first_reading
    elif commissioned is None:
        started = first_output // 24 * 24
    elif total.max() > 0:
        started = min(times.day_of(commissioned) * 24, first_output)
    else:
        started = times.day_of(commissioned) * 24
    return times.origin + HOUR * max(first_reading, started)
