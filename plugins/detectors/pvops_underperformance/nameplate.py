"""A system that has always given far less than its recorded size. Calibration takes that for health."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Subsystem, SystemData, Text
from pvops.solar.best_hour import best_hours, sunny_level
from pvops_underperformance.thresholds import NameplateThresholds


def under_nameplate(data: SystemData, subsystem: Subsystem, limits: NameplateThresholds) -> Iterator[Finding]:
    conditions = subsystem.conditions
    days = ~conditions.snowy & (conditions.noon_elevation > limits.min_noon)
    hours = days[:, None] & subsystem.complete & subsystem.in_service & ~subsystem.explained
    able = np.where(subsystem.curtailed, subsystem.modelled_clearsky, subsystem.measured + subsystem.claimed)
    best = best_hours(able, subsystem.modelled_clearsky, hours, conditions)
    given = float(np.exp(sunny_level(best, conditions)))
    if not (subsystem.rated and np.isfinite(best.log_index).sum() >= limits.min_days and given < limits.min_share):
        return
    yield Finding(
        kind="underperformance",
        cause="nameplate",
        component=subsystem.name,
        start=data.times.day_start(int(np.argmax(subsystem.in_service.any(axis=1)))),
        end=None,
        confidence=Confidence.SUSPECTED,
        basis=Basis.CLEAR_SKY,
        summary=Text(
            "{what} has never given more than about {share:.0f} % of what its recorded size should give in sunshine.",
            what=subsystem.label,
            share=100 * given,
        ),
        advice=Text("If the recorded size is wrong, correct it. If it is right, part of the array has never worked."),
        lost_kwh=float(np.nansum(subsystem.measured) * (1 / given - 1)),
    )
