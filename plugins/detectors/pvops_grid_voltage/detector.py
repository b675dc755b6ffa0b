"""A limit check on each hour's highest and lowest AC voltage. Output that is lacking at the limit is the loss."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from pvops.sdk import Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.sdk.spans import as_one
from pvops.solar.series import Bools, Floats
from pvops_grid_voltage.band import VoltageBand, episodes
from pvops_grid_voltage.thresholds import THRESHOLDS, GridVoltageThresholds

ADVICE = Text(
    "Send these readings to the grid company. Ask your installer whether the cable to the inverter is thick enough."
)


def detect(data: SystemData) -> list[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "grid_voltage")
    found = [finding for subsystem in data.subsystems for finding in _findings(data, subsystem, limits)]
    return as_one(data, found, _for_whole_system, share=0)


def _findings(data: SystemData, subsystem: Subsystem, limits: GridVoltageThresholds) -> Iterator[Finding]:
    voltage_max, voltage_min = subsystem.ac_voltage_max, subsystem.ac_voltage_min
    if voltage_max is None or voltage_min is None or not np.isfinite(voltage_max).any():
        return
    band = VoltageBand.around(voltage_max, limits)
    outside = band.outside(voltage_max, voltage_min, subsystem.healthy > limits.min_healthy_output * subsystem.kwp)
    low_output = (subsystem.measured < limits.held_back_index * subsystem.healthy) & (data.grid_meter is None)
    held_back = band.may_limit_output(voltage_max, outside) & low_output
    for first, last in episodes(outside, limits):
        days = slice(first, last)
        loss = Loss.within(subsystem.shortfall * held_back, first * 24, last * 24)
        worst = worst_voltage(voltage_max[days], voltage_min[days], outside[days], band)
        yield Finding(
            kind="grid_voltage",
            component=subsystem.name,
            start=data.times.hour_start(first * 24 + int(outside[first].argmax())),
            end=data.day_end(last) if data.times.days - last > limits.recovery_days else None,
            confidence=Confidence.CONFIRMED,
            basis=subsystem.basis_of(days),
            summary=_summary(data.times.date_of(first), band, int(outside[days].sum()), worst, loss),
            advice=ADVICE,
            loss=loss,
        )


def worst_voltage(voltage_max: Floats, voltage_min: Floats, outside: Bools, band: VoltageBand) -> float:
    """The extreme on the side where most of the hours outside lie."""
    mostly_over = (voltage_max > band.upper).sum() >= outside.sum() / 2
    return float(np.nanmax(voltage_max) if mostly_over else np.nanmin(voltage_min[outside]))


def _summary(since: date, band: VoltageBand, hours: int, worst: float, loss: Loss) -> Text:
    voltage = Text(
        "From {since}, grid voltage was outside {least:.0f}–{most:.0f} V in {hours} hours, and reached {worst:.0f} V.",
        since=since,
        least=band.lower,
        most=band.upper,
        hours=hours,
        worst=worst,
    )
    held_back = Text("The inverter stopped or held back in {hours} hours.", hours=int((loss.kwh > 0).sum()))
    return Text.join(voltage, held_back if loss.kwh.any() else None)


def _for_whole_system(finding: Finding) -> Finding:
    summary = Text("At every inverter, the grid voltage went outside its limits {period}.", period=finding.period)
    return replace(finding, summary=summary)
