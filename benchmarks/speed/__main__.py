"""Prints a Markdown table of pvops against its baselines: `make bench ARGS="--only pages --scale full"`."""

import argparse
import io
import os
import platform
import re
import sys
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path

from benchmarks.speed.rows import ROWS, SCALES, Bench


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=list(ROWS), help="measure only this; may be repeated")
    parser.add_argument("--scale", choices=list(SCALES), default="quick", help="the sizes to run (default: quick)")
    args, table = parser.parse_args(), sys.stdout

    print(f"Scale `{args.scale}` on {_hardware()}, Python {platform.python_version()}, SQLite unless stated.\n")
    print("| Work | pvops | Baseline | Ratio | Target |\n|---|---|---|---|---|", flush=True)
    started = time.monotonic()
    # The servers print their logs, which do not belong in the table.
    with tempfile.TemporaryDirectory(prefix="pvops-bench-") as folder, redirect_stdout(io.StringIO()) as logs:
        bench = Bench(Path(folder), SCALES[args.scale])
        try:
            for name in args.only or ROWS:
                for row in ROWS[name](bench):
                    print(f"| {' | '.join(row)} |", file=table, flush=True)
        except BaseException:
            sys.stderr.write(logs.getvalue())
            raise
    print(f"\nThe run took {(time.monotonic() - started) / 60:.1f} minutes.")


def _hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    name, load = model[1] if model else platform.machine(), os.getloadavg()[0]
    return f"{os.cpu_count()} cores of {name} with {memory:.0f} GB (load {load:.1f} at the start)"


if __name__ == "__main__":
    main()
