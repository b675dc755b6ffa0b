"""A sequential test for a dead system: no export, over more bright days than a working one could keep to itself.

Each day without export has a chance of being so dull, beside the load, that a working system would show the same.
The surprisal, −ln(chance), is summed over a spell.
"""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.sdk.spans import days_of, spells, sums
from pvops.solar.grid_meter import GridMeter
from pvops.solar.hourly import ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.thresholds.cleaning import CLEANING
from pvops_grid_meter.thresholds import THRESHOLDS, OutageThresholds


def detect(data: SystemData) -> Iterator[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "grid_meter").outage
    if (meter := data.grid_meter) is None:
        return
    (subsystem,) = data.subsystems
    exporting = meter.exported > limits.min_export * subsystem.kwp
    held_back = subsystem.clipped & (subsystem.measured > 0)
    working = exporting | held_back | on_battery(meter.imported, data.sun.clearsky_ghi, limits)
    good_light = subsystem.envelope.kwh > CALIBRATION.good_light * subsystem.kwp
    no_export = subsystem.in_service & ~subsystem.clipped & ~working & np.isfinite(meter.exported) & good_light
    spans = spells(no_export, working)
    lost_kwh = np.where(subsystem.in_service & (subsystem.data_coverage > 0), subsystem.healthy, 0)
    for (first, last), total in zip(spans, sums(_surprisal(subsystem, meter, no_export, limits), spans), strict=True):
        if total < limits.min_surprisal:
            continue
        likely = total >= limits.likely_surprisal * limits.min_surprisal
        yield Finding(
            kind="outage",
            component=None,
            start=data.times.hour_start(first),
            end=data.hour_end(last),
            confidence=Confidence.LIKELY if likely else Confidence.SUSPECTED,
            basis=subsystem.basis_of(days_of(first, last)),
            summary=Text(
                "From {since}, nothing was exported for {days} days, although the sun should have given far more "
                "than the building used.",
                since=data.times.date_of(first // 24),
                days=max(1, round((last - first) / 24)),
            ),
            advice=Text(
                "Ask the owner to look at the inverter. A new battery or a large daytime load can look the same."
            ),
            loss=Loss.within(lost_kwh, first, last),
        )


def on_battery(imported: Floats, clearsky_ghi: Floats, limits: OutageThresholds) -> Bools:
    """The evening hours in which the house needs nothing from the grid: a battery has taken the day's surplus."""
    evening = (clearsky_ghi < CLEANING.grid_meter.dark) & (np.arange(24) > 12)
    no_import = evening & (imported < limits.battery_import)
    return no_import & (no_import.sum(axis=1) >= limits.battery_hours)[:, None]


def chance_of_no_export(load_share: Floats, has_weather: Bools, limits: OutageThresholds) -> Floats:
    """The share of days whose best hour gives under `load_share` of what the weather, or else a clear sky, says."""
    by_clearsky = sum(weight * load_share**exponent for weight, exponent in limits.clearsky_terms)
    return np.where(has_weather, load_share**limits.weather_exponent, by_clearsky).clip(limits.min_chance, 1)


def _surprisal(subsystem: Subsystem, meter: GridMeter, no_export: Bools, limits: OutageThresholds) -> Floats:
    """Days × 24, with each day's value at the hour in which export was likeliest."""
    # Import in an hour of no export is all of the load if the system is dead. A charging car makes it large.
    min_load = np.where(np.isnan(meter.imported), 1, limits.unseen_load) * meter.load
    load = np.fmax(meter.imported, min_load) + limits.load_margin * subsystem.kwp
    has_weather = ~subsystem.rests_on(Basis.CLEAR_SKY)
    output = np.where(has_weather[:, None], filled(subsystem.modelled) * limits.model_derate, subsystem.envelope.kwh)
    load_share = np.where(no_export, filled(ratio(load, output), np.inf), np.inf)
    chance = chance_of_no_export(load_share.min(axis=1), has_weather, limits)
    surprisal = np.zeros(load_share.shape)
    best_hours = np.arange(len(chance)), load_share.argmin(axis=1)
    surprisal[best_hours] = -np.log(chance) * limits.day_weight * ~subsystem.conditions.snowy
    return surprisal
