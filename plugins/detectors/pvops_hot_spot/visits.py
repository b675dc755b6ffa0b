"""What thermography and I-V curves share: where a measurement was made, and how later ones follow it up."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from pvops.sdk import Confidence, Finding, SystemData, Text
from pvops.solar.inspections import Inspection

MAX_MODULE_NAME = 150  # characters, so that a finding's cause can be stored


def time_of(data: SystemData, measured: Inspection) -> datetime:
    """An undated measurement counts from the last day of the readings."""
    return measured.time or data.times.day_start(data.times.days - 1)


def component_of(data: SystemData, measured: Inspection) -> str | None:
    """The inverter or input that was measured. An array's name stands for its inverter."""
    name = measured.component
    if not name or name.partition("/")[0] in data.system.inverter_names:
        return name or None
    owners = {one.name for one in data.system.inverters if any(array.name == name for array in one.arrays)}
    if len(owners) == 1:
        return owners.pop()
    data.note(Text("An inspection names “{name}”, which is not one of this system's inverters.", name=name))
    return None


def followed_up(visits: Iterable[tuple[datetime, Finding | None]]) -> Iterator[Finding]:
    """One place's findings from its visits, where None is a clean one.

    A finding starts when the trouble was first seen, is told by the latest of the most confident measurements (the
    last given, at equal times) or by one that first shows a danger, and ends at a later clean visit.
    """
    rank = list(Confidence).index
    current, seen = None, None
    for time, found in sorted(visits, key=lambda visit: visit[0]):
        if found:
            if not current or found.danger > current.danger or rank(found.confidence) >= rank(current.confidence):
                current = replace(found, start=current.start if current else time)
            seen = time
        elif current and seen and time.date() > seen.date():
            yield replace(current, end=time)
            current = None
    if current:
        yield current
