"""A change among the detectors makes the systems due again, and their whole history is analysed."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from pvops.monitoring.models import Finding
from pvops.monitoring.services.analyses import analyse_now, queue_analyses
from pvops.sdk import Detector
from tests.monitoring.fixtures import finding
from tests.monitoring.test_day_by_day import DAYS, Roof


def says(kind):
    """Of the first days, which lie before the window of a nightly run."""

    def detect(data):
        first = finding(1).start.replace(year=2023)
        return [replace(finding(1), kind=kind, start=first, end=first + timedelta(2))]

    return Detector("stranger", detect)


def kinds_after_the_night():
    analyse_now()
    return list(Finding.objects.standing().filter(plugin="stranger").values_list("kind", flat=True))


@pytest.fixture
def delivered(owner):
    Roof(owner, first=date(2023, 6, 1)).deliver(DAYS)


def test_installing_a_detector(delivered, site_packages):
    assert kinds_after_the_night() == []
    site_packages.install(says("moss"))
    assert kinds_after_the_night() == ["moss"]
    assert queue_analyses() == []


def test_upgrading_a_detector(delivered, site_packages):
    site_packages.install(says("moss"), version="1")
    assert kinds_after_the_night() == ["moss"]
    site_packages.install(says("lichen"), version="2")
    assert kinds_after_the_night() == ["lichen"]


def test_disabling_a_detector(delivered, site_packages, monkeypatch):
    site_packages.install(says("moss"))
    assert kinds_after_the_night() == ["moss"]
    monkeypatch.setenv("PVOPS_DISABLED_PLUGINS", "stranger")
    assert kinds_after_the_night() == []


def test_a_plugin_without_detectors_makes_nothing_due(delivered, site_packages, monkeypatch):
    analyse_now()
    site_packages.install()
    monkeypatch.setenv("PVOPS_DISABLED_PLUGINS", "pvgis")
    assert queue_analyses() == []
