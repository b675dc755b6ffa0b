"""Finds output that stays below its healthy level, and an inverter that has lagged its twin from the first day."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvops.sdk import Basis, Confidence, Detector, Finding, FindingKind, Loss, Stage, Subject, Text, Unit, hookimpl
from pvops.sdk.spans import as_one
from pvops.solar.comparison import Comparison
from pvops.solar.grid import daily, ratio
from pvops.solar.levels import Stretch
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile, rolling, runs
from pvops_underperformance.kinds import KINDS

TWIN_LAG = 0.15  # more than shade and tolerances usually put between like roofs
LEAST_LOSS = 1.5  # kWh per kWp; a dark month can be far off without that much at stake
BAD_DAYS = 6
ADVICE = Text(
    "Look for new shade, dirt or damage on the modules, and read the inverter's error log. If you find nothing, call "
    "your installer."
)


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("underperformance", detect, Stage.OUTPUT)]


def detect(subject: Subject) -> list[Finding]:
    found = [finding for unit in subject.metered for finding in _of_unit(unit, subject)]

    def reword(finding: Finding) -> Finding:
        return replace(
            finding, summary=Text("From {since}, every inverter gave less than it should.", since=finding.start.date())
        )

    return as_one(subject, found, reword)


def _of_unit(unit: Unit, subject: Subject) -> Iterator[Finding]:
    # What is left of a day of snow or standstill says little.
    fair = ~unit.explained & (daily(unit.likely, unit.explained) < 0.2 * daily(unit.likely))[:, None]
    ranked = sorted(unit.comparisons, key=lambda one: (one.basis is Basis.CLEAR_SKY, not one.siblings))
    residuals = [_unexplained(one, unit, fair) for one in ranked]
    taken = np.zeros(subject.grid.days, dtype=bool)
    for place, (comparison, residual) in enumerate(zip(ranked, residuals, strict=True)):
        # Siblings cannot show a loss that they share, so they overrule no other basis.
        better = [other for one, other in zip(ranked[:place], residuals, strict=False) if not one.siblings]
        for dip in comparison.levels.dips(np.where(taken, np.nan, residual)):
            if taken[dip.days].mean() > 0.3 or any(_denies(other, residual, dip) for other in better):
                continue
            if comparison.siblings and _sibling_rose(unit, ranked, residuals, dip):
                continue
            taken[dip.days] = True
            if _within_other_fault(unit, dip):
                continue
            finding = _step(unit, subject, comparison, dip, residual)
            if finding.loss is not None and finding.loss.total >= LEAST_LOSS * unit.kwp:
                yield finding
    if ranked and (ranked[0].siblings or ranked[0].basis is Basis.SENSOR):
        yield from _bad_days(unit, subject, ranked[0], np.where(taken, np.nan, residuals[0]), fair)
    yield from _behind_twin(unit, subject, taken)


def _unexplained(comparison: Comparison, unit: Unit, fair: Bools) -> Floats:
    """Each day's residual once earlier findings' losses are given back."""
    raw = comparison.residual(unit.measured, fair)
    if not (fair & (unit.claimed != 0)).any():
        return raw
    restored = comparison.residual(unit.measured + unit.claimed, fair)
    # A string that has been weak for most of the history is part of the learnt level, and must not count twice.
    claimed = restored - raw
    too_much = rolling(np.where(claimed > 0.005, restored, np.nan), 91, 0.7)
    return restored - filled(np.clip(too_much, 0, claimed))


def _within_other_fault(unit: Unit, dip: Stretch) -> bool:
    """A small rest during a larger fault is the error in that fault's loss, and no second cause."""
    claimed = ratio(daily(unit.claimed, ~unit.explained), daily(unit.measured + unit.claimed, ~unit.explained))
    return quantile(claimed[dip.days], 0.3) > 1.3 * dip.depth


def _denies(other: Floats, residual: Floats, dip: Stretch) -> bool:
    """Whether a better basis saw most of those days, and little loss in them."""
    seen = np.isfinite(other[dip.days]).sum() >= 0.6 * np.isfinite(residual[dip.days]).sum()
    return bool(seen and -quantile(other[dip.days]) < dip.depth / 2)


def _sibling_rose(unit: Unit, ranked: list[Comparison], residuals: list[Floats], dip: Stretch) -> bool:
    sensed = (other for one, other in zip(ranked, residuals, strict=True) if one.basis is Basis.SENSOR)
    return any(
        np.isfinite(other[dip.days]).mean() > 0.6 and -quantile(other[dip.days]) < dip.depth / 4 for other in sensed
    )


def _step(unit: Unit, subject: Subject, comparison: Comparison, dip: Stretch, residual: Floats) -> Finding:
    since, share = subject.grid.date_of(dip.first), 100 * dip.depth
    if comparison.siblings:
        summary = Text(
            "From {since}, inverter {name} gave {share:.0f} % less than usual beside the other inverters.",
            since=since,
            name=unit.name or "",
            share=share,
        )
    else:
        summary = Text(
            "{what} gave {share:.0f} % less than it should from {since}.", what=unit.label, since=since, share=share
        )
    if comparison.basis is Basis.CLEAR_SKY:
        loss = unit.measured * dip.depth / (1 - dip.depth)
    else:
        # Day by day, since the depth may change; by the mean depth where the basis is silent.
        short = filled(np.exp(-residual) - 1, dip.depth / (1 - dip.depth))
        loss = (unit.measured + unit.claimed) * short[:, None]
    firm = comparison.basis is not Basis.CLEAR_SKY and not unit.days.snowy[dip.days].all()
    return Finding(
        kind="underperformance",
        component=unit.name,
        start=subject.grid.day_start(dip.first),
        end=subject.day_end(dip.last),
        confidence=Confidence.LIKELY if firm else Confidence.SUSPECTED,
        basis=comparison.basis,
        summary=summary,
        advice=ADVICE,
        loss=Loss.within(loss * ~unit.explained * ~unit.limited, dip.first * 24, dip.last * 24),
    )


def _bad_days(unit: Unit, subject: Subject, comparison: Comparison, residual: Floats, fair: Bools) -> Iterator[Finding]:
    """A loss that comes and goes, as from a loose contact."""
    levels = comparison.levels
    bad = (residual < -np.maximum(5 * levels.noise, 1.8 * levels.tolerance)) & ~unit.days.snowy & (unit.days.span <= 1)
    for first, last in runs(bad, bridge=8):
        if (count := int(bad[first:last].sum())) >= BAD_DAYS:
            loss = np.where(bad[:, None] & fair, comparison.healthy - unit.measured - unit.claimed, 0)
            yield Finding(
                kind="underperformance",
                cause="intermittent",
                component=unit.name,
                start=subject.grid.day_start(first),
                end=subject.day_end(last) if subject.grid.days - last > 8 else None,
                confidence=Confidence.SUSPECTED,
                basis=comparison.basis,
                summary=Text(
                    "{what} fell well short on {count} days from {since}, and was normal in between.",
                    what=unit.label,
                    count=count,
                    since=subject.grid.date_of(first),
                ),
                advice=Text(
                    "A loss that comes and goes points to a loose contact or an inverter that restarts. Read its "
                    "error log."
                ),
                loss=Loss.within(loss, first * 24, last * 24),
            )


def _behind_twin(unit: Unit, subject: Subject, taken: Bools) -> Iterator[Finding]:
    """Calibration takes a lag from the first day for health, so only the nameplates can show it."""
    comparison = next((one for one in unit.comparisons if one.siblings), None)
    if comparison is None or not all(one.rated for one in subject.units):
        return
    index = comparison.residual(unit.measured + unit.claimed, ~unit.explained) + comparison.levels.normal
    good = np.isfinite(index) & ~taken & ~unit.days.snowy & (unit.days.noon_elevation > 20)
    lag = 1 - np.exp(quantile(index[good], 0.75))
    if good.sum() >= 7 and lag > TWIN_LAG:
        first = int(np.argmax(unit.due.any(axis=1)))
        yield Finding(
            kind="underperformance",
            cause="twin",
            component=unit.name,
            start=subject.grid.day_start(first),
            end=None,
            confidence=Confidence.SUSPECTED,
            basis=Basis.NEIGHBOURS,
            summary=Text(
                "For its size, inverter {name} has given {share:.0f} % less than the others from the first day.",
                name=unit.name or "",
                share=100 * lag,
            ),
            advice=Text(
                "Check that its recorded size and angles are right. If they are, and it is not shaded, have its "
                "wiring checked."
            ),
            lost_kwh=float(np.nansum(unit.measured) * lag / (1 - lag)),
        )
