import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from pvops.maintenance.models import Attachment, Fault
from pvops.maintenance.services import work_orders
from tests.maintenance.pictures import invoice, phone_photo


def report(party, system, *photos):
    return party.client.post(reverse("maintenance:report", args=[system.pk]), {"symptom": "damage", "photos": photos})


def huge_png():
    encoded = io.BytesIO()
    Image.new("1", (9000, 8000)).save(encoded, "PNG")
    return encoded.getvalue()


def test_a_photo_is_stored_upright_and_without_its_position(owner, system):
    assert Image.open(phone_photo()).getexif().get_ifd(0x8825)
    report(owner, system, phone_photo("page.html", (4000, 3000)))
    served = owner.client.get(Attachment.objects.get().get_absolute_url())
    picture = Image.open(io.BytesIO(served.content))
    assert (picture.size, dict(picture.getexif())) == ((1920, 2560), {})
    assert b"barn" not in served.content
    assert (served["Content-Type"], served["Content-Disposition"]) == ("image/jpeg", 'inline; filename="page.jpg"')
    assert "sandbox" in served["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "is not a JPEG"),
        (lambda: phone_photo(size=(800, 600)).read()[:1500], "damaged"),
        (lambda: invoice().read(), "is not a JPEG, PNG or WebP photo"),
        (lambda: b"", "is not a JPEG"),
        (lambda: bytes(20 * 2**20 + 1), "up to 20 MB"),
        (huge_png, "60 megapixels"),
    ],
)
def test_a_bad_photo_is_refused_by_name_and_nothing_is_stored(owner, system, content, cause):
    page = report(owner, system, phone_photo(), SimpleUploadedFile("bad.jpg", content(), "image/jpeg"))
    [error] = page.context["form"].errors["photos"]
    assert error.startswith("bad.jpg")
    assert cause in error
    assert (Fault.objects.count(), Attachment.objects.count()) == (0, 0)


def test_photos_pass_the_access_check(owner, installer, reader, grid, outsider, system):
    report(owner, system)
    sent = {"record_type": "fault", "record_id": Fault.objects.get().pk}
    answers = [
        party.api.post("/api/v1/attachments/", {**sent, "file": phone_photo()}, format="multipart")
        for party in (outsider, grid, reader, installer)
    ]
    assert [answer.status_code for answer in answers] == [404, 403, 403, 201]
    pk = answers[-1].json()["id"]
    for party, status in ((reader, 200), (grid, 404), (outsider, 404)):
        assert party.client.get(f"/attachments/{pk}/?preview").status_code == status
        assert party.api.get(f"/api/v1/attachments/{pk}/file/").status_code == status
    assert "roof.jpg" not in grid.client.get(Fault.objects.get().get_absolute_url()).text
    assert reader.client.post(f"/attachments/{pk}/remove/").status_code == 403
    assert "Removed roof.jpg." in installer.client.post(f"/attachments/{pk}/remove/", follow=True).text
    assert not Attachment.objects.exists()


def test_a_pdf_is_kept_as_it_came_and_only_ever_downloaded(installer, system):
    order, sent = work_orders.create(actor=installer.actor, system=system, title="Repair"), invoice("bill.html")
    address = reverse("maintenance:attach_to_work_order", args=[order.pk])
    page = installer.client.post(address, {"attached": [sent, phone_photo()]}, follow=True)
    pdf, photo = Attachment.objects.all()
    assert ">bill.pdf</a>" in page.text
    assert all(f"/attachments/{one.pk}/remove/" in page.text for one in (pdf, photo))
    sent.seek(0)
    original = sent.read()
    for served in (
        installer.client.get(f"{pdf.get_absolute_url()}?preview"),
        installer.api.get(f"/api/v1/attachments/{pdf.pk}/file/", HTTP_ACCEPT="application/pdf"),
    ):
        assert (served.content, served["Content-Type"]) == (original, "application/pdf")
        assert served["Content-Disposition"] == 'attachment; filename="bill.pdf"'
        assert "sandbox" in served["Content-Security-Policy"]


@pytest.mark.parametrize("content", [lambda: b"<html>%%EOF", lambda: invoice().read()[:300]])
def test_what_is_not_a_whole_pdf_is_refused(installer, system, content):
    order = work_orders.create(actor=installer.actor, system=system, title="Repair")
    sent = {"record_type": "workorder", "record_id": order.pk, "file": SimpleUploadedFile("bill.pdf", content())}
    answer = installer.api.post("/api/v1/attachments/", sent, format="multipart")
    assert answer.status_code == 400 and "bill.pdf is not a JPEG, PNG, WebP or PDF file" in answer.text
    assert not Attachment.objects.exists()
