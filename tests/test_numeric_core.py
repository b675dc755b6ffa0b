"""Rules that keep the numeric core readable."""

import ast
import re
from importlib import import_module
from pathlib import Path

import pytest

from pvops.solar.thresholds import Thresholds

ROOT = Path(__file__).parent.parent
CORE = [
    file for folder in ("pvops/solar", "pvops/analysis", "plugins/detectors") for file in (ROOT / folder).rglob("*.py")
]
CORE.remove(ROOT / "pvops/solar/catalogue.py")  # a search in lists of products, which judges nothing
# Halves, hours, angles, per cent and kilo.
ARITHMETIC = {0, 1, 2, 12, 24, 60, 90, 100, 180, 360, 1000}


def bare_numbers(source):
    """The numbers inside functions that are neither plain arithmetic nor an index."""
    functions = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)]
    nodes = {node for one in functions for part in (one.args, *one.body) for node in ast.walk(part)}
    indices = {node.slice for node in nodes if isinstance(node, ast.Subscript)}
    numbers = (node for node in nodes - indices if isinstance(node, ast.Constant) and type(node.value) in (int, float))
    return sorted((node.lineno, node.value) for node in numbers if node.value not in ARITHMETIC)


def test_a_bare_threshold_is_noticed():
    assert bare_numbers("LIMIT = 0.5\ndef low(x, n=3):\n    return x[5] / 24 < 0.07") == [(2, 3), (3, 0.07)]


def test_no_threshold_stands_bare_inside_a_function():
    found = {str(file.relative_to(ROOT)): bare_numbers(file.read_text()) for file in CORE}
    assert {name: numbers for name, numbers in found.items() if numbers} == {}


def threshold_sets():
    """By the name of their table in detectors.toml."""
    core = "cleaning", "standstill", "calibration", "sight", "screen"
    modules = {name: f"pvops.solar.thresholds.{name}" for name in core}
    for folder in (ROOT / "plugins/detectors").glob("pvops_*"):
        modules[folder.name.removeprefix("pvops_")] = f"{folder.name}.thresholds"
    found = {name: vars(import_module(module)) for name, module in modules.items()}
    return {name: values.get("THRESHOLDS") or values[name.upper()] for name, values in found.items()}


@pytest.mark.parametrize(("section", "thresholds"), threshold_sets().items())
def test_every_threshold_has_a_unit_a_meaning_and_an_origin(section, thresholds):
    assert isinstance(thresholds, Thresholds)
    for name, value, about in thresholds.described():
        assert about.unit and about.meaning and about.origin, name
        assert about.adjustable is None or about.adjustable[0] <= value <= about.adjustable[1], name


def test_the_manual_lists_what_an_operator_can_set():
    wanted = {
        f"{section}.{name}": (value, *about.adjustable)
        for section, thresholds in threshold_sets().items()
        for name, value, about in thresholds.described()
        if about.adjustable and section != "hot_spot"  # docs/inspections.md has those
    }
    rows = re.findall(r"^\| `([\w.]+)` \| (\S+) \| (\S+) to (\S+) \|", (ROOT / "docs/thresholds.md").read_text(), re.M)
    assert {name: tuple(map(float, numbers)) for name, *numbers in rows} == wanted
