"""Finds the installed plugins. One that is broken is named, and harms nothing else."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points
from typing import Any

import pluggy

from pvops.sdk import hooks

GROUP = "pvops"


@dataclass
class Installed:
    name: str
    version: str = ""
    description: str = ""
    error: str = ""
    disabled: bool = False
    additions: dict[str, list[Any]] = field(default_factory=dict, repr=False)  # by hook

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


def load_plugins(extra: Mapping[str, object] | None = None) -> Plugins:
    """The installed plugins less those named in PVOPS_DISABLED_PLUGINS, and `extra` ones by name."""
    installed = _installed(os.environ.get("PVOPS_DISABLED_PLUGINS", ""))
    return Plugins(installed + tuple(_load(name, "", _given(one)) for name, one in (extra or {}).items()))


def _given(plugin: object) -> Callable[[], object]:
    return lambda: plugin


@cache
def _installed(disabled: str) -> tuple[Installed, ...]:
    found, off = [], disabled.replace(",", " ").split()
    for point in sorted(entry_points(group=GROUP), key=lambda point: point.name):
        version = point.dist.version if point.dist else ""
        skip = point.name in off
        found.append(Installed(point.name, version, disabled=True) if skip else _load(point.name, version, point.load))
    return tuple(found)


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
    except (Exception, SystemExit) as error:
        return Installed(name, version, error=f"{type(error).__name__}: {error}")
    return Installed(name, version, (plugin.__doc__ or "").strip().partition("\n")[0], additions=additions)


def _check(hook: str, added: list[Any]) -> None:
    (wanted,) = getattr(hooks, hook).__annotations__["return"].__args__
    for one in added:
        if not isinstance(one, wanted):
            raise TypeError(f"{hook} returned a {type(one).__name__}, not a {wanted.__name__}")
