"""What each kind of finding means, as the installed plugins declare it."""

from collections.abc import Callable

from pvops.sdk.host.plugins import load_plugins
from pvops.sdk.kinds import FindingKind, OutsideCause


def kind_named(name: str) -> FindingKind:
    return load_plugins().kind(name)


def kinds_where(test: Callable[[FindingKind], bool]) -> list[str]:
    """The names of the declared kinds that pass."""
    return [name for name, kind in load_plugins().kinds.items() if test(kind)]


def data_kinds() -> list[str]:
    return kinds_where(lambda kind: kind.data_trouble)


def snow_kinds() -> list[str]:
    return kinds_where(lambda kind: kind.outside_cause == OutsideCause.SNOW)
