"""Taking one's data out, and deleting one's account."""

import io
import json
from zipfile import ZipFile

import numpy as np
import pytest
from django.apps import apps
from rest_framework.request import Request

from pvops.agreements.models import Statement
from pvops.assets.models import System
from pvops.formats import read_file
from pvops.operations.services import export
from pvops.readings.services import store
from pvops.solar.series import Quantity, Series
from tests.cast import PASSWORD
from tests.routes.world import MARKERS, people, records
from tests.test_routes import PATTERNS


def exported(client):
    archive = ZipFile(io.BytesIO(client.get("/api/v1/me/export/").getvalue()))
    return {name: archive.read(name) for name in archive.namelist()}


def tables_holding(text):
    return [m._meta.label for m in apps.get_models() if text in str(list(m._base_manager.values_list()))]


def test_every_model_is_exported_or_left_out_on_purpose(owner, rf):
    request = Request(rf.get("/"))
    request.user, request.auth = owner.user, None
    listed = {view.get_queryset().model._meta.label for _, view in export.lists(request)}
    ours = [m for m in apps.get_models(include_auto_created=True) if m._meta.app_config.name.startswith("pvops.")]
    labels = {m._meta.label for m in ours if not hasattr(m, "instance_type")}  # History goes with its system.
    assert labels - listed == set(export.WRITTEN_OTHERWISE) | set(export.LEFT_OUT)


def test_each_party_exports_all_that_it_may_see_and_no_more(db):
    cast = people()
    world = records(cast)
    for who in "IGXO":
        files = exported(cast[who].client)
        text = " ".join(data.decode() for name, data in files.items() if name.endswith((".json", ".csv")))
        seen = {marker for marker, pattern in PATTERNS.items() if pattern.search(text)}
        assert seen == {marker for marker, readers in MARKERS.items() if who in readers}, who
    assert json.loads(files["account.json"])["email"] == "o@example.org"
    assert files[f"attachments/{world['photo']}-photo-marker.jpg"].startswith(b"\xff\xd8")
    assert files[f"statements/{world['agreement']}-1.pdf"].startswith(b"%PDF")
    assert files[f"uploads/{world['upload']}-upload-marker.csv"].startswith(b"start,")
    [series] = read_file(files[f"systems/{world['system']}/readings.csv"], "readings.csv").series
    assert series.values.sum() == pytest.approx(32)


def test_a_lone_household_leaves_nothing_of_itself(owner, system):
    system.grants.exclude(organisation=owner.organisation).delete()
    assert "Barn roof" in owner.client.get("/account/delete/").text
    assert "is wrong" in owner.client.post("/account/delete/", {"password": "no"}).text
    assert System.objects.exists()
    assert owner.client.post("/account/delete/", {"password": PASSWORD}).status_code == 302
    for trace in ("Barn roof", "Owner household", "owner@example.org"):
        assert tables_holding(trace) == [], trace


def test_other_parties_keep_their_records_under_a_pseudonym(db):
    cast = people()
    owner = cast["O"]
    owner.organisation.name = "household-marker"
    owner.organisation.save()
    system = System.objects.get(pk=records(cast)["system"])
    owner.organisation.memberships.exclude(user=owner.user).delete()
    start = np.array([1_750_000_000])
    store.write(system, [Series(Quantity.CONSUMPTION, None, start, start + 3600, np.ones(1))])
    total = Statement.objects.get().total
    assert "agreements.Statement" in tables_holding("household-marker")
    assert owner.client.post("/account/delete/", {"password": PASSWORD}).status_code == 302
    assert tables_holding("household-marker") == tables_holding("'o@example.org") == []
    statement = Statement.objects.get()
    assert statement.total == total
    assert "Former owner" in cast["I"].client.get(statement.get_absolute_url()).text
    assert [one.quantity for one in store.read(system)] == [Quantity.PRODUCTION]
    assert System.objects.get().organisation == cast["I"].organisation
