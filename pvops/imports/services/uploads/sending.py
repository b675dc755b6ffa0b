"""What a sender can do with a file. The reading itself is done in the background, by `importing`."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.access import require_edit
from pvops.assets.models import System
from pvops.formats.contents import parse_mapping
from pvops.formats.limits import MB
from pvops.formats.zones import get_zone
from pvops.imports.models import RememberedShape, Upload
from pvops.imports.services.files import check_size, keep
from pvops.imports.services.uploads import layers
from pvops.imports.services.uploads.inverters import ADD, SKIP
from pvops.jobs.domain import Queue
from pvops.jobs.services.queueing import enqueue
from pvops.readings.services import exchange
from pvops.text import InputError

IMPORT_JOB = "metering.read_uploads"
BULK_BYTES = 20 * MB


def accept(
    *,
    actor: Actor,
    system: System,
    files: Sequence[UploadedFile],
    review: str = Upload.Review.IF_DOUBTFUL,
    **answers: Any,
) -> list[Upload]:
    """Keep the files and queue one job that reads them in order. Once this returns, a crash loses none of them."""
    require_edit(actor, system)
    check_size(sum(file.size or 0 for file in files))
    sender_id = exchange.sender_of(actor, system)
    common = {"system": system, "user": actor.user, "sender_id": sender_id, "review": review}
    uploads = [Upload(name=file.name or "", size=file.size or 0, **common) for file in files]
    try:
        for upload, file in zip(uploads, files, strict=True):
            _answer(upload, **answers)
            keep(upload.file, file)
        with transaction.atomic():
            _queue(actor, uploads)
            for upload in uploads:
                upload.batch = upload.job_id or upload.batch
            return Upload.objects.bulk_create(uploads)
    except Exception:
        for upload in uploads:
            upload.file.delete(save=False)
        raise


@transaction.atomic
def correct(*, actor: Actor, upload: Upload, **answers: Any) -> Upload:
    """Read the file again with these answers, for a new preview. Nothing is stored."""
    upload = _take(actor, upload)
    if upload.outcome in (Upload.Status.WAITING, Upload.Status.STORED):
        raise InputError("{name} is stored or being read. Undo it or wait, and then correct it.", name=upload.name)
    _answer(upload, **answers)
    upload.review, upload.accepted_doubts = Upload.Review.ALWAYS, []
    _queue(actor, [upload])
    upload.save()
    return upload


@transaction.atomic
def confirm(*, actor: Actor, uploads: Sequence[Upload], despite_doubts: bool = False) -> list[Upload]:
    """Store files as they were previewed. Others of their shape that were sent with them follow, unless doubtful."""
    uploads = [_take(actor, upload) for upload in uploads]
    for upload in uploads:
        if upload.status != Upload.Status.REVIEW:
            raise InputError("{name} is not waiting to be confirmed.", name=upload.name)
        if not upload.can_be_confirmed:
            raise InputError("Answer the questions about {name} first.", name=upload.name)
        if upload.doubts and not despite_doubts:
            raise ValidationError({"despite_doubts": _("Correct how the file is read, or confirm that it is right.")})
        upload.review, upload.accepted_doubts = Upload.Review.IF_DOUBTFUL, [doubt["key"] for doubt in upload.doubts]
    untouched = Upload.objects.filter(status=Upload.Status.REVIEW, review=Upload.Review.IF_NEW).select_for_update()
    alike = untouched.filter(batch__in=[u.batch for u in uploads], shape__in=[u.shape for u in uploads])
    followers = list(alike.exclude(pk__in=[upload.pk for upload in uploads]))
    for follower in followers:
        follower.mapping = None
    _queue(actor, [*uploads, *followers])
    for upload in (*uploads, *followers):
        upload.save()
    return uploads


@transaction.atomic
def discard(*, actor: Actor, upload: Upload) -> None:
    upload = _take(actor, upload)
    if upload.outcome in (Upload.Status.WAITING, Upload.Status.STORED):
        raise InputError("{name} is stored or being read, so it cannot be discarded.", name=upload.name)
    upload.delete()


@transaction.atomic
def undo(*, actor: Actor, upload: Upload) -> Upload:
    """Take a file's readings out and put back what they replaced. What has come in since stays as it is."""
    upload = _take(actor, upload)
    if upload.status != Upload.Status.STORED:
        raise InputError("{name} is not stored, so there is nothing to undo.", name=upload.name)
    upload.notes = [note.to_json() for note in layers.lift(upload, actor.user)]
    upload.status = Upload.Status.UNDONE
    upload.save()
    # It may have been undone for being misread, so the next file of its shape is shown first.
    RememberedShape.objects.filter(system=upload.system_id, shape=upload.shape).delete()
    return upload


def _take(actor: Actor, upload: Upload) -> Upload:
    require_edit(actor, upload.system)
    current = Upload.objects.select_for_update().filter(pk=upload.pk).first()
    if current is None:
        raise InputError("{name} has been discarded.", name=upload.name)
    return current


def _answer(
    upload: Upload,
    mapping: Mapping[str, Any] | None = None,
    inverters: Mapping[str, str] | None = None,
    overlap: str | None = None,
) -> None:
    if mapping is not None:
        whole_file, _columns = parse_mapping(mapping)
        if "timezone" in whole_file:
            get_zone(whole_file["timezone"])
        upload.mapping = dict(mapping)
    if inverters is not None:
        if unknown := set(inverters.values()) - {ADD, SKIP, *upload.system.inverters.values_list("name", flat=True)}:
            message = _("The system has no inverter named “%(name)s”.") % {"name": min(unknown)}
            raise ValidationError({"inverters": message})
        upload.inverters = dict(inverters)
    if overlap is not None:
        upload.overlap = overlap


def _queue(actor: Actor, uploads: list[Upload]) -> None:
    queue = Queue.BULK if sum(upload.size for upload in uploads) > BULK_BYTES else Queue.DEFAULT
    job = enqueue(
        IMPORT_JOB, user=actor.user, organisation_id=exchange.sender_of(actor, uploads[0].system), queue=queue
    )
    for upload in uploads:
        upload.job, upload.status, upload.error = job, Upload.Status.WAITING, None


@receiver(post_delete, sender=Upload)
def _delete_file(instance: Upload, **signal: object) -> None:
    transaction.on_commit(partial(instance.file.delete, save=False))
