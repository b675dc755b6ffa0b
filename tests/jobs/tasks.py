"""Kinds of job that exist only in tests."""

import os
import time
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from django.core.exceptions import ValidationError

from pvops.jobs.events import Event
from pvops.jobs.services.queueing import add_problem, enqueue, report_progress
from pvops.jobs.services.registry import job_handler
from pvops.text import InputError


@job_handler("test.echo", title="Echo")
def echo(job):
    report_progress(job, 1, 4)
    for problem in job.args.get("problems", []):
        add_problem(job, problem)
    if job.args.get("follow_up"):
        enqueue("test.echo", {"follow_up": job.args["follow_up"] - 1})
    return job.args


@job_handler("test.fail")
def fail(job):
    raise {
        "input": InputError("Row {row} has no date.", row=7),
        "validation": ValidationError({"tilt": "The tilt is too steep."}),
        "bug": KeyError("a secret"),
    }[job.args["how"]]


@job_handler("test.hold")
def hold(job):
    """Sign a log with the process id, then wait for the test to open the gate."""
    folder = Path(job.args["folder"])
    with (folder / "runs").open("a") as runs:
        print(os.getpid(), file=runs)
    while not (folder / "gate").exists():
        time.sleep(0.05)


@dataclass(frozen=True)
class Snowfall:
    day: date
    roofs: tuple[int, ...]


snowed = Event("test.snowed", Snowfall)
heard = []


@snowed.subscribe
def stumble(payload):
    raise RuntimeError


@snowed.subscribe
def listen(payload):
    heard.append(payload)
