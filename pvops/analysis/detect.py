"""Detect: runs each detector on its own copy of the data, from the most specific cause to the least.

What a detector returns is checked before any of it is kept, so one that fails is named and harms nothing else.
"""

import logging
import time
from collections import defaultdict
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, is_dataclass, replace
from typing import Any

import numpy as np

from pvops.analysis.ledger import Ledger
from pvops.analysis.result import PluginFailure
from pvops.sdk import Detector, Finding, Stage, SystemData
from pvops.sdk.host.checking import text
from pvops.sdk.host.checking_findings import checked_degradation, checked_finding
from pvops.sdk.host.isolation import OutOfTime, error_line, time_limit
from pvops.sdk.host.plugins import Plugins
from pvops.solar.series import Floats
from pvops.solar.stats import read_only

logger = logging.getLogger(__name__)

# Without a pause, a detector that always hangs would cost its whole limit for every system of a fleet.
MOST_OVERRUNS, PAUSE_SECONDS = 3, 3600
_overruns: dict[tuple[str, str], list[float]] = defaultdict(list)


@dataclass(frozen=True, eq=False)
class Detected:
    data: SystemData  # with every finding and note, and what they claimed of each subsystem
    losses: dict[str, Floats]  # kWh by kind of finding, days × 24
    failures: tuple[PluginFailure, ...]


def detect(data: SystemData, plugins: Plugins) -> Detected:
    broken = (PluginFailure(plugin=one.name, message=one.error) for one in plugins.installed if one.error)
    detected = run_in_turn(data, [(plugin.name, detector) for plugin, detector in plugins.added("pvops_detectors")])
    return replace(detected, failures=(*broken, *detected.failures))


def run_in_turn(data: SystemData, detectors: Iterable[tuple[str, Detector]]) -> Detected:
    """Each comes with its plugin's name."""
    ledger, failures = Ledger(data), []
    for plugin, detector in sorted(detectors, key=lambda pair: pair[1].stage):
        try:
            after = _run(detector, data, plugin)
        except (Exception, SystemExit, OutOfTime) as error:
            logger.debug("Detector %s failed", detector.name, exc_info=True)
            failures.append(PluginFailure(plugin=plugin, message=error_line(error)))
            continue
        found = after.findings[len(data.findings) :]
        for finding in found:
            ledger.book(finding, explains=detector.stage <= Stage.OUTAGE)
        data = replace(after, subsystems=ledger.subsystems()) if found else after
    return Detected(data, dict(ledger.losses), tuple(failures))


def _run(detector: Detector, data: SystemData, plugin: str) -> SystemData:
    """The data with what the detector found and noted. Raises if it fails, hangs or returns nonsense."""
    recent = [when for when in _overruns[plugin, detector.name] if time.monotonic() - when < PAUSE_SECONDS]
    if len(recent) >= MOST_OVERRUNS:
        raise OutOfTime("it has taken too long several times, and is left out for an hour")
    own = _copy(data)
    try:
        with time_limit(detector.seconds), np.errstate():  # which undoes any np.seterr
            found = [checked_finding(finding, data, plugin) for finding in detector.run(own)]
    except OutOfTime:
        _overruns[plugin, detector.name] = [*recent, time.monotonic()]
        raise
    return replace(
        data,
        findings=[*data.findings, *found],
        notes=[*data.notes, *(text(note) for note in own.notes if note not in data.notes)],
        degradation=checked_degradation(own.degradation) or data.degradation,
    )


def _copy(data: SystemData) -> SystemData:
    """One that can be changed in any way without changing `data`."""
    guarded = _guarded(replace(data, inspections=(), settings={}))
    return replace(guarded, inspections=deepcopy(data.inspections), settings=deepcopy(dict(data.settings)))


def _guarded(value: Any) -> Any:
    """A copy of all that holds arrays. These become read-only views, which numpy refuses to make writeable again."""
    if isinstance(value, np.ndarray):
        read_only(value, value.base)
        return value.view()
    if isinstance(value, tuple | list):
        return type(value)(map(_guarded, value))
    if isinstance(value, Finding) or (is_dataclass(value) and type(value).__eq__ is object.__eq__):
        twin = object.__new__(type(value))  # in pvops, a dataclass of arrays has eq=False
        vars(twin).update((name, _guarded(part)) for name, part in vars(value).items())
        return twin
    return value
