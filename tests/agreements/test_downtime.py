"""Downtime does not depend on which detector spoke first."""

from dataclasses import replace
from datetime import date

import pytest

from pvops import simulation as sim
from pvops.agreements.services import statements
from pvops.assets import services as assets
from pvops.monitoring.models import Finding
from pvops.monitoring.services.analyses import analyse_now
from pvops.monitoring.services.store import read_performance
from pvops.readings.services import store
from pvops.sdk import Detector, FindingKind, OutsideCause, Stage, Text
from tests.agreements.conftest import oslo
from tests.monitoring.fixtures import finding
from tests.sdk.installing import RELEASED_TUTORIAL, TUTORIAL

DAMP_MORNINGS = sim.Intermittent(start=date(2023, 6, 3), end=date(2023, 6, 28), share=0.6, until_hour=9)


@pytest.fixture
def roof(owner, installer, travel):
    travel("2023-08-20 12:00")
    run = sim.simulate(sim.Plant(system=sim.roof()), date(2023, 4, 20), 120, [DAMP_MORNINGS])
    system = assets.create_from_description(actor=owner.actor, organisation=owner.organisation, description=run.system)
    assets.grant(system=system, organisation=installer.organisation, role="installer")
    store.write(system, [*run.readings, *run.sensor])
    return system


@pytest.fixture
def june(roof, agree):
    agreement = agree(roof, effective_from=date(2023, 1, 1))

    def availability():
        analyse_now(full=True)
        return statements.preview(agreement=agreement, period="2023-06").stretches[0].availability

    return availability


def standing_kinds():
    return set(Finding.objects.standing().values_list("kind", flat=True))


def install_late_start(site_packages, **traits):
    site_packages.install_tutorial(RELEASED_TUTORIAL)
    site_packages.install(FindingKind("late_start", Text("Late start"), **traits))


@pytest.mark.parametrize(
    "install",
    [
        pytest.param(lambda site: site.install_tutorial(TUTORIAL), id="declared as downtime"),
        pytest.param(lambda site: site.install_tutorial(RELEASED_TUTORIAL), id="undeclared"),
        pytest.param(install_late_start, id="declared by name alone"),
    ],
)
def test_a_detector_of_late_starts_leaves_availability_as_it_was(roof, june, site_packages, install):
    before, lost = june(), sum(read_performance(roof).figures().losses.values())
    assert standing_kinds() == {"outage"}
    assert before.contractual_by_time < 0.95
    install(site_packages)
    after = june()
    assert standing_kinds() == {"late_start"}
    # A late start is dated by whole days, so it takes in a dawn hour from before the outage was sure.
    assert 0 <= after.tally.down_hours - before.tally.down_hours <= 1
    assert after.contractual_by_time == pytest.approx(before.contractual_by_time, abs=0.003)
    assert after.contractual_by_energy == pytest.approx(before.contractual_by_energy, abs=0.001)
    # Nor is a kWh lost twice.
    assert sum(read_performance(roof).figures().losses.values()) == pytest.approx(lost, rel=0.05)
    assert sum(one.lost_kwh for one in Finding.objects.standing()) == pytest.approx(lost, rel=0.05)


@pytest.mark.parametrize("downtime", [False, True])
def test_a_declared_outside_cause_is_down_but_excused(june, site_packages, downtime):
    before = june()
    install_late_start(site_packages, outside_cause=OutsideCause.GRID, downtime=downtime)
    after = june()
    assert after.technical_by_time == pytest.approx(before.technical_by_time, abs=0.003)
    assert after.contractual_by_time == 1


@pytest.mark.parametrize(
    ("stage", "kind", "counts"),
    [(Stage.OUTAGE, "moss", True), (Stage.OUTAGE + 1, "moss", False), (Stage.DATA, "data_quality", False)],
)
def test_only_an_early_finding_about_the_plant_stands_in_for_an_outage(
    june, site_packages, monkeypatch, stage, kind, counts
):
    monkeypatch.setenv("PVOPS_DISABLED_PLUGINS", "outage")
    lasting = replace(finding(1, kind=kind, component=None), start=oslo("2023-06-01"))
    site_packages.install(Detector("stranger", lambda data: [lasting], stage))
    assert (june().tally.down_hours > 0) is counts
