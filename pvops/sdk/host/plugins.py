"""Finds the installed plugins. One that is broken is named, and harms nothing else."""

import os
import re
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import pluggy

from pvops.sdk import hooks
from pvops.sdk.host.checking import text
from pvops.sdk.host.isolation import error_line
from pvops.sdk.host.parameters import declared
from pvops.sdk.kinds import CURTAILMENT, FindingKind
from pvops.sdk.models import Model
from pvops.text import Text

GROUP, DISTRIBUTION = "pvops", "pvops-tracker"
LOAD_SECONDS: float = 60


@dataclass
class Installed:
    name: str
    version: str = ""
    description: str = ""
    error: str = ""
    disabled: bool = False
    additions: dict[str, list[Any]] = field(default_factory=dict, repr=False)  # by hook
    built_in: bool = False
    kinds: list[FindingKind] = field(default_factory=list, repr=False)  # a built-in keeps them while disabled

    @property
    def adds(self) -> dict[str, list[str]]:
        """The names of what it adds, such as {"detectors": ["snow"]}."""
        return {hook.removeprefix("pvops_"): [one.name for one in added] for hook, added in self.additions.items()}


@dataclass(frozen=True)
class Plugins:
    installed: tuple[Installed, ...]

    def added(self, hook: str) -> list[tuple[Installed, Any]]:
        """Everything that plugins return from a hook, each with its plugin."""
        return [(plugin, one) for plugin in self.installed for one in plugin.additions.get(hook, ())]

    @property
    def detector_versions(self) -> list[tuple[str, str]]:
        """The name and version of each plugin that has a say in an analysis."""
        deciding = {"pvops_detectors", "pvops_finding_kinds"}
        return [(one.name, one.version) for one in self.installed if deciding & one.additions.keys()]

    @cached_property
    def kinds(self) -> dict[str, FindingKind]:
        """Where two plugins declare one kind, a built-in one is believed, and otherwise the first by name."""
        kinds: dict[str, FindingKind] = {}
        for plugin in sorted(self.installed, key=lambda plugin: not plugin.built_in):
            for kind in plugin.kinds:
                kinds.setdefault(kind.name, kind)
        return kinds

    def kind(self, name: str) -> FindingKind:
        """A kind that nothing declares is ordinary trouble with the plant, labelled by its name."""
        if name == CURTAILMENT.name:
            return CURTAILMENT
        return self.kinds.get(name) or FindingKind(name, Text("{kind}", kind=name.replace("_", " ").capitalize()))


def load_plugins(extra: Mapping[str, object] | None = None) -> Plugins:
    """The installed plugins less those named in PVOPS_DISABLED_PLUGINS, and `extra` ones by name."""
    installed = _installed(_disabled())
    return Plugins(installed + tuple(_load_in_time(name, "", _given(one)) for name, one in (extra or {}).items()))


def load_one_by_one(order: Callable[[str], Any]) -> Iterator[Installed]:
    """For a caller that can stop early, and so spare the imports of the rest. `order` is a key for their names."""
    for point in sorted(entry_points(group=GROUP), key=lambda point: order(point.name)):
        yield _open(point, _disabled())


def disabled_but_unknown() -> list[str]:
    return sorted(_disabled() - entry_points(group=GROUP).names)


def _disabled() -> frozenset[str]:
    return frozenset(os.environ.get("PVOPS_DISABLED_PLUGINS", "").replace(",", " ").split())


def _given(plugin: object) -> Callable[[], object]:
    return lambda: plugin


@cache
def _installed(disabled: frozenset[str]) -> tuple[Installed, ...]:
    return tuple(_open(point, disabled) for point in sorted(entry_points(group=GROUP), key=lambda point: point.name))


@cache
def _open(point: EntryPoint, disabled: frozenset[str]) -> Installed:
    version = point.dist.version if point.dist else ""
    built_in = point.dist is not None and point.dist.name == DISTRIBUTION
    if point.name not in disabled:
        return replace(_load_in_time(point.name, version, point.load), built_in=built_in)
    # Stored findings and other plugins still use the built-in kinds. A stranger's may be off because it does harm.
    kinds = _load_in_time(point.name, version, point.load).kinds if built_in else []
    return Installed(point.name, version, disabled=True, built_in=built_in, kinds=kinds)


def _load_in_time(name: str, version: str, load: Callable[[], object]) -> Installed:
    # In a thread, which can be left behind if the import never ends.
    loaded: list[Installed] = []
    thread = threading.Thread(target=lambda: loaded.append(_load(name, version, load)), daemon=True)
    thread.start()
    thread.join(LOAD_SECONDS)
    return loaded[0] if loaded else Installed(name, version, error=f"It did not load in {LOAD_SECONDS:g} s.")


def _load(name: str, version: str, load: Callable[[], object]) -> Installed:
    # A manager for each plugin, so that one's exception cannot cut short a call to the others.
    manager = pluggy.PluginManager(GROUP)
    manager.add_hookspecs(hooks)
    try:
        plugin = load()
        manager.register(plugin, name)
        manager.check_pending()
        additions = {
            caller.name: [one for returned in caller() for one in returned]
            for caller in manager.get_hookcallers(plugin) or ()
        }
        for hook, added in additions.items():
            _check(hook, added)
    except BaseException as error:
        return Installed(name, version, error=error_line(error))
    description = (plugin.__doc__ or "").strip().partition("\n")[0]
    return Installed(name, version, description, additions=additions, kinds=additions.get("pvops_finding_kinds", []))


def _check(hook: str, added: list[Any]) -> None:
    (wanted,) = getattr(hooks, hook).__annotations__["return"].__args__
    for one in added:
        if not isinstance(one, wanted):
            raise TypeError(f"{hook} returned a {type(one).__name__}, not a {wanted.__name__}")
        if isinstance(one, FindingKind):
            if not (isinstance(one.name, str) and 0 < len(one.name) <= 40):
                raise ValueError("the name of a kind of finding must be a word of at most 40 characters")
            if not isinstance(one.label, Text):
                raise TypeError(f"the label of the kind {one.name} must be a Text")
            text(one.label)
        if isinstance(one, Model):
            if not re.fullmatch("[a-z0-9][a-z0-9-]{0,63}", one.name):
                raise ValueError(f"the model name {one.name!r} must be in lower case, with hyphens")
            if not 0 < one.seconds <= 600:
                raise ValueError(f"the model {one.name} may take at most 600 seconds")
            if unknown := set(one.example) - set(fields := declared(one.parameters)):
                raise ValueError(f"the example of {one.name} sets {min(unknown)}, which is no parameter")
            for sentence in (one.title, one.question, *(each.about.label for each in fields.values())):
                text(sentence)
