"""Starting analyses, and taking up what they suggest."""

import hashlib
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.db.models.functions import Round
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import User
from pvops.analysis.calibration import InferredArray
from pvops.assets import access
from pvops.assets import services as assets
from pvops.assets.models import Array, System
from pvops.jobs.domain import Queue
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue, run_now
from pvops.jobs.services.upkeep import sweep
from pvops.monitoring.models import Summary
from pvops.monitoring.services.cores import other_cores
from pvops.monitoring.services.gathering import stamps

ANALYSE = "monitoring.analyse"
BATCH = 25
PER_QUERY = 500


def start_analysis(*, actor: Actor, system: System) -> Job:
    """Analyse all of a system's history again, whether or not anything has changed."""
    access.require_edit(actor, system)
    return queue_batch(system_ids=[system.pk], full=True, user=actor.user)


def queue_analyses(
    *, system_ids: Iterable[int] | None = None, full: bool = False, user: User | None = None
) -> list[Job]:
    """Queue those systems, by default all, whose evidence has changed; with `full` the unchanged too."""
    wanted = None if system_ids is None else set(system_ids)
    # Neighbours share a batch, and with it their sun positions and skies.
    systems = System.objects.order_by(Round(F("latitude") * 10), "longitude", "pk")
    if wanted is not None and len(wanted) <= PER_QUERY:
        systems = systems.filter(pk__in=wanted)
    ids = [pk for pk in systems.values_list("pk", flat=True) if wanted is None or pk in wanted]
    if not full:
        ids = [pk for some in _in_groups(ids, PER_QUERY) for pk in _changed(some)]
    queue = Queue.BULK if wanted is None or len(ids) > BATCH else Queue.DEFAULT
    return [queue_batch(system_ids=batch, full=full, user=user, queue=queue) for batch in _in_groups(ids, BATCH)]


@transaction.atomic
def queue_batch(
    *, system_ids: Sequence[int], full: bool, user: User | None, queue: str = Queue.DEFAULT, resumed: bool = False
) -> Job:
    keepers = dict(System.objects.filter(pk__in=system_ids).values_list("pk", "organisation_id"))
    args = {"system_ids": list(system_ids), "full": full, "resumed": resumed}
    # A job's problems name its systems, so only an organisation that keeps them all may see it.
    organisations = set(keepers.values())
    job = enqueue(
        ANALYSE,
        args,
        user=user,
        organisation_id=organisations.pop() if user is None and len(organisations) == 1 else None,
        key=hashlib.sha256(repr((args, user and user.pk)).encode()).hexdigest(),
        queue=queue,
    )
    rows = [Summary(system_id=pk, job=job) for pk in sorted(keepers)]
    Summary.objects.bulk_create(rows, update_conflicts=True, unique_fields=["system"], update_fields=["job"])
    return job


def analyse_now(*, full: bool = False, progress: Callable[[int, int], None] | None = None) -> list[Job]:
    """Analyse on this machine's cores, helped by any workers that are running. Returns the jobs once all have ended."""
    jobs = queue_analyses(full=full)
    with other_cores(jobs):
        return _see_through(jobs, progress)


def _see_through(jobs: Sequence[Job], progress: Callable[[int, int], None] | None) -> list[Job]:
    pending, ended, passed_over = deque(jobs), list[Job](), set()
    total, done = sum(len(job.args["system_ids"]) for job in pending), 0
    while True:
        if progress:
            progress(done, total)
        if not pending:
            return ended
        job = run_now(pending.popleft())
        if not job.finished:
            pending.append(job)
            if job.pk in passed_over:
                sweep()  # The worker that holds it may have died, with no schedule running to notice.
                time.sleep(0.2)
            passed_over.add(job.pk)
        elif job.result == {}:  # It was split after a crash.
            pending.extend(job.follow_ups.filter(kind=ANALYSE))
        else:
            ended.append(job)
            done += len(job.args["system_ids"])


@transaction.atomic
def accept_inferred(*, actor: Actor, system: System, inverter: str, array: str) -> Array:
    """Put what the analysis inferred about an array on its record."""
    access.require_edit(actor, system)
    summary = Summary.objects.select_for_update().filter(system=system).first()
    offers = summary.inferred if summary else []
    offer = next((one for one in offers if (one["inverter"], one["array"]) == (inverter, array)), None)
    newest = F("removed").desc(nulls_first=True)
    unit = system.inverters.filter(name=inverter).order_by(newest).first()
    if summary is None or offer is None or unit is None:
        raise ValidationError(_("This suggestion no longer stands."))
    values = InferredArray(**offer).values
    offers.remove(offer)
    summary.save(update_fields=["inferred"])
    if record := unit.arrays.filter(name=array).order_by(newest).first():
        record = assets.update_part(actor=actor, part=record, **values)
    else:
        record = assets.add_part(actor=actor, part_type=Array, inverter=unit, name=array, **values)
    # At once rather than by the event, so that the next page can show that it is under way.
    queue_batch(system_ids=[system.pk], full=False, user=actor.user)
    return record


def _changed(system_ids: Sequence[int]) -> list[int]:
    current = stamps(system_ids, timezone.now())
    stored = dict(Summary.objects.filter(system_id__in=system_ids).values_list("system_id", "stamp"))
    return [pk for pk in system_ids if pk in current and current[pk] != stored.get(pk)]


def _in_groups(ids: Sequence[int], size: int) -> Iterator[Sequence[int]]:
    return (ids[at : at + size] for at in range(0, len(ids), size))
