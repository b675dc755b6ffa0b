"""Finds grid voltage outside its limits, and the trips and derating that go with it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvops.sdk import Confidence, Detector, Finding, FindingKind, Loss, Stage, Subject, Text, Unit, hookimpl
from pvops.sdk.spans import as_one
from pvops.solar.stats import quantile, runs
from pvops_grid_voltage.kinds import KINDS

NOMINALS = np.array([120, 230, 277, 400, 480, 690, 800])  # V; some inverters report from phase to phase
LEEWAY = 0.1  # 207 to 253 V
NEAR = 0.087  # 250 V, where inverters begin to hold back
LEAST_HOURS = 3
APART_DAYS = 21  # high voltage needs sunshine, which can stay away for weeks


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("grid_voltage", detect, Stage.SURROUNDINGS)]


def detect(subject: Subject) -> list[Finding]:
    found = [finding for unit in subject.units for finding in _spells(unit, subject)]

    def reword(finding: Finding) -> Finding:
        summary = Text(
            "Grid voltage has been outside its limits at every inverter since {since}.", since=finding.start.date()
        )
        return replace(finding, summary=summary)

    return as_one(subject, found, reword, share=0)


def _spells(unit: Unit, subject: Subject) -> Iterator[Finding]:
    high, low = unit.ac_voltage, unit.ac_voltage_low
    if high is None or low is None or not np.isfinite(high).any():
        return
    nominal = float(NOMINALS[np.abs(np.log(NOMINALS / quantile(high))).argmin()])
    most, least = nominal * (1 + LEEWAY), nominal * (1 - LEEWAY)
    # An inverter that is waking or asleep does not measure the grid.
    outside = (high > most) | ((low < least) & (low > 0.7 * nominal) & (unit.likely > 0.02 * unit.kwp))
    # Once it has tripped the voltage falls, so the hour after counts too.
    pressed = outside | (high > nominal * (1 + NEAR)) | np.roll(outside, 1, axis=1)
    held_back = pressed & (unit.measured < 0.88 * unit.likely) & (subject.grid_meter is None)
    for first, last in runs(outside.sum(axis=1) > 0, bridge=APART_DAYS):
        days = slice(first, last)
        if (hours := int(outside[days].sum())) < LEAST_HOURS:
            continue
        loss = Loss.within(unit.shortfall * held_back, first * 24, last * 24)
        over = (high[days] > most).sum() >= hours / 2
        summary = Text(
            "From {since}, grid voltage was outside {least:.0f}–{most:.0f} V in {hours} hours, and reached "
            "{worst:.0f} V.",
            since=subject.grid.date_of(first),
            least=least,
            most=most,
            hours=hours,
            worst=float(np.nanmax(high[days]) if over else np.nanmin(np.where(outside, low, np.nan)[days])),
        )
        stops = (
            Text("The inverter stopped or held back in {hours} hours.", hours=int((loss.kwh > 0).sum()))
            if loss.kwh.any()
            else None
        )
        yield Finding(
            kind="grid_voltage",
            component=unit.name,
            start=subject.grid.hour_start(first * 24 + int(outside[first].argmax())),
            end=subject.day_end(last) if subject.grid.days - last > 7 else None,
            confidence=Confidence.CONFIRMED,
            basis=unit.basis_of(days),
            summary=Text.join(summary, stops),
            advice=Text(
                "Send these readings to the grid company. Ask your installer whether the cable to the inverter is "
                "thick enough."
            ),
            loss=loss,
        )
