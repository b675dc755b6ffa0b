"""`pvops read`: say what a file is understood to hold, and store nothing."""

import argparse
import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from pvops.formats import FileContents, Question, read_file
from pvops.formats.contents import CHOICES
from pvops.formats.decoding import decode
from pvops.text import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="readings, weather or prices, as exported; - for standard input"
    )
    parser.add_argument("--timezone", metavar="ZONE", help="of times that give no offset, such as Europe/Oslo")
    parser.add_argument("--quantity", metavar="Q", help="production, export, import or consumption")
    parser.add_argument("--date-order", choices=CHOICES["date_order"], help="how to read 01/02/2025")
    parser.add_argument("--stamp", choices=CHOICES["stamp"], help="which end of its interval a time marks")
    parser.add_argument("--mapping", metavar="JSON", help="other corrections and answers: JSON, or a file of it")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    mapping = _mapping(args.mapping) | {key: value for key in ("date_order", "stamp") if (value := getattr(args, key))}
    name = "Standard input" if str(args.file) == "-" else args.file.name
    piped = str(args.file) == "-" or args.file.is_fifo()
    with TemporaryFile() if piped else args.file.open("rb") as file:
        if piped:
            with sys.stdin.buffer if str(args.file) == "-" else args.file.open("rb") as pipe:
                shutil.copyfileobj(pipe, file)
        contents = read_file(file, name, timezone=args.timezone, quantity=args.quantity, mapping=mapping, ask=True)
    if contents.questions:
        raise InputError("{questions}", questions=" ".join(map(_with_option, contents.questions)))
    print(json.dumps(contents.to_json(), indent=2) if args.json else _describe(contents))
    return 0


def _mapping(given: str | None) -> dict[str, Any]:
    if not given:
        return {}
    try:
        mapping = json.loads(given if given.lstrip().startswith("{") else decode(Path(given).read_bytes()))
    except (ValueError, RecursionError):
        mapping = None
    if not isinstance(mapping, dict):
        raise InputError("--mapping must be a JSON object, or a file that holds one.")
    return mapping


def _with_option(question: Question) -> str:
    choices = "|".join(map(str, question.choices[:20])) or question.key.upper()
    if question.key in ("timezone", "date_order") or (question.key == "quantity" and len(question.choices) == 4):
        return f"{question.text} Answer with --{question.key.replace('_', '-')} {choices}."
    return f"{question.text} Answer with --mapping '{json.dumps(question.answered({}, choices), ensure_ascii=False)}'."


def _describe(contents: FileContents) -> str:
    summary = contents.to_json()
    lines = [f"Recognised format: {name}."] if (name := contents.understood.get("format")) else []
    for series in summary["series"]:
        figure = f"total {series['total']:,.3f}" if series["mean"] is None else f"mean {series['mean']:,.3f}"
        lines.append(
            f"{series['quantity']} {series['component'] or ''}".strip()
            + f": {figure} {series['unit']} in {series['intervals']:,} intervals, {series['start']} to {series['end']}"
        )
    return "\n".join([*lines, *(f"Note: {note}" for note in summary["notes"])])
