"""What needs no running installation."""

import subprocess
import sys

from pvops.jobs.models import Job
from pvops.jobs.services import upkeep
from pvops.jobs.services.heartbeat import worker_name
from pvops.monitoring.services.analyses import start_analysis
from tests.servers import environment


def test_a_system_that_keeps_killing_its_worker_is_shown_as_failed(owner, system, settings):
    job = start_analysis(actor=owner.actor, system=system)
    Job.objects.filter(pk=job.pk).update(status="running", attempts=settings.JOB_MAX_ATTEMPTS, worker=worker_name(1))
    upkeep.release(1)
    summary = owner.api.get(f"/api/v1/systems/{system.pk}/performance/").json()["summary"]
    assert (summary["status"], summary["problems"]) == ("failed", ["The analysis was interrupted again and again."])


def test_a_process_starts_without_pvlib_and_scipy(tmp_path):
    code = "import django, sys; django.setup(); import pvops.urls; print({'pvlib', 'scipy'} & set(sys.modules))"
    env = environment(PVOPS_DATA_DIR=tmp_path, DJANGO_SETTINGS_MODULE="pvops.settings")
    assert subprocess.check_output([sys.executable, "-c", code], env=env, text=True) == "set()\n"
