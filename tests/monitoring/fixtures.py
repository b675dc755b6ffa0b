"""A system with real readings, analysed by the real engine, whose detector says what the test tells it to."""

from datetime import UTC, date, datetime
from functools import cache, partial

import pytest

from pvops.analysis import analyse
from pvops.assets import services as assets
from pvops.monitoring.services.analyses import analyse_now
from pvops.readings.services import store
from pvops.sdk import Basis, Confidence, Finding, Text
from pvops.sdk.detectors import Detector
from pvops.sdk.host.plugins import Installed, Plugins
from pvops.simulation import Plant, roof, simulate


@cache
def summer():
    return simulate(Plant(system=roof(inverters=2), seed=1), date(2025, 5, 1), days=60)


def june(day):
    return datetime(2025, 6, day, tzinfo=UTC)


def finding(start, end=None, **changes):
    values = {
        "kind": "outage",
        "component": "inv2",
        "confidence": Confidence.LIKELY,
        "basis": Basis.SENSOR,
        "summary": Text("{name} gave nothing.", name="inv2"),
        "advice": Text("Look at its display."),
        "lost_kwh": 40.0,
    }
    return Finding(start=june(start), end=end and june(end), **values | changes)


def add_system(party, name="Twin roof", **fields):
    description = roof(name=name, inverters=2, **{key: fields.pop(key) for key in ("latitude",) if key in fields})
    return assets.create_from_description(
        actor=party.actor, organisation=party.organisation, description=description, **fields
    )


class Script:
    def __init__(self):
        self.says, self.error = [], None

    def detect(self, data):
        if self.error:
            raise self.error
        return self.says

    def run(self, *findings):
        self.says = list(findings)
        return analyse_now(full=True)


@pytest.fixture
def script(monkeypatch):
    script = Script()
    plugins = Plugins((Installed("scripted", additions={"pvops_detectors": [Detector("scripted", script.detect)]}),))
    monkeypatch.setattr("pvops.monitoring.services.batch.analyse", partial(analyse, plugins=plugins))
    return script


@pytest.fixture
def twin(owner, installer, grid, script):
    """Two inverters with readings and weather for May and June 2025, not yet analysed."""
    system = add_system(owner)
    assets.grant(system=system, organisation=installer.organisation, role="installer")
    assets.grant(system=system, organisation=grid.organisation, role="grid_company")
    store.write(system, [*summer().readings, *summer().sensor])
    return system
