"""`pvops analyse`: analyse the stored systems, and return when done."""

import argparse
import sys
from collections import Counter

from tqdm import tqdm

from pvops import datadir
from pvops.cli import setup_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--full", action="store_true", help="analyse every system's whole history anew")


def run(args: argparse.Namespace) -> int:
    setup_django(migrate=True)
    from pvops.monitoring.services.analyses import analyse_now

    with tqdm(desc="Analysing", unit=" systems", disable=None, leave=False) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        jobs = analyse_now(full=args.full, progress=progress)

    counts: Counter[str] = Counter()
    for job in jobs:
        counts.update(job.result or {"failed": len(job.args["system_ids"]) if job.error else 0})
        for problem in filter(None, [job.error_message, *job.problem_messages]):
            print(problem, file=sys.stderr)
    labels = {"analysed": "Systems analysed", "waiting": "Without readings or a location", "failed": "Failed"}
    lines = [f"{label}: {counts[outcome]}" for outcome, label in labels.items() if counts[outcome]]
    print("\n".join(lines) or f"There is nothing new to analyse in {datadir.location()}.")
    return 1 if counts["failed"] else 0
