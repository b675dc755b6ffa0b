"""The demo's fleet, which has far more faults and kinds of meter, through some nights in a row."""

from collections import Counter
from datetime import timedelta

from benchmarks.speed import night
from benchmarks.speed.fleet import NEW_DAY
from pvops.demo import accounts, analysis, faults, sources, systems, tariffs
from pvops.demo.context import Demo
from pvops.demo.plan import Plan
from pvops.jobs.models import Job
from pvops.readings.models import StoredSeries
from pvops.readings.services import chunks, store
from pvops.solar.series import DAY


def nights(count: int) -> dict[str, float]:
    """The sums of `night.run`, and the number of system-nights."""
    demo = Demo(plan=Plan(today=NEW_DAY + timedelta(1)), **accounts.parties())
    for step in (systems, sources, tariffs):
        step.load(demo)
    readings = store.read_records(StoredSeries.objects.all())
    first = max(int(one.end[-1]) for some in readings.values() for one in some) - count * DAY
    for record in StoredSeries.objects.all():
        (kept,) = store.read_records(StoredSeries.objects.filter(pk=record.pk), last=first)[record.system_id]
        chunks.rewrite(record, kept)
    Job.objects.all().delete()
    analysis.load(demo)
    faults.load(demo)
    total = Counter[str]()
    for start in range(first, first + count * DAY, DAY):
        written = store.write_many({pk: [one.between(start, start + DAY) for one in readings[pk]] for pk in readings})
        Job.objects.all().delete()
        total.update(night.run(1, systems=len({change.record.system_id for change in written.changes})))
    return dict(total)
