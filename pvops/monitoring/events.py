from dataclasses import dataclass, field

from pvops.jobs.events import Event


@dataclass(frozen=True)
class FindingsChanged:
    """Ids of one system's findings. Another day's loss on an open finding is not a change."""

    system_id: int
    found: list[int]  # new, whether they last or are already over
    reopened: list[int]  # had ended or been withdrawn, and last after all
    closed: list[int]
    withdrawn: list[int]
    revised: list[int]  # more or less sure or dangerous than before, or found again but over


@dataclass(frozen=True)
class Analysed:
    """These systems have new results."""

    system_ids: list[int]
    extended: list[int] = field(default_factory=list)  # those of them that only gained days, with the same findings

    @property
    def reworked(self) -> list[int]:
        return [pk for pk in self.system_ids if pk not in self.extended]


findings_changed = Event("monitoring.findings_changed", FindingsChanged)
analysed = Event("monitoring.analysed", Analysed)


@dataclass(frozen=True)
class Revalued:
    """These systems' findings have been valued again, after a change in tariffs or prices."""

    system_ids: list[int]


revalued = Event("monitoring.revalued", Revalued)
