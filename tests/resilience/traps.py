"""Holds a process of the product just after a chosen SQL statement, so that a test can strike at that very moment."""

import json
import os
import re
import time
import uuid
from collections import Counter
from contextlib import suppress
from pathlib import Path

from tests.servers import wait_until

_passed = Counter()


class Trap:
    """Catches the first process that runs statements matching all the `patterns`, in that order."""

    def __init__(self, folder, *patterns):
        self.file, self.patterns = folder / uuid.uuid4().hex, patterns

    def __enter__(self):
        self.file.write_text(json.dumps(self.patterns))
        self.file.rename(self.file.with_suffix(".set"))
        return self

    def __exit__(self, *error):
        for file in self._files("*"):
            file.unlink()

    def caught(self):
        """The process id, once one is held."""
        [file] = wait_until(lambda: self._files("[0-9]*"), f"a process to reach {self.patterns}")
        return int(file.suffix[1:])

    def _files(self, suffix):
        return list(self.file.parent.glob(f"{self.file.name}.{suffix}"))


def watch(execute, sql, params, many, context):
    result = execute(sql, params, many, context)
    for file in Path(os.environ["TRAPS"]).glob("*.set"):
        with suppress(FileNotFoundError):  # Another process was caught first.
            patterns = json.loads(file.read_text())
            _passed[file] += bool(re.match(patterns[min(_passed[file], len(patterns) - 1)], sql))
            if _passed[file] >= len(patterns):
                held = file.rename(file.with_suffix(f".{os.getpid()}"))
                while held.exists():
                    time.sleep(0.05)
    return result


def inserting(table):
    return f'INSERT.* INTO "?{table}\\b'
