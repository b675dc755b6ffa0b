"""The background job: read each file, and either store it or leave it for its sender to look at."""

import logging
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet

from pvops.accounts.access import Actor
from pvops.assets.models import Inverter, System
from pvops.assets.services import add_part
from pvops.formats.progress import Progress
from pvops.imports.models import RememberedShape, Upload
from pvops.imports.services.uploads import inverters, layers, preview, reading
from pvops.imports.services.uploads.planning import Plan, make_plan
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import report_progress
from pvops.readings.services import exchange
from pvops.text import InputError, Text

logger = logging.getLogger(__name__)

READING_SHARE = 0.8  # of a file's progress; the rest is checking and storing
USUAL_CORRECTIONS = 0.1  # A file that replaces a larger share than this may be another inverter's.


def import_files(job: Job) -> dict[str, int]:
    """Store each of the job's files whole or not at all. Run again, it goes on with those that still wait."""
    # Those that were confirmed come first, so that the rest can be read as they were.
    uploads = sorted(job.uploads.select_related("user"), key=lambda u: (u.review == Upload.Review.IF_NEW, u.pk))
    done, total = 0, sum(upload.size for upload in uploads)
    for upload in uploads:
        report_progress(job, done, total)
        if upload.status == Upload.Status.WAITING:
            _attempt(job, upload, _progress(job, done, upload.size, total))
        done += upload.size
    report_progress(job, done, total)

    statuses = list(job.uploads.values_list("status", flat=True))
    if statuses and set(statuses) == {Upload.Status.FAILED}:
        raise InputError("Nothing was stored.")
    return {status: statuses.count(status) for status in ("stored", "review", "failed")}


def _progress(job: Job, before: int, size: int, total: int) -> Progress:
    def report(share: float) -> None:
        done = before + int(size * share * READING_SHARE)
        if done > job.done + total / 100:
            report_progress(job, done, total)

    return report


def _attempt(job: Job, upload: Upload, progress: Progress) -> None:
    try:
        _import(job, upload, progress)
    except InputError as error:
        _refuse(upload, error.text)
    except (ValidationError, PermissionDenied) as error:
        _refuse(upload, Text("{message}", message=" ".join(getattr(error, "messages", [str(error)]))))
    except (OperationalError, InterfaceError):
        raise  # The database's trouble, so the job is tried again.
    except Exception as error:
        logger.exception("Upload %s failed", upload.pk)
        cause = type(error).__name__
        _refuse(upload, Text("This stopped on an unexpected error ({cause}). The log has details.", cause=cause))


def _import(job: Job, upload: Upload, progress: Progress) -> None:
    upload.system = System.objects.with_equipment().get(pk=upload.system_id)
    remembered = list(RememberedShape.objects.filter(system=upload.system))
    as_before = upload.mapping is None
    plan = make_plan(upload, reading.read(upload, remembered, progress), remembered)
    if as_before and upload.mapping:
        plan.notes.insert(0, Text("It was read with the answers given for an earlier file of the same shape."))
    found: dict[str, Any] = {
        "mapping": upload.mapping,
        "shape": upload.shape,
        "preview": preview.describe(plan, upload.system.zone),
        "notes": [note.to_json() for note in plan.notes],
        "first": min((_time(each.start[0]) for each in plan.series), default=None),
        "last": max((_time(each.end[-1]) for each in plan.series), default=None),
    }
    if _needs_review(upload, plan, any(each.shape == upload.shape for each in remembered)):
        _waiting(upload).update(status=Upload.Status.REVIEW, **found)
        return
    with transaction.atomic():
        # Claimed in the same transaction as the readings, so that a second run cannot put them over later corrections.
        if _waiting(upload).update(status=Upload.Status.STORED, **found):
            _store(job, upload, plan)


def _needs_review(upload: Upload, plan: Plan, known_shape: bool) -> bool:
    if plan.questions or any(key not in upload.accepted_doubts for key, _ in plan.doubts):
        return True
    if upload.review == Upload.Review.IF_NEW:
        return not known_shape or plan.replaces > USUAL_CORRECTIONS * sum(map(len, plan.series))
    return upload.review == Upload.Review.ALWAYS


def _store(job: Job, upload: Upload, plan: Plan) -> None:
    for written, name in plan.names.items():
        if name == inverters.ADD and job.user:
            add_part(actor=Actor.for_user(job.user), part_type=Inverter, system=upload.system, name=written)
    upload.system.refresh_from_db()
    result = layers.lay(upload, exchange.checked(upload.system, plan.series))
    Upload.objects.filter(pk=upload.pk).update(added=result.added, changed=result.changed, unchanged=result.unchanged)
    reading.remember(upload, plan.names)


def _refuse(upload: Upload, error: Text) -> None:
    # After a correction that does not work, the sender gets the earlier preview back and can try another.
    status = Upload.Status.REVIEW if upload.preview else Upload.Status.FAILED
    _waiting(upload).update(status=status, error=error.to_json())


def _waiting(upload: Upload) -> QuerySet[Upload]:
    return Upload.objects.filter(pk=upload.pk, job=upload.job_id, status=Upload.Status.WAITING)


def _time(seconds: int) -> datetime:
    return datetime.fromtimestamp(int(seconds), UTC)
