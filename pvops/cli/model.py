"""`pvops model`: run a cost or failure model, with no database or account."""

import argparse
import json
import re
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from pvops.sdk.host.describing import describe
from pvops.sdk.host.parameters import Declared, declared
from pvops.sdk.host.rendering import decimals, result_json, words
from pvops.sdk.host.running import ModelFailed, Runner, find_model, installed_models
from pvops.sdk.results import Result
from pvops.text import InputError, Text

SHOWN_ROWS = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the model to run")
    parser.add_argument("--list", action="store_true", help="list the models, or with NAME its parameters")
    parser.add_argument("--example", action="store_true", help="start from its published or sample case")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a parameter, plain or as JSON; for a list also FILE.csv or FILE.csv:COLUMN",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.epilog = "Start with pvops model --list, then pvops model NAME --list for what --set takes."


def run(args: argparse.Namespace) -> int:
    if not args.name and not args.list:
        raise InputError("Name a model. See pvops model --list.")
    with redirect_stdout(sys.stderr):  # a plugin that prints must not spoil the JSON
        runner = find_model(args.name) if args.name else None
        models = [] if runner else list(installed_models().items())
    if runner is None:
        lines = [f"{name:<22}{one.model.question}" for name, one in models]
        listed = {"models": [describe(one) for _, one in models]}
        print(json.dumps(listed) if args.json else "\n".join(lines) or "No models are installed.")
        return 0
    if args.list:
        print(json.dumps(describe(runner)) if args.json else "\n".join(_parameters(runner)))
        return 0
    fields = declared(runner.model.parameters)
    try:
        outcome = runner.run(dict(_setting(one, fields) for one in args.set), example=args.example)
    except ModelFailed as failure:
        print(f"pvops: {failure}", file=sys.stderr)
        return 1
    about = {"model": args.name, "plugin": runner.plugin.name, "version": runner.plugin.version}
    answer = about | result_json(outcome.result) | {"inputs": outcome.inputs}
    print(json.dumps(answer) if args.json else "\n".join(_answer(outcome.result)))
    return 0


def _setting(given: str, fields: dict[str, Declared]) -> tuple[str, Any]:
    name, equals, text = (part.strip() for part in given.partition("="))
    if not equals:
        raise InputError("--set takes KEY=VALUE, not “{given}”.", given=given)
    field = fields.get(name)
    if field and text in field.choices:
        return name, text
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        value = text
    if field is None or value is None:
        return name, value
    if field.kind == "number" and re.fullmatch(r"-?\d+,\d+", text):
        raise InputError(
            "{name}: write {text} with a decimal point, and no separator of thousands.", name=name, text=text
        )
    if field.kind == "list" and not isinstance(value, list):
        return name, _numbers(name, text)
    return name, text if field.kind in ("text", "date") and not isinstance(value, str) else value


def _numbers(name: str, text: str) -> list[float]:
    try:
        return [float(one) for one in text.split(",")]
    except ValueError:
        from pvops.formats.number_list import read_numbers  # slow to import, and seldom needed

    path, column = text.rsplit(":", 1) if ":" in text and not Path(text).exists() else (text, "")
    if not Path(path).is_file():
        raise InputError("{name}: “{text}” is neither a list of numbers nor a file.", name=name, text=text)
    return read_numbers(Path(path).read_bytes(), Path(path).name, column or name, only_that=bool(column))


def _parameters(runner: Runner) -> Iterator[str]:
    model = runner.model
    yield from (f"{model.name}: {model.title}", str(model.question), *filter(None, [model.source]), "")
    for name, field in declared(model.parameters).items():
        unit = words(field.about.unit, "money")
        example = f"; in the example {_short(model.example[name])}" if name in model.example else ""
        yield f"{name}: {field.about.label}{f' ({unit})' if unit else ''}"
        yield f"    {field.wanted} {'Required' if field.required else f'Default {_short(field.default)}'}{example}."
        if field.about.help:
            yield f"    {words(field.about.help, 'money')}"


def _short(value: Any) -> str:
    if isinstance(value, list | tuple) and len(value) > 12:
        return f"{len(value)} numbers"
    return "unset" if value is None else json.dumps(value, default=str)


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return f"{value:{',' if abs(value) >= 10_000 else ''}.{decimals(value)}f}"
    return "–" if value is None else words(value, "") if isinstance(value, Text) else str(value)


def _answer(result: Result) -> Iterator[str]:
    yield from (words(result.headline, ""), "")
    for figure in result.figures:
        value = f"{_cell(figure.value)} {words(figure.unit, '')}" if figure.value is not None else _cell(figure.absent)
        yield f"{words(figure.label, '')}: {value.strip()}"
    for table in result.tables:
        rows = [[one.name for one in table.columns], *([*map(_cell, row)] for row in table.rows[:SHOWN_ROWS])]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield from ("", words(table.title, ""))
        yield from ("  ".join(map(str.rjust, row, widths)) for row in rows)
        if len(table.rows) > SHOWN_ROWS:
            yield f"… and {len(table.rows) - SHOWN_ROWS} more rows, which --json gives."
    if result.fix_by:
        yield f"\nFix by: {result.fix_by}"
    if result.proposal:
        yield f"\nProposed: {words(result.proposal, '')}"
    yield from (f"\nNote: {words(note, '')}" for note in result.notes)
