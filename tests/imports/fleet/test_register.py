import gzip
import json
from datetime import date, timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pvops.assets import services as assets
from pvops.assets.models import Array, Grant, Inverter, System
from pvops.assets.services.register import upsert
from pvops.formats import limits
from pvops.formats.register import read_register
from pvops.imports.models import BulkImport
from pvops.imports.services.bulk import accepting
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import run_next
from tests.imports.fleet.conftest import A, B, C, counts, point, post, said, send

REGISTER = f"""Plusskunder per 1. januar

Målepunkt-ID;Kunde;Adresse;Postnr;Kommunenr;Breddegrad;Lengdegrad;Installert effekt (kW);Idriftsatt;Trafo
{A};Låven;Åsveien 1;150;301;59,913;10,752;9,6;13.05.2021;T1
{B};=Sør;Åsveien 2;1430;Ås;;;0;;T2
Sum;;;;;;;9,6;;
"""
FAULTY = f"""metering_point_id;latitude;longitude;tilt
{A};;;
7,07E+17;;;
{A[:-1]}0;;;
{B};59.9;;
{B};10.7;59.9;
{B};;;120
{A};;;30
{C};;;;stray
"""


def test_a_register_becomes_systems_with_equipment_access_and_history(grid):
    state = send(grid, "register", REGISTER)
    assert counts(state) == ("stored", 2, 0, 0, 0)
    assert "Trafo" in state["notes"][0]
    assert "No system has the size" in said(state)[5]
    barn, south = System.objects.visible_to(grid.actor).order_by("pk")
    assert (barn.name, barn.postcode, barn.municipality, barn.latitude) == ("Låven", "0150", "0301", 59.913)
    assert (barn.kwp, barn.commissioned, barn.timezone) == (9.6, date(2021, 5, 13), "Europe/Oslo")
    assert south.needs_location
    assert south.kwp is None
    assert list(Array.objects.values_list("kwp", "tilt", "inputs")) == [(9.6, None, []), (None, None, [])]
    for model in System, Grant, Inverter, Array:
        assert list(model.history.values_list("history_type", "history_user")) == [("+", grid.user.pk)] * 2
    assert grid.client.get(barn.get_absolute_url()).status_code == 200


def test_sending_it_again_changes_nothing_and_an_empty_cell_erases_nothing(grid):
    send(grid, "register", REGISTER)
    before = list(System.objects.values())
    assert counts(send(grid, "register", REGISTER)) == ("stored", 0, 0, 2, 0)
    assert (list(System.objects.values()), System.history.count()) == (before, 2)
    rows = [{"metering_point_id": int(A), "name": None, "kwp": 12.125}, {"metering_point_id": B, "name": "South"}]
    assert counts(send(grid, "register", json.dumps({"systems": rows}))) == ("stored", 0, 2, 0, 0)
    assert list(System.objects.values_list("name", "kwp")) == [("Låven", 12.125), ("South", None)]
    assert (Array.history.latest().kwp, System.history.latest().name) == (12.125, "South")


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "utf-8-sig"])
def test_the_list_reads_the_same_however_it_was_saved(encoding):
    saved = gzip.compress(REGISTER.replace(";", "\t").replace("\n", "\r\n\r\n").encode(encoding))
    ours, theirs = (read_register(data, "list")[0] for data in (REGISTER.encode(), saved))
    assert [entry.values for entry in theirs] == [entry.values for entry in ours]


@pytest.mark.parametrize(
    "table",
    [
        "Kundennummer;Name;Straße;Leistung (Wp);Ausrichtung\nK1;Hof;Weg 1;9.600 Wp;Südwest\nK2;X;Y;1.000.000;S",
        "Kundnummer;Namn;Adress;Installerad effekt kWp;Väderstreck\nK1;Hof;Weg 1;9,6;SV",
        "Asiakasnumero,Nimi,Osoite,Teho,Suunta\nK1,Hof,Weg 1,9.6 kWp,225°",
    ],
)
def test_customer_lists_are_read_in_other_languages(table):
    entry = read_register(table.encode(), "list")[0][0]
    assert entry.values == {"reference": "K1", "name": "Hof", "address": "Weg 1", "kwp": 9.6, "azimuth": 225}


def test_a_customer_list_is_keyed_by_reference_or_else_name_and_address(installer):
    first = "reference,name,address\nK1,Barn,Lane 1\n,House,Lane 2\n,House,Lane 3\n"
    assert counts(send(installer, "register", first)) == ("stored", 3, 0, 0, 0)
    second = "reference,name,address\nK1,Stable,Lane 9\nK2,HOUSE,lane  2\n,House,Lane 3\nK4,Stable,Lane 9\n"
    assert counts(send(installer, "register", second)) == ("stored", 1, 2, 1, 0)
    assert "Several systems" in said(send(installer, "register", "name,address\nStable,Lane 9\n"))[2]


def test_a_list_describes_trackers_and_bifacial_modules(installer):
    rows = "reference,tracker,bifaciality,gcr\nK1,Single-axis,0.8,0.4\nK2,nei,,\nK3,two axes,,\nK4,,80,\n"
    state = send(installer, "register", rows)
    assert said(state).keys() == {4, 5}
    send(installer, "register", "\n".join(rows.splitlines()[:3]))
    stored = Array.objects.values_list("tracking", "bifaciality", "ground_coverage")
    assert list(stored) == [("one_axis", 0.8, 0.4), ("fixed", None, None)]


def test_one_customer_may_have_two_metering_points(grid):
    assert counts(send(grid, "register", f"gsrn,kundenr\n{A},K1\n{B},K1\n")) == ("stored", 2, 0, 0, 0)


def test_the_caller_chooses_what_becomes_of_a_file_with_errors(grid):
    refused = send(grid, "register", FAULTY)
    assert counts(refused) == ("refused", 0, 0, 0, 7)
    causes = ["rounded", "last digit", "both latitude", "changed places", "90", "Row 2", "more cells"]
    assert [cause in said(refused)[row] for row, cause in enumerate(causes, 3)] == [True] * 7
    assert counts(send(grid, "register", FAULTY, mode="valid_rows", dry_run=True)) == ("checked", 1, 0, 0, 7)
    assert not System.objects.exists()
    assert counts(send(grid, "register", FAULTY, mode="valid_rows")) == ("stored", 1, 0, 0, 7)


def test_an_id_neither_reveals_nor_touches_another_organisations_system(grid, owner, system):
    assets.update_system(actor=owner.actor, system=system, metering_point_id=A)
    report = said(send(grid, "readings", f"gsrn,start,export\n{A},2025-06-01,1\n{B},2025-06-01,1\n"))
    assert report[2] == report[3]
    assert counts(send(grid, "register", f"gsrn,name\n{A},Ours\n")) == ("stored", 1, 0, 0, 0)
    assert System.objects.visible_to(owner.actor).get().name == "Barn roof"


def test_a_row_does_not_overwrite_several_arrays(owner, system):
    assets.add_part(actor=owner.actor, part_type=Array, inverter=system.inverters.get(), name="east", kwp=2)
    state = send(owner, "register", "name,kwp\nBarn roof,20\n")
    assert counts(state) == ("stored", 0, 0, 1, 0)
    assert "more equipment" in said(state)[2]


def test_an_idempotency_key_gives_the_first_import_back(grid, installer):
    key = {"Idempotency-Key": "night-1"}
    first, again = (post(grid, "register", REGISTER, key).json()["id"] for _ in range(2))
    assert first == again
    assert Job.objects.count() == 1
    assert post(grid, "register", REGISTER, key, dry_run=True).json()["error"]["code"] == "key_reused"
    assert post(installer, "register", FAULTY, key).status_code == 202


@pytest.mark.parametrize(("mode", "kept"), [("all_or_nothing", 0), ("valid_rows", 1)])
def test_an_import_that_is_cut_off_is_finished_by_the_next_attempt(grid, monkeypatch, mode, kept):
    real = upsert.Upsert.store

    def cut_off(self, entries):
        if System.objects.exists():
            raise OperationalError
        return real(self, entries)

    post(grid, "register", REGISTER, mode=mode)
    with monkeypatch.context() as patch:
        patch.setattr(upsert, "BATCH", 1)
        patch.setattr(upsert.Upsert, "store", cut_off)
        with pytest.raises(OperationalError):
            run_next("bulk")
    assert System.objects.count() == kept
    Job.objects.update(status="queued")
    assert run_next("bulk").result["status"] == "stored"
    assert System.objects.count() == 2


def test_queries_and_jobs_do_not_grow_with_the_rows(grid):
    post(grid, "register", "gsrn\n" + "\n".join(map(point, range(500))))
    with CaptureQueriesContext(connection) as queries:
        run_next("bulk")
    assert System.objects.count() == 500
    assert len(queries) < 60
    assert Job.objects.count() < 6


def test_past_the_limits_comes_a_clear_refusal(grid, monkeypatch):
    monkeypatch.setattr(limits, "REGISTER_ROWS", 1)
    assert "more than 1 systems" in send(grid, "register", REGISTER)["error"]
    assert send(grid, "register", "a,b\n1,2\n")["status"] == "failed"
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    assert "Send at most" in post(grid, "register", REGISTER).json()["error"]["message"]


def test_a_dry_run_asked_for_in_the_form_is_not_run_for_real(grid):
    fields = {"file": SimpleUploadedFile("list.csv", REGISTER.encode()), "dry_run": "true"}
    assert "dry_run" in grid.api.post("/api/v1/imports/register/", fields, format="multipart").json()["error"]["fields"]


def test_an_area_is_placed_at_once_and_exact_places_are_kept(grid):
    send(grid, "register", f"gsrn,kommune,lat,lon\n{A},Ås,59.1,10.1\n{B},ÅS,,\n{C},Moss,,\n")
    area = {"municipality": "ås", "latitude": 59.66, "longitude": 10.79}
    assert grid.api.post("/api/v1/register/place/", area).json() == {"placed": 1}
    places = System.objects.order_by("pk").values_list("latitude", "approximate_location")
    assert list(places) == [(59.1, False), (59.66, True), (None, False)]
    assert grid.api.post("/api/v1/register/place/", area | {"latitude": 10.79, "longitude": 59.66}).status_code == 400
    send(grid, "register", f"gsrn,lat,lon\n{B},59.2,10.2\n")
    assert places.all()[1] == (59.2, False)


def test_the_export_imports_to_the_same_register(grid, installer):
    send(grid, "register", REGISTER)
    grid.api.post("/api/v1/register/place/", {"postcode": "1430", "latitude": 59.66, "longitude": 10.79})
    exported = grid.api.get("/api/v1/register/export/").getvalue()
    assert "'=Sør" in exported.decode()
    assert counts(send(grid, "register", exported)) == ("stored", 0, 0, 2, 0)
    assert not send(installer, "register", exported)["problems"]
    assert installer.api.get("/api/v1/register/export/").getvalue() == exported


def test_the_page_checks_reports_imports_and_places(grid, run_jobs):
    file = SimpleUploadedFile("list.csv", f"gsrn;kommune\n{A};Ås\n7,07E+17;Ås\n".encode())
    fields = {"organisation": grid.organisation.pk, "kind": "register", "mode": "all_or_nothing", "dry_run": "on"}
    checked = grid.client.post("/imports/", {**fields, "file": file}).url
    run_jobs()
    assert "A spreadsheet has rounded" in grid.client.get(checked).text
    assert b"7,07E+17" in grid.client.get(checked + "report/").getvalue()
    assert not System.objects.exists()
    stored = grid.client.post(checked).url
    run_jobs()
    assert "1 system needs a location" in grid.client.get(stored).text
    assert "Ås" in grid.client.get("/imports/place/").text
    area = {"organisation": grid.organisation.pk, "municipality": "Ås", "location": "Ås"}
    assert "Every system has a location" in grid.client.post("/imports/place/", area, follow=True).text
    assert System.objects.values_list("latitude", "longitude").get() == pytest.approx((59.66, 10.79), abs=0.02)


def test_files_are_deleted_after_a_week(grid):
    send(grid, "register", REGISTER)
    file = BulkImport.objects.get().file
    assert accepting.tidy() == 0
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        assert accepting.tidy() == 1
    assert not file.storage.exists(file.name)


def test_a_row_of_units_applies_to_its_columns_and_codes_survive_a_spreadsheet():
    [entry], _ = read_register(b"name;postcode;municipality;capacity\n;;;[W]\nBarn;1 430;301.0;9600\n", "list")
    assert entry.values == {"name": "Barn", "postcode": "1430", "municipality": "0301", "kwp": 9.6}


def test_a_misspelt_option_or_a_table_without_its_line_ends_is_refused_at_once(grid):
    assert "dry_run" in post(grid, "register", f"gsrn\n{A}", dryrun="true").json()["error"]["fields"]["dryrun"][0]
    as_curl_does = {"path": "/api/v1/imports/register/", "content_type": "application/x-www-form-urlencoded"}
    assert "--data-binary" in grid.api.post(data=f"gsrn,kwp{A},5", **as_curl_does).json()["error"]["message"]
    assert grid.api.get("/api/v1/imports/").json()["count"] == 0
    assert grid.api.post(data=f'{{"gsrn": "{A}"}}', **as_curl_does).status_code == 202
