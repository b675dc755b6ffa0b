"""The fleet as streamed CSV files that import to the same result."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np
from django.http import StreamingHttpResponse

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.services.register.areas import kept_by, register_rows
from pvops.formats.entries import KEYS
from pvops.formats.tables.table import spell
from pvops.imports.models import BulkImport
from pvops.readings.models import StoredSeries
from pvops.readings.services import exchange, store
from pvops.solar.series import Ints
from pvops.web.downloads import csv_line, csv_stream

SYSTEMS_AT_ONCE = 50


def register_csv(*, actor: Actor, organisation: Organisation) -> StreamingHttpResponse:
    return csv_stream("register.csv", map(csv_line, register_rows(actor=actor, organisation=organisation)))


def report_csv(record: BulkImport) -> StreamingHttpResponse:
    fields = ("row", "severity", "key", "column", "message")
    lines = [csv_line([getattr(problem, name) for name in fields]) for problem in record.problems.iterator()]
    return csv_stream(f"import-{record.pk}-problems.csv", [csv_line(fields), *lines])


def readings_csv(
    *,
    actor: Actor,
    organisation: Organisation,
    quantity: str | None = None,
    component: str | None = None,
    first: datetime | None = None,
    last: datetime | None = None,
) -> StreamingHttpResponse:
    chosen = {name: value for name, value in (("quantity", quantity), ("component", component)) if value}
    records = StoredSeries.objects.visible_to(actor).filter(**chosen)
    systems = kept_by(actor, organisation).filter(pk__in=records.values("system_id")).order_by("pk")

    def lines() -> Iterator[str]:
        yield csv_line([*KEYS, "quantity", "component", "unit", "start", "end", "value"])
        after = 0
        while batch := list(systems.filter(pk__gt=after)[:SYSTEMS_AT_ONCE]):
            found, after = store.read_records(records.filter(system__in=batch), first=first, last=last), batch[-1].pk
            for system in batch:
                some = found.get(system.pk, [])
                if system.handed_over_at:
                    some = exchange.get_readings(actor=actor, system=system, first=first, last=last, **chosen)
                keys = [getattr(system, name) for name in KEYS]
                keys = [*keys[:2], "", ""] if any(keys[:2]) else keys
                for each in some:
                    lead = csv_line([*keys, each.quantity.value, each.component, each.quantity.unit]).rstrip()
                    rows = zip(_stamps(each.start), _stamps(each.end), each.values.tolist(), strict=True)
                    yield "".join(f"{lead},{start},{end},{spell(value)}\r\n" for start, end, value in rows)

    return csv_stream("readings.csv", lines())


def _stamps(seconds: Ints) -> list[str]:
    return np.datetime_as_string(seconds.astype("M8[s]"), timezone="UTC").tolist()
