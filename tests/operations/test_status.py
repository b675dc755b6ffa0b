import json
import logging
from datetime import timedelta
from uuid import uuid4

from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue, run_now
from pvops.monitoring.services.analyses import ANALYSE
from pvops.operations.models import Process
from pvops.settings.logs import JsonFormatter
from pvops.sources.models import SourceConnection
from pvops.text import Text
from tests.jobs import tasks  # noqa: F401  It declares the kinds of job.


def test_health_needs_no_sign_in(client, db):
    assert client.get("/healthz").json() == {"status": "ok"}


def test_the_administrator_is_told_what_is_wrong(owner):
    assert owner.client.get("/status/").status_code == 403
    owner.user.is_admin = True
    owner.user.save()
    now = timezone.now()
    for role in ("default", "bulk", "schedule"):
        Process.objects.create(name=role, role=role, started_at=now, seen_at=now)
    assert "Everything is running" in owner.client.get("/status/").text
    Process.objects.filter(role="bulk").update(seen_at=now - timedelta(hours=1))
    SourceConnection.objects.create(name="solaredge", error=Text("The portal is away.").to_json(), failing_since=now)
    page = owner.client.get("/status/").text
    assert "No worker is running for the bulk queue" in page
    assert "The portal is away." in page


def test_the_administrator_retries_failed_work_and_is_not_troubled_by_a_bad_file(owner, run_jobs):
    assert owner.client.post(f"/status/jobs/{uuid4()}/retry/").status_code == 404
    owner.user.is_admin = True
    owner.user.save()
    refused = run_now(enqueue("test.fail", {"how": "input"}))
    page = owner.client.get("/status/").text
    assert "Background work has failed" not in page and str(refused.pk) not in page

    broken = run_now(enqueue("test.fail", {"how": "bug"}))
    page, address = owner.client.get("/status/").text, f"/status/jobs/{broken.pk}/retry/"
    assert "Background work has failed" in page and address in page
    Job.objects.filter(pk=broken.pk).update(kind="test.echo")  # The bug is mended.
    assert "will be tried again" in owner.client.post(address, follow=True).text
    assert "no longer among the failed" in owner.client.post(address, follow=True).text
    assert [(job.pk, job.status, job.error) for job in run_jobs()] == [(broken.pk, "done", None)]
    assert "Background work has failed" not in owner.client.get("/status/").text


def test_metrics_need_their_token_and_count_the_nightly_batches(client, db, settings):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "right"
    assert client.get("/metrics", headers={"Authorization": "Bearer wrong"}).status_code == 401
    began = timezone.now() - timedelta(days=2)
    nightly = Job.objects.create(kind="monitoring.nightly", status="done", started_at=began, finished_at=began)
    batch = {"status": "done", "result": {"analysed": 7, "failed": 1}, "finished_at": began + timedelta(seconds=90)}
    Job.objects.create(kind=ANALYSE, origin=nightly, **batch)
    Job.objects.create(kind=ANALYSE, queue="bulk")
    families = text_string_to_metric_families(client.get("/metrics", headers={"Authorization": "Bearer right"}).text)
    found = {" ".join([one.name, *one.labels.values()]): one.value for each in families for one in each.samples}
    expected = {"nightly_systems analysed": 7, "nightly_systems failed": 1, "nightly_duration_seconds": 90}
    expected |= {"nightly_overdue": 1, "jobs_waiting bulk": 1, "jobs_waiting default": 0, "workers bulk": 0}
    assert {name: found[f"pvops_{name}"] for name in expected} == expected


def test_a_log_record_is_one_line_of_json_without_the_request():
    record = logging.makeLogRecord({"msg": "two\n%s", "args": ("lines",), "status_code": 500, "request": object()})
    [line] = JsonFormatter().format(record).splitlines()
    assert json.loads(line).items() >= {"message": "two\nlines", "status_code": 500}.items()
    assert "request" not in line
