"""`pvops check`: the analysis on files, with no database or account."""

import argparse
import sys
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from pvops.analysis import AnalysisInput, analyse
from pvops.analysis.inspected import judge_inspections
from pvops.cli.check_answer import as_json, as_text
from pvops.formats import read_file
from pvops.formats.decoding import decode
from pvops.formats.system_file import read_system
from pvops.solar.inspections import Inspection
from pvops.solar.series import Quantity, Series
from pvops.solar.system import System
from pvops.text import InputError, Text

SHORTEST = """\
  name = "Barn roof"
  latitude = 63.42
  longitude = 10.43
  timezone = "Europe/Oslo"
  [[inverters]]
  name = "inv1"
  [[inverters.arrays]]
  name = "south"
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("system", type=Path, metavar="SYSTEM.toml", help="what is installed, and where")
    readings = add(
        "readings",
        type=Path,
        nargs="+",
        default=[],
        metavar="READINGS",
        help="exported files; where they overlap, the later counts. Not needed with --inspection",
    )
    readings.required = False  # with nargs="*", they could not follow an option
    add("--weather", type=Path, action="append", default=[], metavar="FILE", help="a table of weather")
    add(
        "--weather-basis",
        choices=("sensor", "service"),
        default="sensor",
        help="the weather's origin (default: sensor)",
    )
    add("--prices", type=Path, action="append", default=[], metavar="FILE", help="spot prices, to tell curtailment")
    add("--inspection", type=Path, action="append", default=[], metavar="FILE", help="thermography or an I-V curve")
    add("--irradiance", type=float, metavar="W/M2", help="in-plane irradiance, for thermography that gives none")
    add("--settings", type=Path, metavar="FILE.toml", help="settings for detectors")
    add("--json", action="store_true", help="print one JSON object")
    add("--report", type=Path, metavar="FILE.html", help="also write a report with charts")
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = f"The shortest system file. What it leaves out is inferred from the readings:\n\n{SHORTEST}"


def run(args: argparse.Namespace) -> int:
    if not (args.readings or args.inspection):
        raise InputError("Give a file of readings, or an inspection with --inspection.")
    inputs = (args.system, args.settings, *args.readings, *args.weather, *args.prices, *args.inspection)
    if args.report and args.report.exists() and any(args.report.samefile(path) for path in inputs if path):
        raise InputError("--report would overwrite {name}, which is an input.", name=str(args.report))
    if args.report and not args.report.parent.is_dir():
        raise InputError("There is no folder {name}.", name=str(args.report.parent))
    notes: list[Text] = []
    evidence = _gather(args, notes)
    with redirect_stdout(sys.stderr):  # a plugin that prints must not spoil the JSON
        analysis = analyse(evidence) if args.readings else judge_inspections(evidence)
    notes += analysis.notes
    if args.report:
        from pvops.charts.report import render_report

        args.report.write_text(render_report(evidence.system, analysis, evidence.series), encoding="utf-8")
    print((as_json if args.json else as_text)(evidence.system, analysis, notes))
    return 0


def _gather(args: argparse.Namespace, notes: list[Text]) -> AnalysisInput:
    with _naming(args.system):
        system = read_system(args.system.read_bytes(), anywhere=not args.readings)
    readings = [one for path in args.readings for one in _read(path, system, notes)]
    if readings and all(one.quantity.is_weather for one in readings):
        raise InputError("The readings hold only weather. Give a file with production or export too.")
    weather = []
    for path in args.weather:
        if not (found := [one for one in _read(path, system, notes) if one.quantity.is_weather]):
            raise InputError("{name} holds no weather, such as a column named ghi.", name=str(path))
        weather += found
    on_site = args.weather_basis == "sensor"
    return AnalysisInput(
        system=system,
        series=_overlaid(readings + weather if on_site else readings),
        service_weather=() if on_site else _overlaid(weather),
        prices=_prices(args.prices, system),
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


def _prices(paths: Iterable[Path], system: System) -> Series | None:
    found = _overlaid(one for path in paths for one in _priced(path, system))
    if len(found) > 1:
        areas = ", ".join(one.component or "?" for one in found)
        raise InputError("The prices are for several areas: {areas}. Give those of the system's own.", areas=areas)
    return found[0] if found else None


def _priced(path: Path, system: System) -> list[Series]:
    with _naming(path):
        contents = read_file(path.read_bytes(), path.name, timezone=system.timezone, quantity=Quantity.PRICE)
        if not (found := [one for one in contents.series if one.quantity is Quantity.PRICE]):
            raise InputError("The file holds no prices.")
    return found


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
