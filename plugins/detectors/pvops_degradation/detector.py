"""Reports a year-on-year rate whose whole 95 % interval is worse than the warranty, or than normal ageing."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, SystemData, Text
from pvops.solar.series import JULIAN_YEAR, Floats, Ints
from pvops_degradation.rate import estimate
from pvops_degradation.thresholds import THRESHOLDS, DegradationThresholds


def detect(data: SystemData) -> Iterator[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "degradation")
    if not data.metered:
        return
    if (result := estimate(data, limits)) is None:
        data.note(Text("Degradation cannot be told yet: it takes two years of comparable readings."))
        return
    rate, basis = result
    data.degradation = rate
    warranted = data.system.warranted_loss_pct_per_year
    max_rate = limits.max_rate if warranted is None else warranted
    if rate.high >= -max_rate:
        return
    first = min(subsystem.first_day for subsystem in data.subsystems)
    age_days = np.maximum(np.arange(data.times.days) - first, 0)
    measured = np.nansum([one.measured * ~one.explained for one in data.subsystems], axis=0).clip(min=0)
    yield Finding(
        kind="degradation",
        component=None,
        start=data.times.day_start(first),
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
            Text("Up to {limit:.1f} % is normal.", limit=max_rate)
            if warranted is None
            else Text("The warranty allows {limit:.2f} %.", limit=max_rate),
        ),
        advice=Text("Rule out growing trees and dirt. Then have some modules measured, and consider a warranty claim."),
        loss=Loss.within(measured * lost_per_kwh(-rate.pct_per_year - max_rate, age_days, limits)[:, None]),
    )


def lost_per_kwh(excess_pct_per_year: float, age_days: Ints, limits: DegradationThresholds) -> Floats:
    """The kWh that a linear loss beyond the allowed rate takes for each kWh that was measured."""
    lost_share = excess_pct_per_year / 100 * age_days / JULIAN_YEAR
    return lost_share / np.maximum(1 - lost_share, limits.min_remaining)
