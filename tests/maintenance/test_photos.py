import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from pvops.maintenance.models import Attachment, Fault
from tests.maintenance.pictures import phone_photo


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
        party.api.post("/api/v1/attachments/", {**sent, "photo": phone_photo()}, format="multipart")
        for party in (outsider, grid, reader, installer)
    ]
    assert [answer.status_code for answer in answers] == [404, 403, 403, 201]
    pk = answers[-1].json()["id"]
    for party, status in ((reader, 200), (grid, 404), (outsider, 404)):
        assert party.client.get(f"/photos/{pk}/?preview").status_code == status
        assert party.api.get(f"/api/v1/attachments/{pk}/photo/").status_code == status
    assert "roof.jpg" not in grid.client.get(Fault.objects.get().get_absolute_url()).text
    assert reader.client.post(f"/photos/{pk}/remove/").status_code == 403
    assert "Removed roof.jpg." in installer.client.post(f"/photos/{pk}/remove/", follow=True).text
    assert not Attachment.objects.exists()
