"""What has happened to a fault, in sentences that each reader gets in their own language."""

from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone, translation

from pvops.accounts.models import User
from pvops.maintenance.models import Entry, Fault
from pvops.text import Text, Value

CONFIDENTIAL_FIELDS = ("repair_cost",)


def note(
    *, fault: Fault, text: Text, user: User | None = None, confidential: bool = True, at: datetime | None = None
) -> Entry:
    """Add a line to the timeline. A grid company sees it only if it is not `confidential`."""
    return Entry.objects.create(
        fault=fault, text=text.to_json(), user=user, confidential=confidential, at=at or timezone.now()
    )


def label_of(translatable: Any) -> Text:
    """A label from a model, kept in English so that it is translated when it is read."""
    with translation.override(None):
        return Text(str(translatable))


def moment(fault: Fault, at: datetime) -> Text:
    local = at.astimezone(fault.system.zone)
    return Text("{day} at {time}", day=local.date(), time=f"{local:%H:%M}")


def describe_change(fault: Fault, name: str, old: Any) -> Text:
    field: Any = Fault._meta.get_field(name)
    label, new = label_of(field.verbose_name), getattr(fault, name)

    if name in CONFIDENTIAL_FIELDS:  # Every installer reads the timeline. The owner finds the amounts in the history.
        return Text("Changed {field}.", field=label)

    def shown(value: Any) -> Value:
        if field.choices:
            return label_of(dict(field.choices)[value])
        if isinstance(value, timedelta):
            return Text("{hours:,.1f} hours", hours=value / timedelta(hours=1))
        if isinstance(value, float | int):
            return Text("{amount:,.1f}", amount=value)
        return moment(fault, value) if isinstance(value, datetime) else str(value)

    if new in (None, ""):
        return Text("Cleared {field}, which was {old}.", field=label, old=shown(old))
    if old in (None, ""):
        return Text("Set {field} to {new}.", field=label, new=shown(new))
    return Text("Changed {field} from {old} to {new}.", field=label, old=shown(old), new=shown(new))
