"""Merge: makes one result of the analyses of a system that was metered in several ways."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from pvops.analysis.calibration import MeteredAt
from pvops.analysis.clean.meterings import Metering
from pvops.analysis.merge_findings import merged_findings
from pvops.analysis.result import Analysis, Output, mostly_estimated
from pvops.analysis.sight import best_sight
from pvops.sdk import Finding
from pvops.sdk.kinds import CURTAILMENT
from pvops.solar.hourly import daily
from pvops.solar.series import Bools, Floats, Ints, Series
from pvops.solar.thresholds.cleaning import CLEANING


def merge(meterings: Sequence[Metering], analyses: Sequence[Analysis], inverters: Sequence[str]) -> Analysis:
    """Each hour comes from the metering that was chosen for it. All else is from the one with the most days."""
    if len(analyses) == 1:
        return analyses[0]
    times, by_reach = meterings[0].sun.times, np.argsort([-one.chosen.sum() for one in meterings], kind="stable")
    main, ranked = analyses[by_reach[0]], [analyses[n] for n in by_reach]
    of_day = np.select([one.chosen for one in meterings], range(len(meterings)), by_reach[0])
    of_hour = _of_hour(of_day, meterings, analyses)

    def pick(hours: Callable[[Analysis], Floats]) -> Floats:
        return np.choose(of_hour, [hours(one) for one in analyses])

    measured = pick(lambda one: one.output.measured)
    estimated_days = np.any([one.chosen & (one.at is MeteredAt.GRID) for one in meterings], axis=0)
    # What some of the inverters measured is the least that all of them gave.
    measured = np.where(estimated_days[:, None], np.fmax(measured, analyses[0].output.measured), measured)
    output, has_readings = (
        Output(measured=measured, expected=pick(lambda one: one.output.expected)),
        ~np.isnan(measured),
    )
    findings, unknown = merged_findings(meterings, analyses, inverters), np.full(times.shape, np.nan)
    curtailed = pick(lambda one: one.losses.get(CURTAILMENT.name, np.zeros(times.shape)))
    skies = [one.sky for one in reversed(ranked) if one.sky]
    measuring = next(one for one in ranked if not one.estimated)
    return replace(
        main,
        kwp=main.kwp if len(main.inverters) in (0, len(inverters)) else max(one.kwp for one in analyses),
        estimated=mostly_estimated(estimated_days),
        estimated_days=estimated_days,
        output=output,
        inverters=dict.fromkeys(analyses[0].inverters, output) if len(inverters) == 1 else analyses[0].inverters,
        reference_energy=pick(lambda one: unknown if one.reference_energy is None else one.reference_energy)
        if main.reference_energy is not None
        else None,
        bases=tuple(analyses[n].bases[day] for day, n in enumerate(of_day.tolist())),
        measured_kwh=float(daily(measured).sum()),
        expected_kwh=float(daily(output.expected, has_readings).sum()),
        losses=_losses(findings, has_readings) | ({CURTAILMENT.name: curtailed} if curtailed.any() else {}),
        degradation=next((one.degradation for one in ranked if one.degradation), None),
        findings=tuple(findings),
        inferred=measuring.inferred or main.inferred,
        sky=reduce(Series.overlaid, skies) if skies else None,
        sight=best_sight([one.sight for one in analyses]),
        failures=tuple(dict.fromkeys(failure for one in analyses for failure in one.failures)),
    )


def _of_hour(of_day: Ints, meterings: Sequence[Metering], analyses: Sequence[Analysis]) -> Ints:
    """Within a day, an hour that was measured in full beats an estimate, and any reading beats none."""
    of_hour = of_day[:, None].repeat(24, axis=1)
    known = [np.isfinite(one.output.measured) for one in analyses]
    exact = [
        hours & (one.read > CLEANING.whole_hour) & (one.at is not MeteredAt.GRID)
        for one, hours in zip(meterings, known, strict=True)
    ]
    of_hour = np.where(np.choose(of_hour, known), of_hour, np.select(known, range(len(known)), of_hour))
    return np.where(np.choose(of_hour, exact), of_hour, np.select(exact, range(len(exact)), of_hour))


def _losses(findings: Sequence[Finding], has_readings: Bools) -> dict[str, Floats]:
    losses: dict[str, Floats] = defaultdict(lambda: np.zeros(has_readings.size))
    for finding in findings:
        if finding.loss:
            losses[finding.kind][finding.loss.first : finding.loss.last] += finding.loss.kwh
    return {kind: hours.reshape(has_readings.shape) * has_readings for kind, hours in losses.items()}
