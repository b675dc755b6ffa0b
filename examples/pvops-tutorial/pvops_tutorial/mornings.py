from collections.abc import Iterator

import numpy as np

from pvops.sdk import Confidence, Detector, Finding, FindingKind, Loss, Stage, Symptom, SystemData, Text
from pvops.solar.hourly import daily
from pvops.solar.stats import runs

MORNING = np.arange(24) < 9  # in local standard time
KIND = FindingKind(
    "late_start", Text("Late start"), downtime=True, symptom=Symptom.LOW_PRODUCTION, failure_kind="cabling_insulation"
)


def detect(data: SystemData) -> Iterator[Finding]:
    for part in data.metered:
        lacking = part.shortfall * MORNING
        late = (daily(lacking) > 0.2 * part.kwp) & (daily(part.measured, MORNING) == 0) & (daily(part.measured) > 0)
        for first, last in runs(late, bridge=14):
            yield Finding(
                kind=KIND.name,
                component=part.name,
                start=data.times.day_start(first),
                end=data.day_end(last),
                confidence=Confidence.LIKELY if late[first:last].sum() > 2 else Confidence.SUSPECTED,
                basis=part.basis_of(slice(first, last)),
                summary=Text("{what} starts late on bright mornings.", what=part.label),
                advice=Text("Have the insulation of the strings measured while they are damp."),
                loss=Loss.within(lacking * late[:, None], first * 24, last * 24),
            )


DETECTOR = Detector("late_start", detect, Stage.OUTAGE - 1)
