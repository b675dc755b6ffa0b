"""Everything that someone may see, as one ZIP file that is written while it is sent.

Records come from the REST API's own lists, so the export hides just what the API hides, and a new list is
included by itself. A model with no list must be named in WRITTEN_OTHERWISE or LEFT_OUT, which a test checks.
"""

import io
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, TypeAlias
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.paginator import Paginator
from django.urls import URLResolver, get_resolver
from django.utils.translation import gettext as _
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.utils.encoders import JSONEncoder

from pvops.accounts.access import Actor, actor_of
from pvops.agreements.models import Statement
from pvops.agreements.services.exports import as_pdf
from pvops.assets import history
from pvops.assets.api.history import HistoryEntrySerializer
from pvops.assets.models import System
from pvops.formats.writing import write_table
from pvops.imports.models import Upload
from pvops.maintenance.api.fault_serializers import FaultEntrySerializer
from pvops.maintenance.models import Attachment, Entry
from pvops.monitoring.models import Finding, Verdict
from pvops.readings.services.exchange import get_readings
from pvops.readings.services.store import YEAR_2200
from pvops.solar.series import Quantity
from pvops.sources.models import PriceList
from pvops.sources.services import years

Member: TypeAlias = tuple[str, Iterable[bytes]]
ROWS_AT_A_TIME = 200

WRITTEN_OTHERWISE = {
    "accounts.User": "account.json",
    "agreements.Version_systems": "within its version",
    "maintenance.Entry": "records/fault-timeline.json",
    "maintenance.Pause": "within its fault",
    "maintenance.Replacement": "within its work order",
    "maintenance.UsedPart": "within its work order",
    "readings.Chunk": "systems/ID/readings.csv",
    "sources.PriceList": "systems/ID/prices.csv, if it was uploaded",
    "sources.PriceYear": "systems/ID/prices.csv, if it was uploaded",
    "monitoring.Verdict": "records/finding-verdict.json",
}
LEFT_OUT = {
    "economics.Failure": "the installation's note that a plugin failed",
    "economics.PoolConsent": "a switch on the fleet statistics page",
    "economics.SystemYear": "computed from the records",
    "maintenance.CalendarFeed": "only the digest of a secret",
    "sources.Climate": "public weather",
    "readings.Arrival": "only says that pushed readings wait to be analysed",
    "readings.Counter": "the last meter reading, whose energy is in the readings",
    "imports.Layer": "kept to undo an upload, whose file is included",
    "sources.SourceConnection": "the installation's use of an outside service",
    "imports.RememberedShape": "a copy of an upload's mapping",
    "imports.RowProblem": "complaints about an import's rows, which were not stored",
    "sources.WeatherCell": "public weather",
    "sources.WeatherYear": "public weather",
    "monitoring.Inspected": "a copy of inspection results",
    "monitoring.PerformanceYear": "computed from the readings",
    "monitoring.Fit": "computed from the readings",
    "monitoring.RecentDays": "computed from the readings",
    "monitoring.Sky": "computed from the readings",
    "monitoring.Summary": "computed from the readings",
    "jobs.Mail": "a copy of a message, or a link that lets its holder in",
    "jobs.ScheduledRun": "the installation's own",
    "operations.Process": "the installation's own",
}


def archive(request: Request) -> Iterator[bytes]:
    outbox = _Outbox()
    with ZipFile(outbox, "w", ZIP_DEFLATED) as zipped:
        for name, pieces in _members(request):
            with zipped.open(name, "w", force_zip64=True) as member:
                for piece in pieces:
                    member.write(piece)
                    yield outbox.take()
    yield outbox.take()


def lists(request: Request) -> Iterator[tuple[str, Any]]:
    """The name and the view of each of the REST API's lists of records."""
    for route in _routes(get_resolver()):
        view: Any = getattr(route.callback, "cls", object)
        lists_records = issubclass(view, ListModelMixin) and route.name.endswith("-list")
        if lists_records and not route.pattern.regex.groups:
            made = view(action="list", request=request, args=(), kwargs={}, format_kwarg=None)
            yield route.name.removesuffix("-list"), made


def _members(request: Request) -> Iterator[Member]:
    actor = actor_of(request)
    yield "README.txt", [_readme().encode()]
    particulars = ("id", "email", "name", "language", "delivery", "is_admin", "created_at", "last_login")
    yield "account.json", [_json({name: getattr(actor.user, name) for name in particulars})]
    for name, view in lists(request):
        view.action = "retrieve"  # Where a list gives only summaries, the whole records.
        yield f"records/{name}.json", _array(_shown(view))
    entries = Entry.objects.visible_to(actor).select_related("user").iterator()
    yield "records/fault-timeline.json", _array({"fault": e.fault_id, **FaultEntrySerializer(e).data} for e in entries)
    verdicts = Verdict.objects.filter(finding__in=Finding.objects.visible_to(actor))
    yield "records/finding-verdict.json", _array(verdicts.values("finding", "dismissed", "reason", "at").iterator())
    for system in System.objects.visible_to(actor).iterator():
        yield from _of_system(actor, system)
    yield from _files(actor)


def _of_system(actor: Actor, system: System) -> Iterator[Member]:
    folder, reader = f"systems/{system.pk}", history.reader_of(actor, system.pk)
    yield f"{folder}/readings.csv", [write_table(get_readings(actor=actor, system=system), system.timezone)]
    pages = (history.entries(reader, page) for page in Paginator(history.index(reader), ROWS_AT_A_TIME))
    yield f"{folder}/history.json", _array(HistoryEntrySerializer(entry).data for page in pages for entry in page)
    if reader.sees_costs and (uploaded := PriceList.objects.filter(system=system).first()):
        prices = years.read(uploaded.years, 0, YEAR_2200, Quantity.PRICE)
        in_currency = (replace(series, currency=currency) for currency, series in prices.items())
        yield f"{folder}/prices.csv", [write_table(in_currency, system.timezone)]


def _files(actor: Actor) -> Iterator[Member]:
    for attachment in Attachment.objects.visible_to(actor).iterator():
        yield f"attachments/{attachment.pk}-{_plain(attachment.name)}", [bytes(attachment.data)]
    for statement in Statement.objects.visible_to(actor).select_related("agreement").iterator():
        yield f"statements/{statement}.pdf", [as_pdf(statement).content]
    for upload in Upload.objects.visible_to(actor).exclude(file="").iterator():
        try:
            file = upload.file.open("rb")
        except FileNotFoundError:  # Deleted since the query.
            continue
        with file:
            yield f"uploads/{upload.pk}-{_plain(upload.name)}", file.chunks()


def _plain(name: str) -> str:
    return re.sub(r"[^\w.-]+", "_", name)[-100:]


def _shown(view: Any) -> Iterator[Any]:
    rows = view.get_queryset().iterator(ROWS_AT_A_TIME)
    while some := list(islice(rows, ROWS_AT_A_TIME)):
        yield from view.get_serializer(some, many=True).data


def _routes(resolver: URLResolver) -> Iterator[Any]:
    for route in resolver.url_patterns:
        yield from _routes(route) if isinstance(route, URLResolver) else [route]


def _array(items: Iterable[object]) -> Iterator[bytes]:
    yield b"["
    for place, item in enumerate(items):
        yield (b",\n" if place else b"\n") + _json(item)
    yield b"\n]\n"


def _json(item: object) -> bytes:
    return json.dumps(item, cls=JSONEncoder, ensure_ascii=False).encode()


def _readme() -> str:
    lines = {
        "account.json": _("Your account."),
        "records/": _("Systems, faults, agreements and other records, as the REST API describes them."),
        "systems/": _("Each system's readings, history and uploaded prices. Any pvops can read the CSV files."),
        "attachments/": _("Photos and PDFs, numbered as in records/attachment.json."),
        "statements/": _("Issued statements."),
        "uploads/": _("Files as they were uploaded."),
    }
    return "".join(f"{name:<14}{meaning}\n" for name, meaning in lines.items())


class _Outbox(io.RawIOBase):
    """Holds what the archive has written until it is sent."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, piece: Any) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def take(self) -> bytes:
        taken, self._pieces = b"".join(self._pieces), []
        return taken
