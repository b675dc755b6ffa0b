from datetime import timedelta

import pytest
from django.db.models import F

from pvops.maintenance.models import Attachment, Fault, Label
from tests.maintenance.pictures import phone_photo


@pytest.fixture
def label(owner, system):
    page = owner.client.post(f"/systems/{system.pk}/labels/", {"component": "inv1"}, follow=True)
    label = Label.objects.get()
    assert label.url in page.text
    assert b"<svg" in owner.client.get(f"/labels/{label.pk}/qr/").content
    return label


@pytest.fixture
def url(label):
    return f"/report/{label.token}/"


def test_labels_that_no_phone_can_open_are_warned_of(owner, system, settings):
    for settings.BASE_URL, warned in (("http://127.0.0.1:8000", True), ("https://solar.example.org", False)):
        assert ("a phone cannot reach" in owner.client.get(f"/systems/{system.pk}/labels/").text) == warned


def test_a_stranger_reports_and_learns_nothing(client, system, url):
    sent = client.post(url, {"symptom": "smoke", "contact": "Next door", "photos": [phone_photo()]}, follow=True)
    fault = Fault.objects.get()
    assert (fault.priority, fault.inverter, fault.contact) == ("safety", system.inverters.get(), "Next door")
    assert Attachment.objects.of(fault).count() == 1
    for page in (sent, client.get(url), client.post(url, {})):
        assert page.status_code == 200
        assert not [word for word in ("Barn roof", "inv1", "Oslo", "Owner household", "/faults/") if word in page.text]


def test_reports_are_limited_but_never_crowd_out_a_danger(client, url):
    assert [client.post(url, {"symptom": "noise"}).status_code for _ in range(4)] == [302, 302, 302, 429]
    assert "Still rattles" in client.post(url, {"symptom": "noise", "description": "Still rattles"}).text
    assert client.post(url, {"symptom": "smoke"}).status_code == 302
    Fault.objects.update(reported_at=F("reported_at") - timedelta(hours=1))
    assert client.post(url, {"symptom": "noise"}).status_code == 302


def test_a_revoked_label_stops_working(client, owner, grid, system, label, url):
    assert grid.api.get("/api/v1/labels/").json()["count"] == 0
    assert owner.api.delete(f"/api/v1/labels/{label.pk}/").status_code == 204
    assert client.post(url, {"symptom": "noise"}).status_code == 404
    assert not Fault.objects.exists()
    assert owner.api.post("/api/v1/labels/", {"system": system.pk, "component": "inv1"}).json()["url"] != label.url
