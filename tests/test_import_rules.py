"""The import rules catch what they should, and a built-in plugin needs only its folder and its entry point."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from pvops.urls import API_APPS

CHECKOUT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())


def test_every_built_in_plugin_has_an_entry_point_and_lies_in_a_group_that_the_wheel_carries():
    packages = [file.parent for file in CHECKOUT.glob("plugins/**/pvops_*/__init__.py")]
    assert sorted(one.name for one in packages) == sorted(PROJECT["project"]["entry-points"]["pvops"].values())
    groups = {one.parent.relative_to(CHECKOUT).as_posix() for one in packages}
    assert groups == set(PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["sources"])


@pytest.fixture
def copy(tmp_path: Path) -> Path:
    for folder in ("pvops", "plugins", "tools"):
        shutil.copytree(CHECKOUT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(CHECKOUT / ".importlinter", tmp_path)
    return tmp_path


def lint(folder: Path) -> str:
    linter = Path(sys.executable).with_name("lint-imports")
    return " ".join(subprocess.run([linter], cwd=folder, capture_output=True, text=True).stdout.split())


@pytest.mark.slow
def test_the_import_rules_cover_a_plugin_that_they_do_not_name(copy):
    (package := copy / "plugins/detectors/pvops_hail").mkdir()
    (package / "__init__.py").write_text("import django\nimport pvops.analysis\nimport pvops.sdk\n")
    (copy / "pvops/cli/hail.py").write_text("import pvops_hail\n")
    said = lint(copy)
    for broken in ("pvops_hail -> django", "pvops_hail -> pvops.analysis", "pvops.cli.hail -> pvops_hail"):
        assert broken in said
    assert "pvops_hail -> pvops.sdk" not in said


@pytest.mark.slow
def test_a_circle_in_any_app_is_caught_even_if_it_is_only_for_types(copy: Path) -> None:
    for app in API_APPS:
        (copy / f"pvops/{app}/services/hen.py").write_text(f"import pvops.{app}.services.egg\n")
        (copy / f"pvops/{app}/services/egg.py").write_text(f"if TYPE_CHECKING:\n    import pvops.{app}.services.hen\n")
    said = lint(copy)
    assert [app for app in API_APPS if f"No cycles are allowed in pvops.{app}.services." not in said] == []
