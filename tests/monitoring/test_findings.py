from datetime import timedelta

import pytest
from django.utils import timezone

from pvops.analysis import analyse
from pvops.monitoring.events import findings_changed
from pvops.monitoring.models import Finding, Status, Summary
from pvops.monitoring.services import results
from pvops.monitoring.services.gathering import Gatherer
from pvops.sdk import Confidence
from pvops.sdk.host.plugins import Plugins
from tests.monitoring.fixtures import finding, june


@pytest.fixture
def changes(monkeypatch):
    sent = []
    monkeypatch.setattr(findings_changed, "send", sent.append)
    return sent


def test_a_finding_keeps_its_identity_as_it_grows_and_closes_on_recovery(twin, script, changes):
    script.run(finding(10))
    first = Finding.objects.get()
    assert Summary.objects.get().status == Status.ATTENTION
    script.run(finding(9, lost_kwh=90))
    assert (Finding.objects.get(pk=first.pk).lost_kwh, len(changes)) == (90, 1)
    script.run(finding(9, 20))
    closed, summary = Finding.objects.get(), Summary.objects.get()
    assert (closed.pk, closed.state, closed.end) == (first.pk, "closed", june(20))
    assert (summary.status, summary.open_findings) == (Status.HEALTHY, 0)
    assert [(change.found, change.closed) for change in changes] == [([first.pk], []), ([], [first.pk])]


def test_an_unchanged_finding_is_not_written_again(twin, script):
    script.run(finding(10))
    before = Finding.objects.get().updated_at
    script.run(finding(10))
    assert Finding.objects.get().updated_at == before


def test_a_finding_no_longer_found_is_withdrawn_and_can_come_back(twin, script, changes):
    script.run(finding(10))
    script.run()
    record = Finding.objects.get()
    assert (record.state, changes[-1].withdrawn) == ("withdrawn", [record.pk])
    script.run(finding(10))
    assert (Finding.objects.get().state, changes[-1].reopened) == ("open", [record.pk])


@pytest.mark.parametrize(
    "other",
    [finding(5, 10, kind="snow"), finding(5, 10, component="inv1"), finding(5, 10, cause="fuse"), finding(10, 12)],
)
def test_another_kind_place_cause_or_time_is_another_finding(twin, script, other):
    script.run(finding(5, 10))
    script.run(other)
    assert [record.state for record in Finding.objects.order_by("pk")] == ["withdrawn", "closed"]


def test_when_a_finding_splits_the_part_with_its_start_keeps_the_identity(twin, script):
    script.run(finding(3))
    original = Finding.objects.get()
    script.run(finding(20), finding(3, 5))
    assert Finding.objects.get(end=june(5)) == original
    assert Finding.objects.standing().count() == 2


def test_growing_surer_is_announced_and_changes_the_status(twin, script, changes):
    script.run(finding(3, confidence=Confidence.SUSPECTED))
    assert Summary.objects.get().status == Status.WATCH
    script.run(finding(3))
    assert (Summary.objects.get().status, changes[-1].revised) == (Status.ATTENTION, [Finding.objects.get().pk])


def test_a_dismissal_outlives_the_next_analysis(twin, script):
    script.run(finding(3))
    Finding.objects.update(dismissed_at=timezone.now())
    script.run(finding(3, lost_kwh=99))
    assert (Finding.objects.get().state, Summary.objects.get().status) == ("dismissed", Status.HEALTHY)


def test_a_failing_plugin_is_reported_and_its_findings_stand(twin, script, owner):
    script.run(finding(3))
    script.error = ZeroDivisionError("no sun")
    (job,) = script.run()
    assert job.status == "done"
    assert "Twin roof: The plugin scripted failed" in job.problem_messages[0]
    assert Finding.objects.get().state == "open"
    assert "no sun" in owner.client.get(twin.get_absolute_url()).text


def test_a_slow_run_cannot_overwrite_a_later_one(twin, script):
    earlier = timezone.now() - timedelta(minutes=1)
    evidence = Gatherer([twin.pk], earlier).evidence(twin)
    script.run(finding(3))
    results.save_analysis(twin, evidence, analyse(evidence, Plugins(())), at=earlier, stamp="old")
    assert Finding.objects.get().state == "open"
