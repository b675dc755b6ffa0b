"""Measures how fast output falls from year to year, and flags it when that is surely too fast."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Detector, Finding, FindingKind, Loss, Stage, Subject, Text, hookimpl
from pvops_degradation.kinds import KINDS
from pvops_degradation.year_on_year import estimate

CLIMATE_NORM = 0.8  # per cent a year; large fleets lose 0.5 in cool climates and 0.75 overall


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("degradation", detect, Stage.TREND)]


def detect(subject: Subject) -> Iterator[Finding]:
    if not subject.metered:
        return
    result = estimate(subject)
    if result is None:
        subject.note(Text("Degradation cannot be told yet: it takes two years of comparable readings."))
        return
    subject.degradation, basis = result
    rate, warranted = subject.degradation, subject.system.warranted_loss_pct_per_year
    limit = CLIMATE_NORM if warranted is None else warranted
    if rate.high >= -limit:
        return
    first = min(int(np.argmax(unit.due.any(axis=1))) for unit in subject.units)
    excess = (-rate.pct_per_year - limit) / 100 * np.maximum(np.arange(subject.grid.days) - first, 0) / 365.25
    measured = np.nansum([unit.measured * ~unit.explained for unit in subject.units], axis=0).clip(min=0)
    loss = measured * (excess / np.maximum(1 - excess, 0.1))[:, None]
    yield Finding(
        kind="degradation",
        component=None,
        start=subject.grid.day_start(first),
        end=None,
        confidence=Confidence.SUSPECTED if basis is Basis.CLEAR_SKY else Confidence.LIKELY,
        basis=basis,
        summary=Text.join(
            Text(
                "Output falls by {rate:.1f} % a year (between {least:.1f} and {most:.1f} %).",
                rate=-rate.pct_per_year,
                least=-rate.high,
                most=-rate.low,
            ),
            Text("Up to {limit:.1f} % is normal.", limit=limit)
            if warranted is None
            else Text("The warranty allows {limit:.2f} %.", limit=limit),
        ),
        advice=Text("Rule out growing trees and dirt. Then have some modules measured, and consider a warranty claim."),
        loss=Loss.within(loss),
    )
