"""Accepting files, and reading them into the store in the background."""

import logging
import os
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.db import InterfaceError, OperationalError, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver

from pvops.accounts.access import Actor
from pvops.assets.access import require_edit
from pvops.assets.models import System
from pvops.formats import FileContents, read_file
from pvops.jobs.models import Job
from pvops.jobs.registry import Queue
from pvops.jobs.services import enqueue, report_progress
from pvops.metering import services, store
from pvops.metering.models import Upload
from pvops.text import InputError, Text

logger = logging.getLogger(__name__)

IMPORT_JOB = "metering.import"
MB = 1_000_000
MAX_BYTES = 200 * MB
BULK_BYTES = 20 * MB


def accept(*, actor: Actor, system: System, files: Sequence[UploadedFile]) -> list[Upload]:
    """Keep the files and queue one job that stores them in order. Once this returns, a crash loses none of them."""
    require_edit(actor, system)
    size = sum(file.size or 0 for file in files)
    if size > MAX_BYTES:
        raise InputError("Send at most {most} MB at a time. Split the file, or compress it.", most=MAX_BYTES // MB)
    sender_id = services.sender_of(actor, system)
    uploads = [
        Upload(system=system, name=file.name or "", size=file.size or 0, user=actor.user, sender_id=sender_id)
        for file in files
    ]
    try:
        for upload, file in zip(uploads, files, strict=True):
            upload.file.save("upload", file, save=False)
            with upload.file.storage.open(upload.file.name, "rb+") as kept:
                os.fsync(kept.fileno())
        with transaction.atomic():
            queue = Queue.BULK if size > BULK_BYTES else Queue.DEFAULT
            job = enqueue(IMPORT_JOB, user=actor.user, organisation_id=sender_id, queue=queue)
            for upload in uploads:
                upload.job = job
            return Upload.objects.bulk_create(uploads)
    except Exception:
        for upload in uploads:
            upload.file.delete(save=False)
        raise


def import_files(job: Job) -> dict[str, int]:
    """Store each of the job's files whole or not at all. Run again, it goes on with those that still wait."""
    uploads = list(job.uploads.order_by("pk").select_related("system", "user"))
    done, total = 0, 2 * sum(upload.size for upload in uploads)  # Each byte is read, then stored.
    for upload in uploads:
        report_progress(job, done, total)
        if upload.status == Upload.Status.WAITING:
            try:
                with upload.file.open("rb") as file:
                    names = sorted({inverter.name for inverter in upload.system.inverters.all()})
                    contents = read_file(file.read(), upload.name, timezone=upload.system.timezone, inverters=names)
                report_progress(job, done + upload.size, total)
                _store(upload, contents)
            except InputError as error:
                _refuse(upload, error.text)
            except (OperationalError, InterfaceError):
                raise  # The database's trouble, so the job is tried again.
            except Exception as error:
                logger.exception("Upload %s failed", upload.pk)
                cause = type(error).__name__
                _refuse(
                    upload, Text("This stopped on an unexpected error ({cause}). The log has details.", cause=cause)
                )
        done += 2 * upload.size
    report_progress(job, done, total)

    stored = job.uploads.filter(status=Upload.Status.STORED).count()
    if uploads and not stored:
        raise InputError("Nothing was stored.")
    return {"stored": stored, "failed": len(uploads) - stored}


@transaction.atomic
def _store(upload: Upload, contents: FileContents) -> None:
    # Claimed in the same transaction as the readings, so that a second run cannot put them over later corrections.
    if not Upload.objects.filter(pk=upload.pk, status=Upload.Status.WAITING).update(status=Upload.Status.STORED):
        return
    series = services.checked(upload.system, filter(len, contents.series))
    if not series:
        raise InputError("{name} holds no readings.", name=upload.name)
    result = store.write(upload.system, series, user=upload.user, sender_id=upload.sender_id)
    Upload.objects.filter(pk=upload.pk).update(
        added=result.added,
        changed=result.changed,
        unchanged=result.unchanged,
        first=datetime.fromtimestamp(min(int(each.start[0]) for each in series), UTC),
        last=datetime.fromtimestamp(max(int(each.end[-1]) for each in series), UTC),
        notes=[note.to_json() for note in [*contents.notes, *_notes_on(result)]],
    )


def _notes_on(result: store.WriteResult) -> list[Text]:
    reshaped = 0
    for change in result.changes:
        old, new = change.replaced, change.written
        reshaped += int((~(np.isin(old.start, new.start) & np.isin(old.end, new.end))).sum())
    return [Text("Stored readings of another length that were replaced: {n:,}.", n=reshaped)] if reshaped else []


def _refuse(upload: Upload, error: Text) -> None:
    waiting = Upload.objects.filter(pk=upload.pk, status=Upload.Status.WAITING)
    waiting.update(status=Upload.Status.FAILED, error=error.to_json())


@receiver(post_delete, sender=Upload)
def _delete_file(instance: Upload, **signal: object) -> None:
    transaction.on_commit(partial(instance.file.delete, save=False))
