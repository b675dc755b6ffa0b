"""What `pvops check` prints."""

import json
import math
import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from pvops.analysis.inspected import Judged
from pvops.analysis.result import Analysis
from pvops.analysis.urgency import conclusion, is_danger
from pvops.sdk import Basis, Finding
from pvops.solar.system import System
from pvops.text import Text

BASES = {
    Basis.SENSOR: "weather measured on the site",
    Basis.WEATHER_SERVICE: "a weather service",
    Basis.NEIGHBOURS: "neighbours",
    Basis.CLEAR_SKY: "the clear-sky envelope",
}


def as_json(system: System, analysis: Analysis | Judged, notes: list[Text]) -> str:
    return json.dumps(_rounded(_answer(system, analysis, notes)), allow_nan=False)


def as_text(system: System, analysis: Analysis | Judged, notes: list[Text]) -> str:
    return "\n".join(map(_wrapped, _lines(system, analysis, notes)))


def _answer(system: System, analysis: Analysis | Judged, notes: list[Text]) -> dict[str, Any]:
    zone, read = ZoneInfo(system.timezone), analysis if isinstance(analysis, Analysis) else None
    return {
        "system": system.name,
        "conclusion": str(conclusion(analysis, system.timezone)),
        "measured_kwh": read and read.measured_kwh,
        "expected_kwh": read and read.expected_kwh,
        "estimated": bool(read and read.estimated),
        "kwp": read and read.kwp,
        "degradation": asdict(read.degradation) if read and read.degradation else None,
        "findings": [
            {
                "kind": finding.kind,
                "component": finding.component,
                "start": finding.start.astimezone(zone).isoformat(timespec="seconds"),
                "end": finding.end.astimezone(zone).isoformat(timespec="seconds") if finding.end else None,
                "confidence": finding.confidence,
                "danger": is_danger(finding.kind, finding.danger),
                "basis": finding.basis,
                "lost_kwh": finding.lost_kwh,
                "summary": str(finding.summary),
                "advice": str(finding.advice),
                "plugin": finding.plugin,
            }
            for finding in analysis.findings
        ],
        "losses_kwh": _losses(read) if read else {},
        "inferred": [asdict(array) for array in read.inferred] if read else [],
        "notes": [str(note) for note in notes],
        "plugin_failures": [asdict(failure) for failure in analysis.failures],
    }


def _losses(analysis: Analysis) -> dict[str, float]:
    return {kind: float(np.nansum(hours)) for kind, hours in analysis.losses.items()}


def _rounded(value: Any) -> Any:
    """Plain JSON values, with null for a number that is not known."""
    if isinstance(value, dict):
        return {key: _rounded(one) for key, one in value.items()}
    if isinstance(value, list):
        return [_rounded(one) for one in value]
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float):
        return round(value, 3) if math.isfinite(value) else None
    return value


def _totals(system: System, analysis: Analysis) -> Iterator[str]:
    days = len(analysis.daylight)
    yield f"{system.name}: {analysis.kwp:.1f} kWp, {days:,} days from {analysis.first_day}"
    yield str(conclusion(analysis, system.timezone))
    yield ""
    yield f"{'Estimated' if analysis.estimated else 'Measured':<13}{analysis.measured_kwh:,.0f} kWh"
    yield f"Expected     {analysis.expected_kwh:,.0f} kWh"
    if losses := [f"{kind.replace('_', ' ')} {kwh:,.0f} kWh" for kind, kwh in _losses(analysis).items() if kwh >= 0.5]:
        yield f"Lost         {', '.join(losses)}"
    if rate := analysis.degradation:
        yield f"Degradation  {rate.pct_per_year:+.2f} % a year (95 % interval {rate.low:+.2f} to {rate.high:+.2f})"
    else:
        yield "Degradation  cannot be told from these readings"


def _lines(system: System, analysis: Analysis | Judged, notes: list[Text]) -> Iterator[str]:
    read = analysis if isinstance(analysis, Analysis) else None
    yield from _totals(system, read) if read else [f"{system.name}: inspections only, with no readings"]
    yield ""
    yield {0: "No findings.", 1: "1 finding"}.get(len(analysis.findings), f"{len(analysis.findings)} findings")
    for finding in analysis.findings:
        yield from _finding_lines(finding, ZoneInfo(system.timezone))
    inferred = [
        f"{array.inverter}, {array.array}: "
        + ", ".join(f'{name} = "{v}"' if isinstance(v, str) else f"{name} = {v:g}" for name, v in array.values.items())
        + (" (doubtful: see the notes)" if array.doubt else "")
        for array in (read.inferred if read else ())
        if array.values
    ]
    failures = [f"{failure.plugin}: {failure.message}" for failure in analysis.failures]
    for title, items in (("The readings suggest", inferred), ("Notes", notes), ("Plugins that failed", failures)):
        if items:
            yield from ("", title, *(f"  - {item}" for item in items))


def _finding_lines(finding: Finding, zone: ZoneInfo) -> Iterator[str]:
    def day(moment: datetime, seconds_before: int = 0) -> str:
        return f"{datetime.fromtimestamp(moment.timestamp() - seconds_before, zone):%Y-%m-%d}"

    when = f"{day(finding.start)} to {day(finding.end, 1)}" if finding.end else f"since {day(finding.start)}"
    lost = f", {finding.lost_kwh:,.0f} kWh lost" if finding.lost_kwh else ""
    yield ""
    yield f"{finding.kind.replace('_', ' ').capitalize()}, {finding.component or 'whole system'}, {when}{lost}"
    if finding.end is None and is_danger(finding.kind, finding.danger):
        yield "    This may be dangerous, and must be made safe at once."
    yield f"    {finding.summary}"
    yield f"    What to do: {finding.advice}"
    yield f"    {finding.confidence.capitalize()}. Basis: {BASES[finding.basis]}."


def _wrapped(line: str) -> str:
    printable = "".join(char if char.isprintable() else " " for char in line)  # names from files may hold escape codes
    return textwrap.fill(printable, 100, subsequent_indent="    ", break_on_hyphens=False)
