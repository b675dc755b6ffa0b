"""The core asks what a kind of finding means, and never knows one by name."""

import ast
import re
from collections import Counter
from pathlib import Path

from pvops.sdk.host.plugins import load_plugins

PACKAGE = Path(__file__).resolve().parents[1] / "pvops"
PLANTERS = ("simulation", "demo")  # they name the faults that they plant
# How often a file has the same word in another sense.
NAMESAKES = {
    ("agreements/models/terms.py", "snow"): 1,  # a reason for an exclusion
    ("cli/check_answer.py", "degradation"): 1,  # the key of the measured rate
    ("economics/views/fleet.py", "snow"): 1,  # the name of a download
    ("maintenance/domain/catalogue.py", "grid_voltage"): 1,  # a kind of failure
    ("monitoring/api/serializers.py", "degradation"): 1,  # the field of the measured rate
    ("overview/views/systems.py", "snow"): 2,  # a value in the address, and the name of a table
    ("sdk/findings.py", "data_gap"): 1,  # DATA_KINDS, which 0.1.0 released
    ("sdk/findings.py", "data_quality"): 1,
    ("sdk/kinds.py", "snow"): 1,  # an outside cause
}
PARTS = {"battery": ("assets/", "maintenance/", "overview/views/installer.py")}  # where the word names a part


def core_files(*suffixes: str) -> dict[str, str]:
    files = (file.relative_to(PACKAGE) for file in PACKAGE.rglob("*") if file.suffix in suffixes)
    core = (file for file in files if file.parts[0] not in PLANTERS and "migrations" not in file.parts)
    return {file.as_posix(): (PACKAGE / file).read_text("utf-8") for file in core}


def test_no_python_file_of_the_core_names_a_kind():
    kinds = set(load_plugins().kinds)
    named = Counter(
        (name, node.value)
        for name, source in core_files(".py").items()
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Constant) and node.value in kinds and not name.startswith(PARTS.get(node.value, ()))
    )
    assert dict(named) == NAMESAKES, "Ask pvops.sdk.host.kinds. If the word means something else, add it to NAMESAKES."


def test_no_template_or_script_names_a_kind():
    quoted = re.compile(rf"""(?<!\w=)["']({"|".join(load_plugins().kinds)})["']""")  # an attribute's value may
    assert [name for name, source in core_files(".html", ".txt", ".js").items() if quoted.search(source)] == []


def test_the_core_does_not_use_the_released_list_of_data_kinds():
    users = {name for name, source in core_files(".py").items() if "DATA_KINDS" in source}
    assert users == {"sdk/__init__.py", "sdk/findings.py"}
