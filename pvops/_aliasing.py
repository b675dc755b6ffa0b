"""Keeps released names working after a rename. Only the `_aliases` modules use this."""

import inspect
import sys
from collections.abc import Callable
from functools import wraps
from operator import attrgetter
from types import ModuleType
from typing import Any


def alias(owner: object, **old_names: object) -> None:
    """Gives a module or a class its old names, which `import *` then finds too."""
    for name, value in old_names.items():
        setattr(owner, name, value)
    if exported := getattr(owner, "__all__", None):
        exported += [name for name in old_names if name not in exported]


def alias_module(old_name: str, module: ModuleType) -> None:
    package, _, name = old_name.rpartition(".")
    sys.modules[old_name] = module
    setattr(sys.modules[package], name, module)


def alias_fields(cls: type, unset: tuple[str, ...] = (), **new_by_old: str) -> None:
    """Gives a dataclass its old attributes and constructor keywords. Callers may leave out the fields in `unset`."""
    for old, new in new_by_old.items():
        setattr(cls, old, _forwarding(new))
    alias(cls, __init__=with_old_arguments(vars(cls)["__init__"], unset, **new_by_old))


def _forwarding(name: str) -> property:
    return property(attrgetter(name), lambda self, value: setattr(self, name, value))


def with_old_arguments(function: Callable[..., Any], unset: tuple[str, ...] = (), **new_by_old: str) -> Any:
    """The function, taking old keywords too. Where both are given, as by `dataclasses.replace`, the old one counts."""

    @wraps(function)
    def either(*args: Any, **keywords: Any) -> Any:
        renamed = {new: keywords.pop(old) for old, new in new_by_old.items() if old in keywords}
        return function(*args, **{**dict.fromkeys(unset), **keywords, **renamed})

    signature, old_by_new = inspect.signature(function), {new: old for old, new in new_by_old.items()}
    parameters = [one.replace(default=None) if one.name in unset else one for one in signature.parameters.values()]
    released = [one.replace(name=old_by_new.get(one.name, one.name)) for one in parameters]
    added = [one.replace(kind=one.KEYWORD_ONLY, default=None) for one in parameters if one.name in old_by_new]
    alias(either, __signature__=signature.replace(parameters=released + added))
    return either
