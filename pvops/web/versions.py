"""How two people editing one record are kept from overwriting each other. Forms and REST share it."""

from django.db.models import Model
from django.utils.crypto import salted_hmac


def version_of(record: Model) -> str:
    """Changes whenever a field of the record, as read from the database, does."""
    values = [field.value_to_string(record) for field in record._meta.concrete_fields]
    for many in record._meta.many_to_many:
        values.append(repr(sorted(getattr(record, many.name).values_list("pk", flat=True))))
    # Keyed, so that a field which the reader may not see cannot be guessed from it.
    return salted_hmac("pvops.web.versions", repr(values), algorithm="sha256").hexdigest()[:24]


def stored_version(record: Model, *, lock: bool = False) -> str | None:
    """The version in the database now, if it is still there. With `lock` it stays so until the transaction ends."""
    rows = type(record)._base_manager.filter(pk=record.pk)
    stored = (rows.select_for_update() if lock else rows).first()
    return version_of(stored) if stored else None
