"""Readings sent through REST and kept in chunks, against a row for each."""

import time
from datetime import UTC, datetime

from django.db import connection, models, transaction
from django.db.models import Sum
from django.test import Client

from benchmarks.speed import fleet
from pvops.accounts.services.people import create_token
from pvops.assets.models import System
from pvops.assets.validators import gs1_check_digit
from pvops.imports.models import BulkImport
from pvops.jobs.services.queueing import run_now
from pvops.readings.models import Chunk, StoredSeries


class Row(models.Model):
    series = models.IntegerField()
    start = models.DateTimeField()
    value = models.FloatField()

    class Meta:
        app_label = "benchmarks"
        constraints = [models.UniqueConstraint(fields=["series", "start"], name="row_once")]

    def __str__(self) -> str:
        return f"{self.start}: {self.value}"


def compare(systems: int, years: float) -> dict[str, float]:
    actor, organisation = fleet.installer()
    rows, lines = [], ["metering_point_id,start,production_kwh"]
    for number, run in enumerate(fleet.runs(systems, years, faults=False)):
        digits = f"7070575{number:010}"
        point, series = f"{digits}{gs1_check_digit(digits)}", run.readings[0]
        System.objects.filter(pk=fleet.add(run, 0).pk).update(metering_point_id=point)
        for start, value in zip(series.start.tolist(), series.values.tolist(), strict=True):
            rows.append((number, datetime.fromtimestamp(start, UTC), value))
            lines.append(f"{point},{rows[-1][1].isoformat()},{value}")
    secret = create_token(actor=actor, organisation=organisation, name="Benchmark")[1]
    client = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {secret}"})
    client.get("/api/v1/imports/")  # Loads the views.
    body = "\n".join(lines).encode()
    with connection.schema_editor() as editor:
        editor.create_model(Row)

    started = time.perf_counter()
    response = client.post("/api/v1/imports/readings/", body, content_type="text/csv")
    run_now(BulkImport.objects.get(pk=response.json()["id"]).job)
    between = time.perf_counter()
    with transaction.atomic():
        Row.objects.bulk_create(Row(series=series, start=start, value=value) for series, start, value in rows)
    ended = time.perf_counter()

    if (stored := Chunk.objects.aggregate(stored=Sum("readings"))["stored"]) != len(rows):
        raise RuntimeError(f"{stored} of {len(rows)} readings were stored.")
    return {
        "readings": len(rows),
        "product": between - started,
        "baseline": ended - between,
        "product_bytes": (_bytes(Chunk) + _bytes(StoredSeries)) / len(rows),
        "baseline_bytes": _bytes(Row) / len(rows),
    }


def _bytes(model: type[models.Model]) -> int:
    """The pages of its table and indexes."""
    with connection.cursor() as cursor:
        names = "SELECT name FROM sqlite_master WHERE tbl_name = %s"
        cursor.execute(f"SELECT sum(pgsize) FROM dbstat WHERE name IN ({names})", [model._meta.db_table])
        return cursor.fetchone()[0]
