from dataclasses import dataclass

from pvops.jobs.events import Event


@dataclass(frozen=True)
class SystemChanged:
    """A system was added, or its record or equipment changed, so what was expected of it may have too."""

    system_id: int


system_changed = Event("assets.system_changed", SystemChanged)
