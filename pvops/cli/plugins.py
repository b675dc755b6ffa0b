"""`pvops plugins`: what is installed, and what each adds."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout

from pvops.sdk.host.plugins import Installed, disabled_but_unknown, load_plugins

FIELDS = ("name", "version", "description", "adds", "disabled")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    with redirect_stdout(sys.stderr):  # a plugin that prints must not spoil the JSON
        installed = load_plugins().installed
    warn_of_unknown_plugins()
    if args.json:
        listed = [{name: getattr(one, name) for name in FIELDS} | {"error": one.error or None} for one in installed]
        print(json.dumps({"plugins": listed}))
    else:
        print("\n".join(line for one in installed for line in _lines(one)) or "No plugins are installed.")
    return 0


def warn_of_unknown_plugins() -> None:
    """A misspelt name would otherwise leave a source on that its operator believes to be off."""
    for name in disabled_but_unknown():
        print(f"pvops: PVOPS_DISABLED_PLUGINS names “{name}”, which is no plugin. See pvops plugins.", file=sys.stderr)


def _lines(plugin: Installed) -> Iterator[str]:
    yield f"{plugin.name} {plugin.version}".rstrip()
    if plugin.disabled:
        yield "    Switched off by PVOPS_DISABLED_PLUGINS."
    if plugin.error:
        yield f"    Could not be loaded: {plugin.error}"
    if plugin.description:
        yield f"    {plugin.description}"
    for what, names in plugin.adds.items():
        yield f"    {what.replace('_', ' ').capitalize()}: {', '.join(names)}"
