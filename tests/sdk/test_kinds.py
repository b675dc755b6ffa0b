"""A kind of finding is treated as its plugin declares it."""

from dataclasses import replace

import pytest
from django.utils import timezone

from pvops.analysis.urgency import calls_for_alert, headline, urgency
from pvops.charts.wording import tone
from pvops.economics.services.judging import troubled
from pvops.maintenance.domain.catalogue import FailureKind, as_fault
from pvops.maintenance.models import Fault
from pvops.maintenance.services import faults
from pvops.monitoring.services.findings import reconcile
from pvops.overview.services.queue import Queue
from pvops.readings.models import StoredSeries
from pvops.sdk import Confidence, FindingKind, OutsideCause, Symptom, Text, Urgency
from pvops.sdk.host.kinds import kind_named
from pvops.sdk.host.plugins import load_plugins
from tests.monitoring.fixtures import finding

ARC = FindingKind("arc", Text("Arcing"), danger=True, symptom=Symptom.DAMAGE, failure_kind="cabling_arc")
DIRT = FindingKind("dirt", Text("Dirty modules"), urgency=Urgency.WATCH)
DRIFT = FindingKind("drift", Text("Meter drift"), data_trouble=True)
RIME = FindingKind("rime", Text("Rime"), urgency=Urgency.WATCH, outside_cause=OutsideCause.SNOW)
SUSPECTED_ARC = finding(5, kind="arc", confidence=Confidence.SUSPECTED, lost_kwh=None)


@pytest.fixture
def declared(site_packages):
    site_packages.install(ARC, DIRT, DRIFT, RIME)


@pytest.mark.parametrize(
    ("kind", "rank", "alerts", "colour", "fault"),
    [
        ("outage", Urgency.ACT, True, "is-trouble", ("no_production", "", "high")),
        ("underperformance", Urgency.ACT, True, "is-trouble", ("low_production", "", "normal")),
        ("string_fault", Urgency.ACT, True, "is-trouble", ("low_production", "", "normal")),
        ("hot_spot", Urgency.ACT, True, "is-trouble", ("damage", "module_hot_spot", "normal")),
        ("grid_voltage", Urgency.ACT, True, "is-trouble", ("low_production", "grid_voltage", "normal")),
        ("snow", Urgency.WATCH, False, "is-snow", ("low_production", "module_soiling", "normal")),
        ("degradation", Urgency.WATCH, False, "is-slow", ("low_production", "module_degradation", "normal")),
        ("data_gap", Urgency.DATA, True, "is-data", ("no_data", "", "low")),
        ("data_quality", Urgency.DATA, False, "is-data", ("no_data", "", "low")),
        ("undeclared", Urgency.ACT, True, "is-trouble", ("other", "", "normal")),
    ],
)
def test_the_built_in_kinds_are_treated_as_in_the_first_release(kind, rank, alerts, colour, fault):
    assert (urgency(kind, "likely"), calls_for_alert(kind, "likely")) == (rank, alerts)
    assert (tone(kind), as_fault(kind)) == (colour, fault)
    assert not calls_for_alert(kind, "suspected")


def test_the_sdk_and_the_records_have_the_same_symptoms():
    assert list(Symptom) == Fault.Symptom.values


def test_a_suspected_danger_goes_before_a_costly_outage(declared, system, installer, mailbox):
    StoredSeries.objects.create(system=system, quantity="production", first=timezone.now(), last=timezone.now())
    mailbox.collect()
    found = [finding(1, lost_kwh=900), SUSPECTED_ARC]
    reconcile(system, found)
    assert str(headline(found, "UTC")) == "Arcing on inv2 may be dangerous, and must be made safe at once."
    assert {mail["Subject"].rpartition(": ")[2] for mail in mailbox.collect()} == {"Arcing on inv2"}
    assert [item.finding.kind for item in Queue(installer.actor)[:2]] == ["arc", "outage"]


def test_a_danger_marks_its_system_on_the_map(declared, system, installer):
    faults.report(actor=installer.actor, system=system, symptom="noise")
    reconcile(system, [finding(1)])
    assert [point["urgent"] for point in Queue(installer.actor).points()] == [False]
    reconcile(system, [finding(1), SUSPECTED_ARC])
    assert [point["urgent"] for point in Queue(installer.actor).points()] == [True]


def test_a_danger_becomes_a_fault_with_safety_priority(declared, system, installer):
    (record,) = reconcile(system, [replace(SUSPECTED_ARC, component=None)])
    fault = faults.from_finding(actor=installer.actor, finding=record)
    assert (fault.symptom, fault.failure_kind, fault.priority) == ("damage", FailureKind.CABLING_ARC, "safety")


def test_a_failure_that_the_catalogue_lacks_is_left_for_a_person_to_fill_in(site_packages):
    site_packages.install(replace(ARC, failure_kind="gremlins"))
    assert as_fault("arc").failure_kind == ""


def test_a_kind_to_watch_alerts_nobody(declared):
    assert not calls_for_alert("dirt", "confirmed")
    said = headline([finding(1, kind="dirt", component=None)], "UTC")
    assert str(said) == "Dirty modules is worth watching, but nothing is urgent."


def test_no_repair_is_priced_for_data_trouble(declared, system):
    reconcile(system, [finding(1, kind="drift")])
    assert troubled() == []
    reconcile(system, [finding(1, kind="dirt")])
    assert troubled() == [system.pk]


def test_another_kind_of_snow_stays_out_of_the_queue(declared, system, installer):
    reconcile(system, [finding(1, kind="rime"), finding(1, kind="dirt")])
    assert [item.finding.kind for item in Queue(installer.actor)[:2]] == ["dirt"]


def test_a_plugin_cannot_redefine_a_built_in_kind(site_packages):
    site_packages.install(FindingKind("outage", Text("Rest"), urgency=Urgency.WATCH), name="aardvark")
    assert kind_named("outage").downtime


def test_only_a_built_in_plugin_keeps_its_kinds_while_disabled(declared, monkeypatch):
    monkeypatch.setenv("PVOPS_DISABLED_PLUGINS", "outage,stranger")
    assert kind_named("outage").downtime
    assert (str(kind_named("arc").label), kind_named("arc").danger) == ("Arc", False)


@pytest.mark.parametrize(
    ("kind", "message"),
    [(FindingKind("x" * 41, Text("Long")), "at most 40"), (FindingKind("bare", "Bare"), "must be a Text")],
)
def test_a_plugin_with_a_bad_kind_is_named_and_not_used(site_packages, kind, message):
    site_packages.install(kind, DIRT)
    (broken,) = (one for one in load_plugins().installed if one.error)
    assert (broken.name, message in broken.error) == ("stranger", True)
    assert "dirt" not in load_plugins().kinds


@pytest.mark.parametrize(
    "traits",
    [
        {"urgency": Urgency.DATA},
        {"data_trouble": True, "downtime": True},
        {"readings_missing": True},
        {"symptom": "sulking"},
        {"outside_cause": "gremlins"},
        {"charted": ("production",)},
    ],
)
def test_traits_that_make_no_sense_are_refused(traits):
    with pytest.raises(ValueError, match=r"the kind odd|is not a valid"):
        FindingKind("odd", Text("Odd"), **traits)
