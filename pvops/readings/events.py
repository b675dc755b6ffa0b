from dataclasses import dataclass
from datetime import datetime

from pvops.jobs.events import Event


@dataclass(frozen=True)
class ReadingsStored:
    """Readings of these systems were added or corrected, none of them earlier than `since`."""

    system_ids: list[int]
    since: datetime
    user_id: int | None = None


readings_stored = Event("metering.readings_stored", ReadingsStored)
