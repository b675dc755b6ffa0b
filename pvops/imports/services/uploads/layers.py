"""Undoing an upload. Each is a layer on its series, and any layer can be pulled out from under the later ones."""

from collections.abc import Sequence
from datetime import UTC, datetime

from pvops.accounts.models import User
from pvops.assets.models import System
from pvops.imports.models import Layer, Upload
from pvops.readings.domain import codec
from pvops.readings.events import ReadingsStored, readings_stored
from pvops.readings.models import StoredSeries
from pvops.readings.services import chunks, overlaps, store
from pvops.readings.services.chunks import identical, overlapping
from pvops.solar.series import Quantity, Series
from pvops.text import Text


def lay(upload: Upload, series: Sequence[Series]) -> store.WriteResult:
    """Store the readings, and keep what is needed to take them out again. The caller holds a transaction."""
    _lock(upload)
    under = [overlaps.stored_under(upload.system, each) for each in series]
    result = store.write(upload.system, series, user=upload.user, sender_id=upload.sender_id)
    Layer.objects.bulk_create(
        Layer(upload=upload, quantity=new.quantity, component=new.component or "", given=_pack(new), under=_pack(old))
        for new, old in zip(series, under, strict=True)
    )
    return result


def lift(upload: Upload, user: User | None) -> list[Text]:
    """Undo `lay`, and say what was done. The caller holds a transaction."""
    _lock(upload)
    removed = restored = left = 0
    for layer in upload.layers.all():
        given, under = _unpack(layer, layer.given), _unpack(layer, layer.under)
        written, replaced = given[~identical(given, under)], under[~identical(under, given)]
        counts = _rewrite(upload.system, *_hand_on(layer, written, replaced))
        removed, restored, left = removed + counts[0], restored + counts[1], left + len(written) - counts[0]
    upload.layers.all().delete()
    if removed or restored:
        user_id = user.pk if user else None
        readings_stored.send(ReadingsStored([upload.system_id], datetime.fromtimestamp(0, UTC), user_id))
    notes = [Text("Readings taken out: {out:,}. Earlier readings put back: {back:,}.", out=removed, back=restored)]
    if left:
        notes.append(Text("Readings that have been sent again or replaced since, and stay so: {count:,}.", count=left))
    return notes


def _hand_on(layer: Layer, written: Series, replaced: Series) -> tuple[Series, Series]:
    """Where a later upload lies on this one, it now lies on what this one replaced. Returns what none covers."""
    same_series = {"upload__system": layer.upload.system_id, "quantity": layer.quantity, "component": layer.component}
    for later in Layer.objects.filter(pk__gt=layer.pk, **same_series).iterator(chunk_size=10):
        given, under = _unpack(later, later.given), _unpack(later, later.under)
        covered, hidden = identical(written, under), overlapping(replaced, given)
        if covered.any() or hidden.any():
            later.under = _pack(replaced[hidden].overlaid(under[~identical(under, written)]))
            later.save(update_fields=["under"])
            written, replaced = written[~covered], replaced[~hidden]
    return written, replaced


def _rewrite(system: System, written: Series, replaced: Series) -> tuple[int, int]:
    key = {"system": system, "quantity": written.quantity, "component": written.component or ""}
    records = StoredSeries.objects.filter(**key)
    [current] = store.read_records(records).get(system.pk, [written[:0]])
    kept = current[~identical(current, written)]
    back = replaced[~overlapping(replaced, kept)]
    if len(kept) < len(current) or len(back):
        epoch = datetime.fromtimestamp(0, UTC)
        record, _ = StoredSeries.objects.get_or_create(**key, defaults={"first": epoch, "last": epoch})
        chunks.rewrite(record, kept.overlaid(back))
    return len(current) - len(kept), len(back)


def _lock(upload: Upload) -> None:
    list(System.objects.filter(pk=upload.system_id).select_for_update(no_key=True).values_list("pk"))


def _pack(series: Series) -> bytes:
    return codec.encode(series) if len(series) else b""


def _unpack(layer: Layer, data: bytes | memoryview) -> Series:
    return chunks.join(Quantity(layer.quantity), layer.component or None, [data] if len(data) else [])
