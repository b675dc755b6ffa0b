from dataclasses import dataclass

from pvops.jobs.events import Event


@dataclass(frozen=True)
class SystemChanged:
    """A system was added, or its record or equipment changed, so what was expected of it may have too."""

    system_id: int


system_changed = Event("assets.system_changed", SystemChanged)


@dataclass(frozen=True)
class SystemsChanged:
    """`SystemChanged` for a batch, sent instead of it when many systems are imported or placed."""

    system_ids: list[int]


systems_changed = Event("assets.systems_changed", SystemsChanged)


@dataclass(frozen=True)
class SystemHandedOver:
    """A system has a new owner, and the earlier ones have lost their access."""

    system_id: int
    old_owner_ids: list[int]
    new_owner_id: int


system_handed_over = Event("assets.system_handed_over", SystemHandedOver)


@dataclass(frozen=True)
class GrantWithdrawn:
    """An organisation no longer has this role in a system."""

    system_id: int
    organisation_id: int
    role: str


grant_withdrawn = Event("assets.grant_withdrawn", GrantWithdrawn)
