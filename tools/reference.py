"""Writes docs/sdk-reference.md from the SDK's docstrings and field comments: `make reference`."""

import ast
import dataclasses
import inspect
import re
import sys
from collections.abc import Iterable, Iterator
from enum import Enum
from pathlib import Path

from pvops import sdk
from pvops.sdk import hooks, testing
from pvops.sdk.host.plugins import load_plugins
from pvops.solar.hourly import HourlyIndex

PAGE = Path(__file__).resolve().parent.parent / "docs" / "sdk-reference.md"
INTRODUCTION = """# SDK reference

What [plugins](plugins.md) are given and what they return. `make reference` writes this page from the docstrings and
field comments in the code, so change those and not the page. A value after `=` is the default."""


def page() -> str:
    given = _with_parts(sdk.SystemData)
    sections = {
        "Hooks": [_hooks()],
        "Declaring a detector": [_class(sdk.Detector), _class(sdk.Stage), _built_in_detectors()],
        "Declaring a kind of finding": map(_class, _with_parts(sdk.FindingKind)),
        "A detector's input": map(_class, given),
        "A detector's output": map(_class, [sdk.Finding, sdk.Confidence, sdk.Basis, sdk.Loss, sdk.Degradation]),
        "Physical values in a detector's input": map(_class, [HourlyIndex, *_from_solar(given)]),
        "A model's records": map(_class, _with_parts(sdk.Records)),
        "Testing": (_function(getattr(testing, name)) for name in testing.__all__),
    }
    parts = [part for heading, content in sections.items() for part in (f"## {heading}", *content)]
    return "\n\n".join([INTRODUCTION, *parts]) + "\n"


def _field_types(cls: type) -> list[type]:
    """The classes that the annotations of its fields name."""
    scope = vars(sys.modules[cls.__module__])
    annotations = (ast.unparse(node.annotation) for node in _tree(cls).body if isinstance(node, ast.AnnAssign))
    named = (scope.get(name) for name in re.findall(r"\w+", " ".join(annotations)))
    return [one for one in named if inspect.isclass(one) and (dataclasses.is_dataclass(one) or issubclass(one, Enum))]


def _with_parts(cls: type) -> list[type]:
    """The class, and those from its own module that it is made of."""
    parts = (part for one in _field_types(cls) if one.__module__ == cls.__module__ for part in _with_parts(one))
    return list(dict.fromkeys([cls, *parts]))


def _from_solar(classes: Iterable[type]) -> list[type]:
    named = (one for cls in classes for one in _field_types(cls))
    return list(dict.fromkeys(one for one in named if one.__module__.startswith("pvops.solar.")))


def _tree(cls: type) -> ast.ClassDef:
    (tree,) = ast.parse(inspect.getsource(cls)).body
    assert isinstance(tree, ast.ClassDef)
    return tree


def _hooks() -> str:
    specs = [spec for name, spec in vars(hooks).items() if name.startswith("pvops_")]
    rows = ((one.__name__, one.__annotations__["return"].__args__[0].__name__, one.__doc__) for one in specs)
    return "Each takes no arguments.\n\n" + _table(("Hook", "Returns a list of", "Adds"), rows)


def _built_in_detectors() -> str:
    own = [
        (one.stage, one.name, plugin.name) for plugin, one in load_plugins().added("pvops_detectors") if plugin.built_in
    ]
    rows = ((name, str(int(stage)), f"`{plugin}`") for stage, name, plugin in sorted(own))
    lead = "A stage is any whole number, so `Stage.OUTAGE - 1` runs just before the outage detectors."
    return f"### The built-in detectors\n\n{lead}\n\n{_table(('Detector', 'Stage', 'Plugin'), rows)}"


def _class(cls: type) -> str:
    home = "pvops.sdk" if getattr(sdk, cls.__name__, None) is cls else cls.__module__
    summary = f"From `{home}`. {ast.get_docstring(_tree(cls)) or ''}".strip()
    heads = ("Member", "Value", "Meaning") if issubclass(cls, Enum) else ("Name", "Type", "Meaning")
    return f"### {cls.__name__}\n\n{summary}\n\n{_table(heads, _members(cls))}"


def _members(cls: type) -> Iterator[tuple[str, str, str]]:
    lines = inspect.getsource(cls).splitlines()
    for node in _tree(cls).body:
        match node:
            case ast.AnnAssign(target=ast.Name(id=name)):
                yield name, ast.unparse(node.annotation) + _default(node.value), _comment(node, lines)
            case ast.Assign(targets=[ast.Name(id=name)]):
                yield name, ast.unparse(node.value), _comment(node, lines)
            case ast.FunctionDef(name=name, returns=ast.expr() as returns):
                is_value = any(ast.unparse(one).endswith("property") for one in node.decorator_list)
                arguments = re.sub(r"^(self|cls)(, )?", "", ast.unparse(node.args))
                yield name if is_value else f"{name}({arguments})", ast.unparse(returns), ast.get_docstring(node) or ""


def _default(value: ast.expr | None) -> str:
    if isinstance(value, ast.Call) and ast.unparse(value.func) == "field":
        given = {one.arg: ast.unparse(one.value) for one in value.keywords}
        if "default_factory" in given:
            return " = " + {"list": "[]", "dict": "{}"}.get(given["default_factory"], f"{given['default_factory']}()")
        return f" = {given['default']}" if "default" in given else ""
    return f" = {ast.unparse(value)}" if value else ""


def _comment(node: ast.stmt, lines: list[str]) -> str:
    """The comment at the end of its line, or else the block just above it."""
    if after := lines[(node.end_lineno or node.lineno) - 1].encode()[node.end_col_offset :].decode().strip("# "):
        return after
    above = re.search(r"(?:\n *#.*)*$", "\n".join(lines[: node.lineno - 1]))
    return re.sub(r"\n *# ?", " ", above[0]) if above else ""


def _function(function: object) -> str:
    assert inspect.isfunction(function)
    (tree,) = ast.parse(inspect.getsource(function)).body
    assert isinstance(tree, ast.FunctionDef) and tree.returns
    call = f"{tree.name}({ast.unparse(tree.args)}) -> {ast.unparse(tree.returns)}"
    return f"### {tree.name}\n\n```python\n{call}\n```\n\nFrom `{function.__module__}`. {ast.get_docstring(tree)}"


def _table(heads: tuple[str, str, str], rows: Iterable[tuple[str, str, str]]) -> str:
    public = ((f"`{name}`", f"`{kind}`", " ".join(meaning.split())) for name, kind, meaning in rows if name[0] != "_")
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in (heads, *public)]
    return "\n".join([lines[0], "|---|---|---|", *lines[1:]])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
