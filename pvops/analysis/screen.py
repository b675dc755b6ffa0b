"""Screen: judges the latest weeks by a stored calibration, and says whether the last full analysis still stands.

It never opens, moves or closes a finding. In doubt it asks for a full analysis.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from enum import StrEnum
from functools import partial

import numpy as np

from pvops.analysis.account import account
from pvops.analysis.apply import apply
from pvops.analysis.clean import clean
from pvops.analysis.clean.batteries import without_battery
from pvops.analysis.clean.meterings import meterings
from pvops.analysis.detect import run_in_turn
from pvops.analysis.inputs import AnalysisInput
from pvops.analysis.result import Analysis
from pvops.analysis.sight import sight_of
from pvops.analysis.standing import Key, Known, Standing, is_young, key_of, lost_by_day, measured_at
from pvops.analysis.watch import may_have_dropped, may_have_recovered
from pvops.sdk import Confidence, Detector, Finding, Loss, Stage, SystemData, Text
from pvops.sdk.host.plugins import Plugins, load_plugins
from pvops.solar.series import DAY
from pvops.solar.stats import added, filled
from pvops.text import InputError

CARRIED = "(carried)"  # in place of a plugin's name
_RANK = list(Confidence).index


class Doubt(StrEnum):
    """Why a full analysis is needed."""

    NO_SCREEN = "a detector has no screen, or its screen failed"
    UNFITTED = "the calibration does not cover these readings"
    FINDING = "a finding may have begun, moved or ended"
    LEVEL = "output may have left its level"


@dataclass(frozen=True, kw_only=True, eq=False)
class GoesOn:
    lost_kwh: float | None  # from its start
    worded: Finding | None  # as a screen puts it now, if that saw it begin


@dataclass(frozen=True, kw_only=True, eq=False)
class Screened:
    """Nothing has changed, but that open findings go on."""

    window: Analysis  # only its hours from `Standing.since`, and its sight, are to be kept
    lasting: dict[Key, GoesOn]


def screen(given: AnalysisInput, standing: Standing, plugins: Plugins | None = None) -> Screened | Doubt:
    """`given` holds the latest weeks, which must begin before `standing.since`."""
    plugins = plugins or load_plugins()
    detectors = list(plugins.added("pvops_detectors"))
    screens = [(plugin.name, replace(one, run=one.screen)) for plugin, one in detectors if one.screen]
    if len(screens) < len(detectors) or any(one.error for one in plugins.installed):
        return Doubt.NO_SCREEN
    try:
        given, _ = without_battery(given)
        metering, *others = meterings(given)
        calibration = standing.calibration.at(metering.at)
        readings = clean(given, calibration.sensor_drift, metering, calibration.export_limits)
        data = apply(calibration, readings)
    except InputError:
        return Doubt.UNFITTED
    since = data.times.day_of(standing.since)
    fitted = {model.basis for health in calibration.health for model in health.comparisons if not model.siblings}
    in_step = 0 < since < data.times.days and data.times.origin + since * DAY == standing.since_hour
    if others or not in_step or readings.resolution >= 2 * DAY or not fitted.issuperset(readings.sky.irradiance):
        return Doubt.UNFITTED

    # What is carried is claimed before a meter's unexplained losses are sought. A grid meter's screens ignore claims.
    carrier = Detector("carried", partial(_carried, standing), Stage.OUTPUT - 1 if data.metered else Stage.TREND + 1)
    detected = run_in_turn(data, [*screens, (CARRIED, carrier)])
    if detected.failures:
        return Doubt.NO_SCREEN
    if (pairs := _paired(standing, detected.data, since)) is None:
        return Doubt.FINDING
    if _level_in_doubt(standing, pairs, detected.data, since):
        return Doubt.LEVEL
    window = account(readings, calibration, detected)
    if tuple(window.inverters) != standing.inverters:
        return Doubt.UNFITTED
    return Screened(
        window=replace(window, sight=sight_of(given, detected.data, standing.seasoned)),
        lasting={known.key: _goes_on(known, seen, window, since) for known, seen in pairs if known.end is None},
    )


def _carried(standing: Standing, data: SystemData) -> Iterator[Finding]:
    """Open findings that are too old or too slow for their screens to show, at the depth that they last had."""
    shown, today = set(map(key_of, data.findings)), data.times.day_start(data.times.days)
    for known in standing.findings:
        if known.end is None and known.key not in shown and not is_young(known, today):
            kind, component, cause = known.key
            meters = data.subsystems_of(component or None)
            kwh = added(filled(one.measured).clip(min=0) * ~one.explained for one in meters) * known.lost_per_kwh
            yield Finding(
                kind=kind,
                component=component or None,
                cause=cause,
                start=known.start,
                end=None,
                confidence=known.confidence,
                danger=known.danger,
                basis=meters[0].basis_of(slice(None)),
                summary=Text(""),
                advice=Text(""),
                loss=Loss.within(kwh, 24 * max(data.times.day_of(known.start), 0)) if known.hourly else None,
            )


def _paired(standing: Standing, data: SystemData, since: int) -> list[tuple[Known, Finding]] | None:
    """Each finding that reaches into the unsettled days, beside the same in the window. None if the two differ."""
    settled = data.times.day_start(since)
    known = sorted((one for one in standing.findings if not one.end or one.end > settled), key=lambda one: one.key)
    seen = sorted((one for one in data.findings if not one.end or one.end > settled), key=key_of)
    if [one.key for one in known] != list(map(key_of, seen)) or len({one.key for one in known}) < len(known):
        return None
    pairs = list(zip(known, seen, strict=True))
    return pairs if all(_is_same(*pair, data) for pair in pairs) else None


def _is_same(known: Known, seen: Finding, data: SystemData) -> bool:
    if known.end != seen.end or known.danger != seen.danger:
        return False
    if known.start < data.times.day_start(1):  # The window has only a part of its evidence.
        return _RANK(seen.confidence) <= _RANK(known.confidence)
    return seen.confidence is known.confidence and abs(seen.start - known.start) <= timedelta(1)


def _level_in_doubt(standing: Standing, pairs: Sequence[tuple[Known, Finding]], data: SystemData, since: int) -> bool:
    times = data.times
    # What the last full analysis saw whole, it has already weighed.
    new = max(since, times.day_of(standing.calibration.first_day) + standing.calibration.days - 1)
    for meter in data.metered:
        open_days, claimed, depth = np.ones(times.days, dtype=bool), meter.claimed, 0.0
        for known in standing.findings:
            if known.end and known.hourly and meter in data.subsystems_of(known.key[1] or None):
                open_days[max(times.day_of(known.start), 0) : max(times.day_of(known.end), 0)] = False
        for known, seen in pairs:
            if seen.plugin == CARRIED and known.hourly and meter in data.subsystems_of(seen.component):
                if known.learnt:
                    claimed = (claimed - filled(meter.measured) * known.lost_per_kwh).clip(min=0)
                else:
                    depth += max(known.lost_per_kwh, known.usual_per_kwh)
        if may_have_dropped(replace(meter, claimed=claimed), open_days, new):
            return True
        if depth and may_have_recovered(meter, float(np.log1p(depth)), new):
            return True
    return False


def _goes_on(known: Known, seen: Finding, window: Analysis, since: int) -> GoesOn:
    if seen.loss:
        lost = lost_by_day(seen, len(window.bases))[since:].sum()
    else:
        lost = measured_at(window, seen.component)[since:].sum() * known.lost_per_kwh
    return GoesOn(
        lost_kwh=None if known.settled_kwh is None else max(known.settled_kwh + float(lost), 0),
        worded=seen if seen.plugin != CARRIED and seen.start == known.start else None,
    )
