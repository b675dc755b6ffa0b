"""Signs of a hot spot in DC voltage. A meter cannot see heat, so these only say where to look."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Input, Loss, Subject, Text, Unit
from pvops.solar.grid import ratio
from pvops.solar.learning import learn_levels
from pvops.solar.levels import Stretch
from pvops.solar.series import Floats
from pvops.solar.stats import filled, quantile, quantile_down

SUBSTRINGS = 3  # to a module, each behind a bypass diode
MODULE_VOLTS = 33.0  # for strings of unknown length
VOLTS_PER_KELVIN = -0.0038
MOST_SUBSTRINGS = 7  # a larger step is a rewired or shortened string
LEAST_DAYS = 21
INSPECT = Text("Have the modules inspected with a thermal camera on a sunny day. Readings alone cannot show heat.")


def findings(subject: Subject) -> Iterator[Finding]:
    """A bypassed substring takes its share of the string's voltage, whatever the light."""
    inputs = [
        (unit, one, volts)
        for unit in subject.metered
        for one in unit.inputs
        if (volts := _working_volts(one, unit)) is not None
    ]
    relative = [np.log(volts / quantile(volts)) for *_, volts in inputs]
    for n, (unit, one, volts) in enumerate(inputs):
        modules = (one.array and one.array.modules_per_string) or max(1, round(quantile(volts) / MODULE_VOLTS))
        step = 1 / (SUBSTRINGS * modules)
        if others := relative[:n] + relative[n + 1 :]:
            reference, least, basis = quantile_down(np.array(others), 0.5), max(0.65 * step, 0.012), Basis.NEIGHBOURS
        else:
            warmth = subject.air.temp_air + 30 * unit.measured / unit.kwp
            reference, least, basis = VOLTS_PER_KELVIN * (warmth - 25), max(0.7 * step, 0.018), Basis.SENSOR
        hours = relative[n] - reference
        # Shade also brings in the diodes, but only for part of the day.
        index = np.where(np.isfinite(hours).sum(axis=1) >= 3, quantile_down(hours.T, 0.6), np.nan)
        if not np.isfinite(index).any():
            continue
        for dip in learn_levels(index, unit.days, least=least, noise=0.006).dips():
            fits = dip.sudden and 0.7 < dip.depth / step < MOST_SUBSTRINGS
            if fits and _in_any_light(hours, unit, dip) and not _has_string_fault(subject, one, dip):
                yield Finding(
                    kind="hot_spot",
                    cause="voltage",
                    component=one.name,
                    start=subject.grid.day_start(dip.first),
                    end=subject.day_end(dip.last),
                    confidence=Confidence.LIKELY,
                    basis=basis if others else unit.basis_of(dip.days),
                    summary=Text(
                        "From {since}, the voltage on input {name} was down by {share:.1f} %. Each bypassed third of "
                        "a module takes {step:.1f} %, and often goes with a hot spot.",
                        since=subject.grid.date_of(dip.first),
                        name=one.name,
                        share=100 * dip.depth,
                        step=100 * step,
                    ),
                    advice=INSPECT,
                    loss=Loss.within(
                        _output_of(one, unit) * dip.depth / (1 - dip.depth), dip.first * 24, dip.last * 24
                    ),
                )


def _in_any_light(hours: Floats, unit: Unit, dip: Stretch) -> bool:
    """Shade needs sunshine. A fault shows under cloud as well, compared with the cloudy hours before and after."""
    cloudy = np.where(unit.measured < 0.5 * unit.envelope.kwh, hours, np.nan)
    sunny_days = unit.envelope.brightness > 0.7
    cloudy[sunny_days] = np.nan
    inside = cloudy[dip.days]
    around = np.concatenate([cloudy[max(0, dip.first - 45) : dip.first], cloudy[dip.last : dip.last + 45]])
    if min(np.isfinite(inside).sum(), np.isfinite(around).sum()) < 5:
        return dip.last - dip.first >= LEAST_DAYS
    return quantile(around) - quantile(inside) > 0.6 * dip.depth


def _working_volts(one: Input, unit: Unit) -> Floats | None:
    """Voltage in the hours when the tracker holds the string at its best point."""
    flow = one.current if np.isfinite(one.current).any() else unit.measured
    full = quantile(flow, 0.98)
    working = (flow > 0.12 * full) & (one.voltage > 0) & ~unit.limited & ~unit.explained & (unit.covered > 0.99)
    return np.where(working, one.voltage, np.nan) if full > 0.2 and working.sum() > 50 else None


def _output_of(one: Input, unit: Unit) -> Floats:
    total = np.nansum([(other.voltage * other.current).clip(min=0) for other in unit.inputs], axis=0)
    return unit.measured * filled(ratio((one.voltage * one.current).clip(min=0), total), 1 / len(unit.inputs))


def _has_string_fault(subject: Subject, one: Input, dip: Stretch) -> bool:
    faults = (other for other in subject.findings if other.kind == "string_fault" and other.component == one.name)
    return any(subject.grid.during(fault.start, fault.end)[dip.days].mean() > 0.5 for fault in faults)
