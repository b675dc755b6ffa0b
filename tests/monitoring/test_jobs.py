from datetime import timedelta

import pytest
from django.utils import timezone

from pvops import datadir
from pvops.assets import services as assets
from pvops.cli import main
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue
from pvops.jobs.services.registry import SCHEDULE
from pvops.monitoring.models import Finding, Status, Summary
from pvops.monitoring.services.analyses import ANALYSE, analyse_now, queue_analyses
from pvops.monitoring.services.gathering import Gatherer, stamps
from pvops.monitoring.services.store import read_performance
from pvops.monitoring.tasks import NIGHTLY
from pvops.readings.models import Chunk, StoredSeries
from pvops.readings.services import store
from pvops.solar.series import Quantity
from tests.monitoring.fixtures import add_system, finding, summer


@pytest.fixture
def poisoned(owner):
    system = add_system(owner, "Poisoned roof")
    store.write(system, summer().readings)
    Chunk.objects.filter(series__system=system).update(data=b"\x01 not readings")
    return system


def test_stored_readings_are_analysed_once_without_being_asked(twin, run_jobs):
    analyses = [job for job in run_jobs() if job.kind == ANALYSE]
    summary = Summary.objects.get()
    assert sum(job.result["analysed"] for job in analyses) == 1
    assert (summary.status, summary.analysing) == (Status.HEALTHY, False)
    assert summary.performance_index == pytest.approx(1, abs=0.03)
    assert summary.yield_kwh_per_kwp == pytest.approx(summer().produced_kwh.sum() / twin.kwp, rel=0.01)


def test_only_a_change_makes_a_system_due_again(twin, owner, run_jobs):
    run_jobs()
    before = Summary.objects.get().analysed_at
    assert queue_analyses() == []
    assets.update_system(actor=owner.actor, system=twin, export_limit_kw=20)
    run_jobs()
    assert Summary.objects.get().analysed_at > before


def test_silence_past_the_delivery_interval_makes_a_system_due_every_night(twin, run_jobs):
    now, tomorrow = timezone.now(), timezone.now() + timedelta(days=1)
    assert stamps([twin.pk], now) == stamps([twin.pk], tomorrow)
    run_jobs()
    StoredSeries.objects.filter(component="inv1").update(delivery="daily")
    assert stamps([twin.pk], now) != stamps([twin.pk], tomorrow)
    evidence = Gatherer([twin.pk], now).evidence(twin)
    assert (evidence.now, evidence.delivery) == (now, {(Quantity.PRODUCTION, "inv1"): timedelta(days=1)})
    assert NIGHTLY in SCHEDULE
    enqueue(NIGHTLY)
    assert [job.result["analysed"] for job in run_jobs() if job.kind == ANALYSE] == [1]


def test_a_poisonous_system_fails_alone_and_visibly(poisoned, twin, owner):
    (job,) = analyse_now()
    assert (job.status, job.result["analysed"], job.result["failed"]) == ("done", 1, 1)
    assert job.problem_messages[0].startswith("Poisoned roof: ")
    assert dict(Summary.objects.values_list("system", "status")) == {poisoned.pk: "failed", twin.pk: "healthy"}
    assert "unexpected error" in owner.client.get(poisoned.get_absolute_url()).text
    assert [job.args["system_ids"] for job in queue_analyses()] == [[poisoned.pk]]


def test_a_batch_whose_worker_died_is_retried_one_system_at_a_time(poisoned, twin, run_jobs):
    Job.objects.all().delete()
    (batch,) = queue_analyses()
    Job.objects.filter(pk=batch.pk).update(attempts=1)
    retries = [job.args["system_ids"] for job in run_jobs() if job.kind == ANALYSE and job != batch]
    assert sorted(retries) == [[poisoned.pk], [twin.pk]]
    assert Summary.objects.get(system=twin).status == Status.HEALTHY


def test_analysing_now_sees_a_split_batch_through(poisoned, twin):
    (batch,) = queue_analyses()
    Job.objects.filter(pk=batch.pk).update(attempts=1)
    assert sorted((job.result["analysed"], job.result["failed"]) for job in analyse_now()) == [(0, 1), (1, 0)]


def test_results_go_when_the_readings_do(twin, script):
    script.run(finding(3))
    StoredSeries.objects.all().delete()
    (job,) = analyse_now()
    assert (job.problems, Summary.objects.get().status) == ([], Status.WAITING)
    assert (Finding.objects.get().state, read_performance(twin)) == ("withdrawn", None)


def test_the_command_analyses_what_is_new_or_everything(twin, capsys, monkeypatch):
    monkeypatch.setattr("pvops.cli.analyse.setup_django", lambda migrate: None)
    assert [main(["analyse"]), main(["analyse"]), main(["analyse", "--full"])] == [0, 0, 0]
    lines = ["Systems analysed: 1", f"There is nothing new to analyse in {datadir.location()}.", "Systems analysed: 1"]
    assert capsys.readouterr().out.splitlines() == lines
    Chunk.objects.update(data=b"\x01")
    assert main(["analyse", "--full"]) == 1
    assert "Twin roof" in capsys.readouterr().err
