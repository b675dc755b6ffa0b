"""Judges inspections by themselves, which takes no readings, weather or location."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from pvops.analysis.detect import detect
from pvops.analysis.inputs import AnalysisInput
from pvops.analysis.result import PluginFailure
from pvops.sdk import Finding, SystemData
from pvops.sdk.host.plugins import Installed, Plugins, load_plugins
from pvops.solar.hourly import HourlyIndex
from pvops.solar.sun import sun_over
from pvops.solar.weather import weather_from
from pvops.text import Text


@dataclass(frozen=True, kw_only=True)
class Judged:
    findings: tuple[Finding, ...]
    notes: tuple[Text, ...]
    failures: tuple[PluginFailure, ...]


def judge_inspections(given: AnalysisInput, known: Sequence[Finding] = (), plugins: Plugins | None = None) -> Judged:
    """By the detectors that work `without_readings`. They see the `known` findings as those of earlier ones."""
    now = int((given.now or datetime.now(UTC)).timestamp())
    sun = sun_over(0, 0, HourlyIndex.covering(now, now, given.system.timezone))
    data = SystemData(
        system=given.system,
        sun=sun,
        weather=weather_from(sun, {}),
        subsystems=(),
        grid_meter=None,
        quality_flags=(),
        inspections=given.inspections,
        settings=given.settings,
        findings=list(known),
    )
    detected = detect(data, Plugins(tuple(map(_without_readings, (plugins or load_plugins()).installed))))
    found = sorted(detected.data.findings[len(known) :], key=lambda finding: finding.start)
    return Judged(findings=tuple(found), notes=tuple(detected.data.notes), failures=detected.failures)


def _without_readings(plugin: Installed) -> Installed:
    detectors = [one for one in plugin.additions.get("pvops_detectors", ()) if one.without_readings]
    return replace(plugin, additions={"pvops_detectors": detectors})
