from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.access import require_edit, sees_costs, writing_for
from pvops.maintenance.models import Attachment, Fault
from pvops.maintenance.models.attachments import RECORD_TYPES
from pvops.maintenance.services.files import Prepared, prepare_all
from pvops.maintenance.services.timeline import note
from pvops.text import Text

MOST_ON_A_RECORD = 100


def attach(*, actor: Actor | None, record: Any, files: "Sequence[Prepared | File[Any]]") -> list[Attachment]:
    """Add photos or PDFs to a fault, work order or inspection: anything in `RECORD_TYPES` that has a `system`."""
    if record._meta.model_name not in RECORD_TYPES:
        raise TypeError(f"{record._meta.model_name} is not in RECORD_TYPES")
    if not files:
        return []
    if actor:
        require_edit(actor, record.system)
        if not sees_costs(actor, record.system):
            raise PermissionDenied(_("Only the owner and the installer may add files."))
    prepared = prepare_all(files)
    user = actor.user if actor else None
    place = {"system": record.system, "record_type": record._meta.model_name, "record_id": record.pk}
    by = {"added_by": user, "organisation_id": writing_for(actor, record.system) if actor else None}
    with transaction.atomic():
        if Attachment.objects.of(record).count() + len(prepared) > MOST_ON_A_RECORD:
            raise ValidationError(_("There is room for %(most)s files.") % {"most": MOST_ON_A_RECORD})
        if isinstance(record, Fault):
            note(fault=record, text=Text("Added {names}.", names=", ".join(one.name for one in prepared)), user=user)
        return [Attachment.objects.create(**by, **place, **asdict(one)) for one in prepared]


def require_remove(actor: Actor, attachment: Attachment) -> None:
    require_edit(actor, attachment.system)
    if not Attachment.objects.removable_by(actor).filter(pk=attachment.pk).exists():
        raise PermissionDenied(_("Only the organisation that added a file may remove it."))


@transaction.atomic
def remove(*, actor: Actor, attachment: Attachment) -> None:
    require_remove(actor, attachment)
    if attachment.record_type == "fault":
        fault = Fault.objects.get(pk=attachment.record_id)
        note(fault=fault, text=Text("Removed {name}.", name=attachment.name), user=actor.user)
    attachment.delete()
