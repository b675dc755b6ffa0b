"""Runs the detectors on one system, and accounts for every lost kWh once."""

import logging
import math
import time
from collections import defaultdict
from dataclasses import replace
from datetime import datetime

import numpy as np

from pvops.analysis.evidence import Evidence
from pvops.analysis.preparation import prepare
from pvops.analysis.result import Analysis, Output, PluginFailure
from pvops.sdk import Basis, Confidence, Detector, Finding, Loss, Stage
from pvops.sdk.host.isolation import OutOfTime, time_limit
from pvops.sdk.host.plugins import Plugins, load_plugins
from pvops.sdk.subject import BASES, Subject, Unit
from pvops.solar.envelope import under_same_sky
from pvops.solar.grid import count, daily, ratio
from pvops.solar.series import DAY, HOUR, Floats, Quantity, Series
from pvops.solar.stats import added, filled
from pvops.text import Text

logger = logging.getLogger(__name__)

MOST_OVERRUNS, PAUSE_SECONDS = 3, 3600
_overruns: dict[tuple[str, str], list[float]] = defaultdict(list)


def analyse(evidence: Evidence, plugins: Plugins | None = None) -> Analysis:
    """Raises InputError if the evidence holds nothing to analyse. A plugin's exception is returned, not raised."""
    plugins = plugins or load_plugins()
    prepared = prepare(evidence)
    subject, units = prepared.subject, prepared.subject.units
    _note_limits(subject, prepared.resolution)
    failures = [PluginFailure(plugin=one.name, message=one.error) for one in plugins.installed if one.error]
    losses: dict[str, Floats] = defaultdict(lambda: np.zeros(subject.grid.shape))
    for plugin, detector in sorted(plugins.added("pvops_detectors"), key=lambda pair: pair[1].stage):
        try:
            found = _detect(detector, subject, plugin.name)
        except (Exception, SystemExit, OutOfTime) as error:
            logger.debug("Detector %s failed", detector.name, exc_info=True)
            failures.append(PluginFailure(plugin=plugin.name, message=f"{type(error).__name__}: {error}"))
            continue
        for finding in found:
            _account(subject, detector, finding, losses)

    outputs = [Output(measured=unit.measured, expected=unit.expected * _share(unit)) for unit in units]
    read = np.any([unit.covered > 0 for unit in units], axis=0)
    measured = np.where(read, added(filled(unit.measured) for unit in units), np.nan)
    # An inverter that is silent because it is dead still owes its share.
    owing = ((unit.covered > 0) | ~read | (unit.claimed > 0) for unit in units)
    expected = added(output.expected * hours for output, hours in zip(outputs, owing, strict=True))
    return Analysis(
        first_day=subject.grid.first_day,
        first_hour=subject.grid.origin,
        resolution=prepared.resolution,
        kwp=sum(_rated_kwp(unit) for unit in units),
        estimated=subject.grid_meter is not None,
        daylight=subject.sun.up,
        output=Output(measured=measured, expected=expected),
        inverters={unit.name: output for unit, output in zip(units, outputs, strict=True) if unit.name},
        ideal=prepared.ideal,
        bases=tuple(BASES[n] for n in np.min([unit.basis for unit in units], axis=0).tolist()),
        measured_kwh=float(daily(measured).sum()),
        expected_kwh=float(daily(expected, read).sum()),
        losses=dict(losses),
        degradation=subject.degradation,
        findings=tuple(sorted(subject.findings, key=lambda finding: finding.start)),
        inferred=prepared.inferred,
        sky=_sky(subject),
        notes=tuple(subject.notes),
        failures=tuple(failures),
    )


def _detect(detector: Detector, subject: Subject, plugin: str) -> list[Finding]:
    # Without the pause, a detector that always hangs would cost its whole limit for every system of a fleet.
    late = [when for when in _overruns[plugin, detector.name] if time.monotonic() - when < PAUSE_SECONDS]
    if len(late) >= MOST_OVERRUNS:
        raise OutOfTime("it has taken too long several times, and is left out for an hour")
    try:
        with time_limit(detector.seconds):
            return [_checked(finding, subject, plugin) for finding in detector.run(subject)]
    except OutOfTime:
        _overruns[plugin, detector.name] = [*late, time.monotonic()]
        raise


def _share(unit: Unit) -> Floats:
    return np.where(unit.covered > 0, unit.covered, 1)


def _rated_kwp(unit: Unit) -> float:
    arrays = [array for one in unit.inverters if not one.removed for array in one.arrays if not array.removed]
    return sum(array.kwp or 0 for array in arrays)


def _checked(finding: Finding, subject: Subject, plugin: str) -> Finding:
    """Refuses nonsense here, where the plugin can still be named."""
    if not isinstance(finding, Finding):
        raise TypeError(f"a detector returned a {type(finding).__name__}, not a Finding")
    times = [time for time in (finding.start, finding.end) if time is not None]
    if not all(isinstance(time, datetime) and time.tzinfo for time in times) or times != sorted(times) or not times:
        raise ValueError("a finding needs a start with a time zone, and no earlier end")
    if not (isinstance(finding.kind, str) and 0 < len(finding.kind) <= 40):
        raise ValueError("a finding's kind must be a word of at most 40 characters")
    lost = finding.lost_kwh
    if (loss := finding.loss) is not None:
        if not (
            isinstance(loss, Loss) and loss.kwh.ndim == 1 and 0 <= loss.first <= loss.last <= subject.grid.days * 24
        ):
            raise ValueError("a finding's loss must be a Loss, with its hours inside the grid")
        if not math.isfinite(loss.total):
            raise ValueError("a finding's loss must be finite")
        lost = loss.total if lost is None else lost
    if lost is not None and not math.isfinite(lost):
        raise ValueError("a finding's lost_kwh must be finite")
    summary, advice = (
        text if isinstance(text, Text) else Text("{text}", text=str(text)) for text in (finding.summary, finding.advice)
    )
    confidence, basis = Confidence(finding.confidence), Basis(finding.basis)
    return replace(
        finding, plugin=plugin, lost_kwh=lost, summary=summary, advice=advice, confidence=confidence, basis=basis
    )


def _account(subject: Subject, detector: Detector, finding: Finding, losses: dict[str, Floats]) -> None:
    subject.findings.append(finding)
    if finding.loss is None:
        return
    units, hours = subject.units_of(finding.component), np.flatnonzero(finding.loss.kwh)
    loss, at = finding.loss.kwh[hours], np.divmod(finding.loss.first + hours, 24)
    lacking = np.array([unit.likely[at] - filled(unit.measured[at]) - unit.claimed[at] for unit in units])
    lacking = lacking.clip(min=0) + 1e-9
    counted = losses[finding.kind]
    read = np.any([unit.covered[at] > 0 for unit in subject.units], axis=0)
    for unit, share in zip(units, lacking / lacking.sum(axis=0), strict=True):
        part = loss * share * ~unit.explained[at]
        unit.claimed[at] += part
        counted[at] += part * read
        if detector.stage <= Stage.OUTAGE:
            unit.explained[at] |= part > 1e-6


def _note_limits(subject: Subject, resolution: int) -> None:
    lit = subject.sun.noon_elevation > 0
    blind = np.all([unit.basis == BASES.index(Basis.CLEAR_SKY) for unit in subject.units], axis=0)[lit]
    unweathered = np.all([not (np.isfinite(unit.nameplate) & subject.sun.up).any() for unit in subject.units])
    if blind.all():
        subject.note(
            Text(
                "There is no weather data, so expected output is the clear-sky envelope: the most that the system "
                "gives on a cloudless day. Clouds account for most of the difference."
            )
        )
    elif unweathered:
        subject.note(
            Text(
                "There is no weather data, so the inverters are compared with each other and with the clear-sky "
                "envelope. A small loss that strikes them all alike can go unseen."
            )
        )
    elif blind.sum() > 7:
        subject.note(
            Text(
                "On {days} days there is no weather data, and expected output is the clear-sky envelope.",
                days=int(blind.sum()),
            )
        )
    if subject.grid_meter:
        subject.note(
            Text(
                "Production is estimated from the grid meter. That shows dead and badly weakened systems, but not "
                "snow, degradation or small faults."
            )
        )
    if resolution > 2 * DAY:
        subject.note(
            Text(
                "With monthly totals, only long outages and large lasting losses show, and their dates are rough. "
                "Short outages, hot spots and wrong clocks do not."
            )
        )
    elif resolution > 2 * HOUR:
        subject.note(
            Text("With daily totals, outages of a few hours, shade, wrong clocks and the roof's angles cannot be seen.")
        )


def _sky(subject: Subject) -> Series | None:
    sun, guesses = subject.sun, []
    for unit in subject.metered:
        own = under_same_sky(unit.envelope.kwh, unit.envelope.brightness, sun, 0.85 * unit.kwp)
        level = under_same_sky(sun.ghi, unit.envelope.brightness, sun, 1000.0)
        troubled = (count(unit.claimed > 0) > 0) | ~unit.days.hourly
        sound = (unit.covered > 0.99) & ~unit.explained & unit.due & ~troubled[:, None]
        guesses.append(np.where(sound, unit.measured.clip(0, np.inf) * ratio(level, own), np.nan))
    if not guesses:
        return None
    known = added(np.isfinite(guess).astype(float) for guess in guesses)
    ghi = np.rint(np.minimum(ratio(added(map(filled, guesses)), known), 1.3 * sun.ghi))
    return Series.regular(Quantity.GHI, None, subject.grid.origin, HOUR, ghi.ravel()) or None
