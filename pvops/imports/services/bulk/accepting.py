"""Accepting a file. Once that has returned, a crash does not lose it."""

import hashlib
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import IntegrityError, transaction
from django.utils.timezone import now
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.services.register.areas import usual_timezone
from pvops.formats.zones import zone_name
from pvops.imports.models import BulkImport, RowProblem
from pvops.imports.services.files import check_size, keep
from pvops.jobs.services.queueing import enqueue

IMPORT_JOB = "metering.bulk_import"
KEEP_FILES = timedelta(days=7)
KEEP_REPORTS = timedelta(days=90)


class KeyReused(Exception):
    """The idempotency key has been used for another request."""


def accept(
    *,
    actor: Actor,
    organisation: Organisation,
    kind: str,
    file: File,
    mode: str = BulkImport.Mode.ALL_OR_NOTHING,
    dry_run: bool = False,
    timezone: str = "",
    quantity: str = "",
    idempotency_key: str = "",
) -> BulkImport:
    """Keep the file and queue its import. With a key that was used before, return that import instead."""
    actor.require_writer(organisation.pk)
    check_size(file.size)
    digest = hashlib.sha256(f"{kind} {mode} {dry_run} {timezone} {quantity}\n".encode())
    for block in file.chunks():
        digest.update(block)
    record = BulkImport(
        organisation=organisation,
        user=actor.user,
        kind=kind,
        name=(file.name or "")[-255:],
        mode=mode,
        dry_run=dry_run,
        timezone=zone_name(timezone) if timezone else usual_timezone(organisation),
        quantity=quantity,
        idempotency_key=idempotency_key,
        fingerprint=digest.hexdigest(),
    )
    record.full_clean(validate_constraints=False)
    if earlier := _earlier(record):
        return earlier
    try:
        keep(record.file, file)
        with transaction.atomic():
            record.save()
            record.job = enqueue(IMPORT_JOB, {"import": record.pk}, user=actor.user, organisation_id=organisation.pk)
            record.save(update_fields=["job"])
    except Exception as error:
        record.file.delete(save=False)
        if isinstance(error, IntegrityError) and (earlier := _earlier(record)):
            return earlier
        raise
    return record


def store_valid_rows(*, actor: Actor, record: BulkImport) -> BulkImport:
    """Import the file of a dry run, or of a refused or partial import, without sending it again."""
    actor.require_writer(record.organisation_id)
    if not record.can_be_stored:
        raise ValidationError(_("This file cannot be imported from here. Send it again."))
    with record.file.open("rb") as kept:
        return accept(
            actor=actor,
            organisation=record.organisation,
            kind=record.kind,
            file=File(kept.file, record.name),
            mode=BulkImport.Mode.VALID_ROWS,
            timezone=record.timezone,
            quantity=record.quantity,
            idempotency_key=f"pvops:valid-rows-of-{record.pk}",
        )


def tidy() -> int:
    """Delete old files, which hold personal data, and older reports. Returns how many files."""
    old = list(BulkImport.objects.filter(created_at__lt=now() - KEEP_FILES).exclude(file="").select_related("job"))
    ended = [record for record in old if record.outcome != BulkImport.Status.WAITING]
    for record in ended:
        record.file.delete()
    RowProblem.objects.filter(bulk_import__created_at__lt=now() - KEEP_REPORTS).delete()
    return len(ended)


def _earlier(record: BulkImport) -> BulkImport | None:
    same_key = BulkImport.objects.filter(organisation=record.organisation, idempotency_key=record.idempotency_key)
    earlier = same_key.first() if record.idempotency_key else None
    if earlier and earlier.fingerprint != record.fingerprint:
        raise KeyReused
    return earlier
