"""Draws failures. A part that fails is replaced by a new one, which can fail in its turn."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from zlib import crc32

import numpy as np

from pvops.sdk import FailureMode, Text
from pvops.solar.series import Floats, Ints

BATCH = 500_000  # parts drawn at once, which bounds the memory
MOST_FAILURES_A_YEAR = 365  # of one part


@dataclass(frozen=True)
class Cause:
    """Means over the runs, for the whole period."""

    label: Text
    failures: float
    repairs: float
    lost_days: float


@dataclass(frozen=True, eq=False)
class Futures:
    repairs: Floats  # runs × years, as is the next
    lost_days: Floats
    causes: list[Cause]


def simulate(modes: Sequence[FailureMode], *, runs: int, years: int, seed: Sequence[int], warranty: float) -> Futures:
    """Raises ValueError or TypeError for a mode that makes no sense."""
    repairs, lost_days = np.zeros(runs * years), np.zeros(runs * years)
    causes: dict[str, Cause] = {}
    for number, mode in enumerate(modes):
        if not all(math.isfinite(one) and one >= 0 for one in (mode.cost, mode.lost_days, mode.age, mode.count)):
            raise ValueError(f"the cost, lost days, age and count of {mode.name} must be finite and not negative")
        # A stream for each mode, so that installing another plugin changes nothing here.
        generator = np.random.default_rng([*seed, crc32(mode.name.encode()), number])
        before = causes.get(mode.name, Cause(mode.label, 0, 0, 0))
        failures = paid = 0
        for run, time in _failures(mode, generator, runs, years):
            cells = run * years + time.astype(np.int64)
            charged = cells[time >= warranty]
            np.add.at(repairs, charged, float(mode.cost))
            np.add.at(lost_days, cells, float(mode.lost_days))
            failures, paid = failures + cells.size, paid + charged.size
        causes[mode.name] = Cause(
            before.label,
            before.failures + failures / runs,
            before.repairs + paid * mode.cost / runs,
            before.lost_days + failures * mode.lost_days / runs,
        )
    return Futures(repairs.reshape(runs, years), lost_days.reshape(runs, years), list(causes.values()))


def _failures(
    mode: FailureMode, generator: np.random.Generator, runs: int, years: int
) -> Iterator[tuple[Ints, Floats]]:
    """The run and time of every failure, a generation of parts at a time."""
    parts = runs * mode.count
    for first in range(0, parts, BATCH):
        run = np.arange(first, min(first + BATCH, parts)) % runs
        time, age = np.zeros(run.size), float(mode.age)
        for _ in range(MOST_FAILURES_A_YEAR * years):
            life = np.asarray(mode.draw_life(generator, np.full(run.size, age)), dtype=float)
            if life.shape != run.shape or not (life >= age - 1e-9).all():
                raise ValueError(f"{mode.name} must draw, for each part, a life no shorter than its age")
            time = time + np.maximum(life - age, 0)
            run, time, age = run[time < years], time[time < years], 0.0
            if not run.size:
                break
            yield run, time
        else:
            raise ValueError(f"{mode.name} fails more than once a day")
