import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.servers import PVOPS, environment

COUNT = "from pvops.monitoring.models import Finding; print(Finding.objects.count())"
FORGET = "from pvops.monitoring.models import Finding; Finding.objects.all().delete()"
# Each process queues a job that no other shares, so all three really analyse the same systems.
ANALYSE = """
from pvops.assets.models import System
from pvops.jobs.services.queueing import enqueue, run_now
ids = list(System.objects.values_list("pk", flat=True))
job = run_now(enqueue("monitoring.analyse", {"system_ids": ids * 3, "full": True}))
print(job.status, job.result["failed"])
"""


@pytest.mark.slow
def test_simultaneous_analyses_double_no_finding(tmp_path, set_up):
    def pvops(*arguments):
        env = environment(PVOPS_DATA_DIR=tmp_path / "data", **set_up)
        done = subprocess.run([*PVOPS, *arguments], env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def shell(code):
        return pvops("shell", "--no-imports", "-c", code)

    pvops("demo", "--systems", "3", "--years", "1", "--no-serve")
    alone = int(shell(f"{COUNT}; {FORGET}"))
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(shell, [ANALYSE] * 3)) == ["done 0"] * 3
    assert int(shell(COUNT)) == alone > 0
