"""`pvops check`: the analysis on files, with no database or account."""

import argparse
import json
import math
import sys
import textwrap
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from pvops.analysis import analyse
from pvops.analysis.evidence import Evidence
from pvops.analysis.result import Analysis
from pvops.formats import read_file
from pvops.formats.decoding import decode
from pvops.formats.system_file import read_system
from pvops.sdk import Basis, Finding
from pvops.solar.inspections import Inspection
from pvops.solar.series import Quantity, Series
from pvops.solar.system import System
from pvops.text import InputError, Text

BASES = {
    Basis.SENSOR: "weather measured on the site",
    Basis.WEATHER_SERVICE: "a weather service",
    Basis.NEIGHBOURS: "neighbours",
    Basis.CLEAR_SKY: "the clear-sky envelope",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("system", type=Path, metavar="SYSTEM.toml", help="what is installed, and where")
    add("readings", type=Path, nargs="+", metavar="READINGS", help="where files overlap, the later one counts")
    add("--weather", type=Path, action="append", default=[], metavar="FILE", help="a table of weather")
    add("--weather-basis", choices=("sensor", "service"), default="sensor", help="its origin (default: sensor)")
    add("--inspection", type=Path, action="append", default=[], metavar="FILE", help="thermography or an I-V curve")
    add("--irradiance", type=float, metavar="W/M2", help="in-plane irradiance, for thermography that gives none")
    add("--settings", type=Path, metavar="FILE.toml", help="settings for detectors")
    add("--json", action="store_true", help="print one JSON object")
    add("--report", type=Path, metavar="FILE.html", help="also write a report with charts")


def run(args: argparse.Namespace) -> int:
    inputs = (args.system, args.settings, *args.readings, *args.weather, *args.inspection)
    if args.report and args.report.exists() and any(args.report.samefile(path) for path in inputs if path):
        raise InputError("--report would overwrite {name}, which is an input.", name=str(args.report))
    notes: list[Text] = []
    evidence = _gather(args, notes)
    with redirect_stdout(sys.stderr):  # a plugin that prints must not spoil the JSON
        analysis = analyse(evidence)
    notes += analysis.notes
    if args.report:
        from pvops.analysis.report import render_report

        args.report.write_text(render_report(evidence.system, analysis, evidence.series), encoding="utf-8")
    if args.json:
        print(json.dumps(_rounded(_as_json(evidence.system, analysis, notes)), allow_nan=False))
    else:
        for line in _as_lines(evidence.system, analysis, notes):
            print(_wrapped(line))
    return 0


def _gather(args: argparse.Namespace, notes: list[Text]) -> Evidence:
    with _naming(args.system):
        system = read_system(args.system.read_bytes())
    readings = [one for path in args.readings for one in _read(path, system, notes)]
    if all(one.quantity.is_weather for one in readings):
        raise InputError("The readings hold only weather. Give a file with production or export too.")
    weather = []
    for path in args.weather:
        if not (found := [one for one in _read(path, system, notes) if one.quantity.is_weather]):
            raise InputError("{name} holds no weather, such as a column named ghi.", name=str(path))
        weather += found
    on_site = args.weather_basis == "sensor"
    return Evidence(
        system=system,
        series=_overlaid(readings + weather if on_site else readings),
        service_weather=() if on_site else _overlaid(weather),
        inspections=[one for path in args.inspection for one in _inspected(path, system, args.irradiance)],
        settings=_settings(args.settings) if args.settings else {},
    )


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if path.name in str(error):
            raise
        raise InputError("{name}: {problem}", name=str(path), problem=error.text) from None


def _read(path: Path, system: System, notes: list[Text]) -> list[Series]:
    with _naming(path):
        contents = read_file(path.read_bytes(), path.name, timezone=system.timezone, inverters=system.inverter_names)
        if not contents.series:
            raise InputError("The file holds no readings.")
        for one in contents.series:
            if one.component and one.component.partition("/")[0] not in system.inverter_names:
                raise InputError(
                    "It has readings for “{component}”, but the system's inverters are {names}.",
                    component=one.component,
                    names=", ".join(system.inverter_names),
                )
    notes += (Text("{name}: {note}", name=path.name, note=note) for note in contents.notes)
    return list(contents.series)


def _inspected(path: Path, system: System, irradiance: float | None) -> list[Inspection]:
    from pvops.formats.inspections import read_inspection  # with its image libraries, only when it is needed

    with _naming(path):
        return read_inspection(path.read_bytes(), path.name, timezone=system.timezone, poa_global=irradiance)


def _settings(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(path.read_bytes()))
    except tomllib.TOMLDecodeError as error:
        raise InputError("{name} is not valid TOML: {problem}", name=str(path), problem=str(error)) from None


def _overlaid(series: Iterable[Series]) -> list[Series]:
    merged: dict[tuple[Quantity, str | None], Series] = {}
    for one in series:
        key = one.quantity, one.component
        merged[key] = merged[key].overlaid(one) if key in merged else one
    return list(merged.values())


def _as_json(system: System, analysis: Analysis, notes: list[Text]) -> dict[str, Any]:
    zone = ZoneInfo(system.timezone)
    return {
        "system": system.name,
        "measured_kwh": analysis.measured_kwh,
        "expected_kwh": analysis.expected_kwh,
        "estimated": analysis.estimated,
        "kwp": analysis.kwp,
        "degradation": asdict(analysis.degradation) if analysis.degradation else None,
        "findings": [
            {
                "kind": finding.kind,
                "component": finding.component,
                "start": finding.start.astimezone(zone).isoformat(timespec="seconds"),
                "end": finding.end.astimezone(zone).isoformat(timespec="seconds") if finding.end else None,
                "confidence": finding.confidence,
                "basis": finding.basis,
                "lost_kwh": finding.lost_kwh,
                "summary": str(finding.summary),
                "advice": str(finding.advice),
                "plugin": finding.plugin,
            }
            for finding in analysis.findings
        ],
        "losses_kwh": _losses(analysis),
        "inferred": [asdict(array) for array in analysis.inferred],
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


def _as_lines(system: System, analysis: Analysis, notes: list[Text]) -> Iterator[str]:
    days = len(analysis.daylight)
    yield f"{system.name}: {analysis.kwp:.1f} kWp, {days:,} days from {analysis.first_day}"
    yield ""
    yield f"{'Estimated' if analysis.estimated else 'Measured':<13}{analysis.measured_kwh:,.0f} kWh"
    yield f"Expected     {analysis.expected_kwh:,.0f} kWh"
    if losses := [f"{kind.replace('_', ' ')} {kwh:,.0f} kWh" for kind, kwh in _losses(analysis).items() if kwh >= 0.5]:
        yield f"Lost         {', '.join(losses)}"
    if rate := analysis.degradation:
        yield f"Degradation  {rate.pct_per_year:+.2f} % a year (95 % interval {rate.low:+.2f} to {rate.high:+.2f})"
    else:
        yield "Degradation  cannot be told from these readings"
    yield ""
    yield {0: "No findings.", 1: "1 finding"}.get(len(analysis.findings), f"{len(analysis.findings)} findings")
    for finding in analysis.findings:
        yield from _finding_lines(finding, ZoneInfo(system.timezone))
    inferred = [
        f"{array.inverter}, {array.array}: "
        + ", ".join(f"{name} = {value:.3g}" for name, value in asdict(array).items() if isinstance(value, int | float))
        for array in analysis.inferred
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
    yield f"    {finding.summary}"
    yield f"    What to do: {finding.advice}"
    yield f"    {finding.confidence.capitalize()}. Basis: {BASES[finding.basis]}."


def _wrapped(line: str) -> str:
    printable = "".join(char if char.isprintable() else " " for char in line)  # names from files may hold escape codes
    return textwrap.fill(printable, 100, subsequent_indent="    ", break_on_hyphens=False)
