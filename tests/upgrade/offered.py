"""Describes the Python names that a release offers, and tells which of them no longer work.

The check imports, looks up and binds as a caller would, so a name may be served by an alias.
"""

import ast
import dis
import inspect
from collections.abc import Iterable, Iterator
from enum import Enum
from importlib import import_module
from inspect import Parameter
from types import ModuleType
from typing import Any

Description = dict[str, Any]
CALLED_BY_SYNTAX = ("__call__", "__contains__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__")


def describe(modules: Iterable[str]) -> dict[str, Description]:
    """A flat mapping from `module`, `module:name` and `module:name.attribute` to what a caller relies on."""
    offered: dict[str, Description] = {}
    for module in map(import_module, sorted(modules)):
        offered[module.__name__] = {}
        for name in _names(module):
            value, path = getattr(module, name), f"{module.__name__}:{name}"
            offered[path] = _call(value)
            if inspect.isclass(value) and _package(value.__module__) == _package(module.__name__):
                offered |= {f"{path}.{one}": _member(value, one) for one in sorted(_attributes(value))}
    return offered


def broken_promises(offered: dict[str, Description]) -> list[str]:
    return [f"{path}: {problem}" for path, promised in offered.items() for problem in _problems(path, promised)]


def _package(module: str) -> str:
    return module.partition(".")[0]


def _names(module: ModuleType) -> list[str]:
    """What it exports or defines, and not what it merely imports."""
    names = set(getattr(module, "__all__", ()))
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names |= {one.id for one in ast.walk(node) if isinstance(one, ast.Name) and isinstance(one.ctx, ast.Store)}
    return sorted(name for name in names if not name.startswith("_") and hasattr(module, name))


def _attributes(cls: type) -> set[str]:
    ours = [base for base in cls.__mro__ if _package(base.__module__) == _package(cls.__module__)]
    names = {name for base in ours for name in (*vars(base), *_on_instances(base))}
    return {name for name in names if not name.startswith("_") or name in CALLED_BY_SYNTAX}


def _on_instances(cls: type) -> set[str]:
    """Fields, and what the constructor sets: the class itself need not have them."""
    steps = dis.get_instructions(init) if inspect.isfunction(init := vars(cls).get("__init__")) else ()
    return {*inspect.get_annotations(cls), *(step.argval for step in steps if step.opname == "STORE_ATTR")}


def _member(cls: type, name: str) -> Description:
    value = getattr(cls, name, None)
    if issubclass(cls, Enum) and name in cls.__members__:
        return {"value": value.value}
    if not inspect.isroutine(value) or name in _on_instances(cls):
        return {}
    described = _call(value)
    if described and inspect.isfunction(inspect.getattr_static(cls, name)):
        described["by_position_only"] = max(1, described.get("by_position_only", 0))  # self
    return described


def _call(value: Any) -> Description:
    """Parameters are written `name`, or `name=` if optional."""
    if not (inspect.isfunction(inspect.unwrap(value)) or inspect.ismethod(value) or inspect.isclass(value)):
        return {}
    if inspect.isclass(value) and (issubclass(value, Enum) or getattr(value, "_is_protocol", False)):
        return {}
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:  # a constructor written in C
        return {}

    def written(*kinds: object) -> list[str]:
        return [one.name + "=" * (one.default is not Parameter.empty) for one in parameters if one.kind in kinds]

    rest = {
        "by_position_only": len(written(Parameter.POSITIONAL_ONLY)),
        "keyword": written(Parameter.KEYWORD_ONLY),
        "more_positional": bool(written(Parameter.VAR_POSITIONAL)),
        "more_keyword": bool(written(Parameter.VAR_KEYWORD)),
    }
    positional = written(Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
    return {"positional": positional} | {key: one for key, one in rest.items() if one}


def _problems(path: str, promised: Description) -> Iterator[str]:
    module, _, dotted = path.partition(":")
    try:
        value: Any = import_module(module)
        for name in filter(None, dotted.split(".")):
            if not promised and inspect.isclass(value) and any(name in _on_instances(one) for one in value.__mro__):
                return
            value = getattr(value, name)
    except (ImportError, AttributeError):
        yield "removed"
        return
    if "value" in promised and getattr(value, "value", None) != promised["value"]:
        yield f"no longer has the value {promised['value']!r}"
    if "positional" in promised:
        yield from _call_problems(value, promised) if callable(value) else ["can no longer be called"]


def _call_problems(function: Any, promised: Description) -> Iterator[str]:
    signature, fixed = inspect.signature(function), promised.get("by_position_only", 0)
    positional, keyword = promised["positional"], promised.get("keyword", [])

    places = [one.name for one in signature.parameters.values() if one.kind <= Parameter.POSITIONAL_OR_KEYWORD]
    for place, name in enumerate(one.rstrip("=") for one in positional):
        if name in places and places.index(name) != place:
            yield f"{name} has moved from position {place} to {places.index(name)}"

    def required(names: list[str]) -> list[str]:
        return [name for name in names if not name.endswith("=")]

    more = ["one_more"]
    calls = [
        (positional + more * promised.get("more_positional", 0), keyword + more * promised.get("more_keyword", 0)),
        (positional[:fixed], positional[fixed:] + keyword),
        (required(positional), required(keyword)),
    ]
    errors = []
    for by_position, by_name in calls:
        try:
            signature.bind(*by_position, **{name.rstrip("="): None for name in by_name})
        except TypeError as error:
            errors.append(str(error))
    yield from dict.fromkeys(errors)
