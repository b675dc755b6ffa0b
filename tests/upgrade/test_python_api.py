import json
import sys
from importlib import invalidate_caches

import pytest

from tests.upgrade.offered import broken_promises, describe
from tests.upgrade.snapshots import PYTHON_API, RELEASED, formats, public_modules


@pytest.mark.parametrize("release", [folder.name for folder in formats() if (folder / RELEASED).exists()])
def test_the_names_and_signatures_of_a_release_still_work(release):
    assert broken_promises(json.loads((PYTHON_API / f"{release}.json").read_text())) == []


def test_the_next_snapshot_holds_what_is_public_and_nothing_private():
    offered = describe(public_modules())
    assert {"pvops.sdk:FindingKind.label", "pvops.analysis:analyse", "pvops.solar.series:Series"} <= set(offered)
    assert "pvops.solar.conditions:DailyConditions" in offered
    assert [path for path in offered if path.startswith(("pvops.sdk.host", "pvops.analysis.")) or "._a" in path] == []
    assert broken_promises(offered) == []


SOURCE = """
from dataclasses import dataclass, field
from enum import StrEnum

LIMIT = 3

class Sky(StrEnum):
    CLEAR = "clear"
    DULL = "dull"

@dataclass
class Roof:
    kwp: float
    tilt: float = 30
    output: float = field(init=False)

    @property
    def label(self): ...
    def turned(self, degrees): ...

class Meter:
    def __init__(self):
        self.reading = 0

def energy(power, hours=1, *, losses=0): ...
"""


@pytest.fixture
def after(tmp_path, monkeypatch):
    """The promises that are broken when `old` is replaced with `new` in the source."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    file = tmp_path / "roofs.py"

    def change(old, new):
        assert old in SOURCE
        file.write_text(SOURCE)
        invalidate_caches()
        offered = json.loads(json.dumps(describe(["roofs"])))
        del sys.modules["roofs"]
        if new is None:
            file.unlink()
        else:
            file.write_text(SOURCE.replace(old, new))
        invalidate_caches()
        return broken_promises(offered)

    yield change
    sys.modules.pop("roofs", None)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (SOURCE, None, "roofs: removed"),
        ("LIMIT", "MOST", "roofs:LIMIT: removed"),
        ("DULL", "GREY", "roofs:Sky.DULL: removed"),
        ('"dull"', '"grey"', "roofs:Sky.DULL: no longer has the value 'dull'"),
        ("output", "energy", "roofs:Roof.output: removed"),
        ("label", "title", "roofs:Roof.label: removed"),
        ("turned", "rotated", "roofs:Roof.turned: removed"),
        ("self.reading", "self.value", "roofs:Meter.reading: removed"),
        ("    def turned", "    @property\n    def turned", "roofs:Roof.turned: can no longer be called"),
        ("degrees", "angle", "roofs:Roof.turned: missing a required argument: 'angle'"),
        ("tilt: float = 30", "tilt: float", "roofs:Roof: missing a required argument: 'tilt'"),
        (", *, losses=0", "", "roofs:energy: got an unexpected keyword argument 'losses'"),
        ("power, hours=1", "hours=1, power=1", "roofs:energy: power has moved from position 0 to 1"),
        ("hours=1, *", "*, hours=1", "roofs:energy: too many positional arguments"),
        ("losses=0", "losses=0, price", "argument: 'price'"),
    ],
)
def test_a_breaking_change_is_named(after, old, new, complaint):
    assert complaint in "\n".join(after(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("LIMIT = 3", "MOST = 4\nLIMIT = MOST"),
        ('DULL = "dull"', 'GREY = "dull"\n    DULL = GREY\n    DARK = "dark"'),
        ("tilt: float = 30", "tilt: float = 30\n    azimuth: float = 180"),
        ("output: float = field(init=False)", "energy: float = field(init=False)\n    output = property()"),
        ("power, hours=1, *", "power=1, hours=1, days=0, *, price=0"),
        ("power, hours=1, *", "kw=None, hours=1, *, power=None"),
    ],
)
def test_an_addition_or_an_alias_breaks_nothing(after, old, new):
    assert after(old, new) == []


@pytest.mark.parametrize(("package", "name"), [("sdk", "Subject"), ("sdk", "Unit"), ("analysis", "Evidence")])
def test_a_star_import_still_gives_the_old_names(package, name):
    found = {}
    exec(f"from pvops.{package} import *", found)
    assert name in found
