"""Installs plugins in this process as pip and a restart would: by an entry point in a distribution's metadata."""

import sys
from collections.abc import Iterator
from importlib import invalidate_caches
from pathlib import Path
from types import ModuleType

import pytest

from pvops.sdk import Detector, FindingKind, hookimpl
from pvops.sdk.host import plugins

ROOT = Path(__file__).parents[2]
TUTORIAL, RELEASED_TUTORIAL = ROOT / "examples/pvops-tutorial", ROOT / "tests/upgrade/tutorial-0.1.0"


class Site:
    def __init__(self, folder: Path, monkeypatch: pytest.MonkeyPatch) -> None:
        self.folder, self.monkeypatch = folder, monkeypatch
        folder.mkdir()
        monkeypatch.syspath_prepend(folder)

    def install(self, *added: Detector | FindingKind, name: str = "stranger", version: str = "1") -> None:
        module = ModuleType(f"pvops_{name}")
        for hook, wanted in (("pvops_detectors", Detector), ("pvops_finding_kinds", FindingKind)):
            if some := [one for one in added if isinstance(one, wanted)]:
                setattr(module, hook, hookimpl(lambda some=some: some))
        self.monkeypatch.setitem(sys.modules, module.__name__, module)
        self._register(name, version)

    def install_tutorial(self, package: Path = TUTORIAL) -> None:
        _forget_tutorial()
        self.monkeypatch.syspath_prepend(package)
        self._register("tutorial", "1.0.0")

    def _register(self, name: str, version: str) -> None:
        info = self.folder / f"pvops_{name}.dist-info"
        info.mkdir(exist_ok=True)
        (info / "METADATA").write_text(f"Name: pvops-{name}\nVersion: {version}\n")
        (info / "entry_points.txt").write_text(f"[pvops]\n{name} = pvops_{name}\n")
        _restart()


@pytest.fixture
def site_packages(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Site]:
    yield Site(tmp_path / "site-packages", monkeypatch)
    _forget_tutorial()
    _restart()


def _restart() -> None:
    invalidate_caches()
    plugins._installed.cache_clear()
    plugins._open.cache_clear()


def _forget_tutorial() -> None:
    """Its two versions share their import names."""
    for name in [name for name in sys.modules if name.startswith("pvops_tutorial")]:
        del sys.modules[name]
