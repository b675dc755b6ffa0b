"""The findings, which come from the real detectors and are never planted."""

from tqdm import tqdm

from pvops.demo.context import Demo
from pvops.jobs.services.queueing import run_waiting
from pvops.monitoring.services.analyses import analyse_now


def load(demo: Demo) -> None:
    with tqdm(desc="Analysing", unit=" systems", disable=None, leave=False) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        analyse_now(progress=progress)
    run_waiting()  # the events of loading and analysing, so that later steps and the first page see their results
