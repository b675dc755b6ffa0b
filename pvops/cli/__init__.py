"""The `pvops` command. Each entry of COMMANDS is a module here with `add_arguments(parser)` and `run(args)`."""

import argparse
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module
from importlib.metadata import version

from pvops import datadir
from pvops.text import InputError

COMMANDS = {
    "serve": "Run everything on this machine: pages, background work and the schedule",
    "demo": "Load a simulated fleet, analyse it and serve it",
    "analyse": "Analyse the stored systems that have something new",
    "check": "Analyse one system from files, with no database or account",
    "read": "Say what a file of readings, weather or prices holds; store nothing",
    "model": "Run a cost or failure model, or list them",
    "plugins": "List the installed plugins",
    "backup": "Save the database, the files and the secret key in one archive",
    "restore": "Restore a backup into an empty installation",
    "web": "Run only the pages and the REST API",
    "worker": "Run only background work",
    "beat": "Run only the schedule",
}

# Django has a `check` too. These options are its own, and select it.
DJANGO_CHECK_OPTIONS = {"--deploy", "--database", "--fail-level", "--list-tags", "--tag"}
BAD_INPUT = 2


def prepare_process() -> None:
    # Work is spread over processes; numpy's own threads would only compete with them.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pvops.settings")


def main(argv: Sequence[str] | None = None) -> int:
    prepare_process()
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has gone, as in `pvops plugins | head`. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if (cause := _cause(error)) is None:
            raise
        print(f"pvops: {cause}", file=sys.stderr)
        return BAD_INPUT
    return status


def setup_django(*, migrate: bool = False) -> None:
    """Load the apps. With `migrate`, also create the data folder and bring the database up to date."""
    import django
    from django.core.management import call_command

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pvops.settings")
    if migrate:
        datadir.prepare()
    django.setup()
    if migrate:
        from pvops.operations.services import schema

        schema.refuse_newer_database()
        if schema.is_behind():
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


def _dispatch(argv: list[str]) -> int:
    if not argv or argv[0].startswith("-") or argv == ["help"]:
        overview = _overview()
        overview.parse_args([] if argv == ["help"] else argv)
        overview.print_help()
        return 0
    name, *rest = argv
    if name == "help" and rest[0] in COMMANDS:
        name, rest = rest[0], ["--help"]
    django_check = name == "check" and any(word.partition("=")[0] in DJANGO_CHECK_OPTIONS for word in rest)
    if name not in COMMANDS or django_check:
        return _pass_to_django(name, rest)
    command = import_module(f"pvops.cli.{name}")
    parser = argparse.ArgumentParser(prog=f"pvops {name}", description=COMMANDS[name])
    command.add_arguments(parser)
    return command.run(parser.parse_args(rest)) or 0


def _overview() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pvops",
        description="Operations and maintenance tracking for solar PV.",
        epilog="Django's commands work too, such as migrate, changepassword, shell and check --deploy.",
    )
    parser.add_argument("--version", action="version", version=f"pvops {version('pvops-tracker')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _pass_to_django(name: str, rest: list[str]) -> int:
    from django.core.management import execute_from_command_line, get_commands

    setup_django()
    if name != "help" and name not in get_commands():
        hint = f"Did you mean {near[0]}?" if (near := get_close_matches(name, COMMANDS)) else "See pvops --help."
        raise InputError("There is no command “{name}”. {hint}", name=name, hint=hint)
    datadir.prepare()
    execute_from_command_line(["pvops", name, *rest])
    return 0


def _cause(error: Exception) -> str | None:
    """What to say of bad input or a bad setting. None for a bug, which keeps its traceback."""
    from django.core.exceptions import ImproperlyConfigured, ValidationError
    from django.db import DatabaseError, OperationalError

    if isinstance(error, ValidationError):
        if hasattr(error, "error_dict"):
            return " ".join(f"{field}: {' '.join(messages)}" for field, messages in error.message_dict.items())
        return " ".join(error.messages)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, OperationalError) or type(error) is DatabaseError:  # the latter is a damaged file
        return f"The database cannot be used: {' '.join(str(error).split())}"
    return str(error) if isinstance(error, InputError | ImproperlyConfigured | OSError) else None
