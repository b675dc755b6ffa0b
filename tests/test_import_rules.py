"""A built-in plugin needs only its folder and its entry point."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())


def test_every_built_in_plugin_has_an_entry_point_and_lies_in_a_group_that_the_wheel_carries():
    packages = [file.parent for file in CHECKOUT.glob("plugins/**/pvops_*/__init__.py")]
    assert sorted(one.name for one in packages) == sorted(PROJECT["project"]["entry-points"]["pvops"].values())
    groups = {one.parent.relative_to(CHECKOUT).as_posix() for one in packages}
    assert groups == set(PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["sources"])


@pytest.mark.slow
def test_the_import_rules_cover_a_plugin_that_they_do_not_name(tmp_path):
    for folder in ("pvops", "plugins", "tools"):
        shutil.copytree(CHECKOUT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(CHECKOUT / ".importlinter", tmp_path)
    (package := tmp_path / "plugins/detectors/pvops_hail").mkdir()
    (package / "__init__.py").write_text("import django\nimport pvops.analysis\nimport pvops.sdk\n")
    (tmp_path / "pvops/cli/hail.py").write_text("import pvops_hail\n")
    linter = Path(sys.executable).with_name("lint-imports")
    said = " ".join(subprocess.run([linter], cwd=tmp_path, capture_output=True, text=True).stdout.split())
    for broken in ("pvops_hail -> django", "pvops_hail -> pvops.analysis", "pvops.cli.hail -> pvops_hail"):
        assert broken in said
    assert "pvops_hail -> pvops.sdk" not in said
