"""Acting on many rows of a list at once."""

from datetime import date

import pytest
from django.db import OperationalError

from pvops.assets.models import System
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import run_now
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.services import work_orders
from pvops.overview.services.bulk import background
from pvops.overview.views import bulk
from tests.cast import join
from tests.overview.test_queue import fill


def act(party, action, records, **answers):
    data = {"action": action, "next": "/queue/", "confirmed": "1", **answers}
    for record in records:
        data.setdefault({"workorder": "order"}.get(name := record._meta.model_name, name), []).append(record.pk)
    return [str(message) for message in party.client.post("/act/", data, follow=True).context["messages"]]


def test_an_action_says_what_was_done_and_what_was_refused(installer, system):
    done, refused = act(installer, "acknowledge", fill(system))
    assert done == "Acknowledge: done for 5 of 7 rows."
    assert refused.startswith("This is for faults.")
    assert refused.count("Barn roof") == 2
    assert Fault.objects.filter(status="acknowledged").count() == 5


def test_findings_are_dismissed_with_one_reason_or_made_faults(installer, system):
    first, second = fill(system)[4::2]
    assert act(installer, "dismiss", [first], reason="Planned stop") == ["Dismiss: done for 1 of 1 row."]
    assert "dismissed or withdrawn" in act(installer, "make_faults", [first, second])[1]
    first.refresh_from_db()
    assert (first.dismissed_reason, Fault.objects.filter(finding=second).count()) == ("Planned stop", 1)


def test_work_is_planned_once_then_assigned_dated_and_closed(installer, system):
    rows, technician = fill(system), join(installer.organisation, "technician", "technician")
    assert act(installer, "plan_repairs", rows) == ["Make work orders: done for 7 of 7 rows."]
    assert "already has an open work order" in act(installer, "plan_repairs", rows)[1]
    orders = list(WorkOrder.objects.all())
    act(installer, "assign", orders, assignee=technician.user.pk)
    act(installer, "schedule", orders, date="21.12.2026")
    act(installer, "cancel", orders[:2])
    assert act(installer, "close", orders, fixed="on")[0] == "Mark as done: done for 5 of 7 rows."
    assert list(WorkOrder.objects.values_list("assignee", "date")) == [(technician.user.pk, date(2026, 12, 21))] * 7
    assert Fault.objects.open().count() == 2


def test_faults_are_prioritised_and_resolved_and_systems_analysed(installer, system):
    two = fill(system)[1:3]
    act(installer, "prioritise", two, priority="low")
    act(installer, "resolve", two, outcome="passed")
    assert Fault.objects.filter(priority="low", outcome="passed").count() == 2
    act(installer, "analyse", [system])
    assert System.objects.get().summary.analysing


def test_a_missing_answer_is_asked_for_and_nothing_is_done(installer, system):
    page = installer.client.post("/act/", {"action": "plan_work", "system": system.pk, "confirmed": "1"})
    assert (list(page.context["form"].errors), WorkOrder.objects.count()) == (["title"], 0)


def test_nobody_acts_beyond_their_rights(system, reader, grid, outsider):
    fault = fill(system)[0]
    for party in reader, grid:
        assert act(party, "acknowledge", [fault])[0] == "Acknowledge: done for 0 of 1 row."
    assert act(outsider, "acknowledge", [fault])[1] == "1 row has been deleted, or is not shared with you."
    assert not Fault.objects.exclude(acknowledged_at=None).exists()
    assert 'form="bulk"' not in reader.client.get("/queue/").text


def test_nothing_ticked_leads_back_but_never_to_another_site(installer):
    assert "Tick from 1" in act(installer, "acknowledge", [], fault="x")[0]
    assert installer.client.post("/act/", {"next": "//example.org/"})["Location"] == "/"


def ask_about_all(party, action, name, url):
    return party.client.post("/act/", {"action": action, "all": name, "next": url}).context


def confirm(party, action, asked, **answers):
    data = {"action": action, "next": asked["cancel_url"], "confirmed": "1", **asked["ids"], **answers}
    return party.client.post("/act/", data)


def test_all_matching_follows_the_filters_of_each_list(installer, outsider, system):
    fill(system)
    work_orders.create(actor=installer.actor, system=system, title="Visit")
    for action, name, url, count in [
        ("acknowledge", "queue", "/queue/?page=2", 7),
        ("acknowledge", "queue", "/queue/?show=findings", 2),
        ("analyse", "systems", "/systems/?q=barn", 1),
        ("cancel", "work", "/work/?q=visit", 1),
    ]:
        assert ask_about_all(installer, action, name, url)["count"] == count
        assert ask_about_all(outsider, action, name, url) is None
    for name, url in ("work", "/work/?show=closed"), ("queue", "/queue/?show=odd"), ("odd", "/"):
        assert ask_about_all(installer, "cancel", name, url) is None
    assert not Fault.objects.exclude(acknowledged_at=None).exists()


@pytest.fixture
def short_steps(monkeypatch):
    monkeypatch.setattr(bulk, "MOST_AT_ONCE", 3)
    monkeypatch.setattr(background, "STEP", 2)
    monkeypatch.setattr(background, "PAUSE", 0)


def test_many_rows_become_a_job_that_leaves_later_rows_alone(installer, system, short_steps):
    fill(system)
    asked = ask_about_all(installer, "acknowledge", "queue", "/queue/")
    later = Fault.objects.create(system=system, symptom="noise")
    answer = confirm(installer, "acknowledge", asked)
    job = run_now(Job.objects.get(kind=background.KIND))
    assert answer.url == f"{job.get_absolute_url()}?next=%2Fqueue%2F"
    assert list(Fault.objects.open().filter(acknowledged_at=None)) == [later]
    assert job.problem_messages[0] == "Acknowledge: done for 5 of 7 rows."
    assert job.problem_messages[1].count("Barn roof") == 2


def test_an_interrupted_job_does_no_row_twice(installer, system, short_steps, monkeypatch):
    fill(system)
    asked = ask_about_all(installer, "plan_repairs", "queue", "/queue/")
    confirm(installer, "plan_repairs", asked, date="21.12.2026", assignee=installer.user.pk)
    job, report = Job.objects.get(kind=background.KIND), background.report_progress

    def lose_the_database(job, done, total, kept):
        if done == 4:
            raise OperationalError

    monkeypatch.setattr(background, "report_progress", lose_the_database)
    with pytest.raises(OperationalError):
        run_now(job)
    assert WorkOrder.objects.count() == 2
    monkeypatch.setattr(background, "report_progress", report)
    Job.objects.filter(pk=job.pk).update(status="queued")
    assert (run_now(job).status, job.problems) == ("done", [])
    assert list(WorkOrder.objects.values_list("assignee", "date")) == [(installer.user.pk, date(2026, 12, 21))] * 7
