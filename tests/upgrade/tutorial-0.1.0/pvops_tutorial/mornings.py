from collections.abc import Iterator

import numpy as np

from pvops.sdk import Confidence, Detector, Finding, Loss, Stage, Subject, Text
from pvops.solar.grid import daily
from pvops.solar.stats import runs

MORNING = np.arange(24) < 9  # in local standard time


def detect(subject: Subject) -> Iterator[Finding]:
    for unit in subject.metered:
        lacking = unit.shortfall * MORNING
        late = (daily(lacking) > 0.2 * unit.kwp) & (daily(unit.measured, MORNING) == 0) & (daily(unit.measured) > 0)
        for first, last in runs(late, bridge=14):
            yield Finding(
                kind="late_start",
                component=unit.name,
                start=subject.grid.day_start(first),
                end=subject.day_end(last),
                confidence=Confidence.LIKELY if late[first:last].sum() > 2 else Confidence.SUSPECTED,
                basis=unit.basis_of(slice(first, last)),
                summary=Text("{what} starts late on bright mornings.", what=unit.label),
                advice=Text("Have the insulation of the strings measured while they are damp."),
                loss=Loss.within(lacking * late[:, None], first * 24, last * 24),
            )


DETECTOR = Detector("late_start", detect, Stage.OUTAGE - 1)
