from datetime import timedelta
from urllib.parse import urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from pvops.accounts.models import Organisation
from tests.cast import PASSWORD, join


def hand_over(system, old, new):
    offer = old.api.post("/api/v1/invitations/", {"system": system.pk, "role": "owner", "hand_over": True}).json()
    return new.api.post("/api/v1/invitations/accept/", {"token": offer["token"], "organisation": new.organisation.pk})


def upload(party, system, start, kwh, run_jobs):
    period = f"{start.isoformat()},{(start + timedelta(hours=1)).isoformat()}"
    table = f"start,end,production_kwh,import_kwh,consumption_kwh\n{period},{kwh},{kwh},{kwh}\n"
    file = SimpleUploadedFile("readings.csv", table.encode())
    party.api.post(f"/api/v1/systems/{system.pk}/uploads/", {"file": file}, format="multipart")
    run_jobs()


def readings(party, system):
    rows = party.api.get(f"/api/v1/systems/{system.pk}/readings/").json()["results"]
    return {(row["quantity"], row["value"]) for row in rows}


def test_the_new_owner_gets_the_system_but_not_how_the_old_one_lived(system, owner, outsider, grid, run_jobs):
    hour = timezone.now().replace(minute=0, second=0, microsecond=0)
    upload(owner, system, hour - timedelta(days=3), 1, run_jobs)
    assert hand_over(system, owner, outsider).status_code == 201
    assert owner.client.get(system.get_absolute_url()).status_code == 404
    assert outsider.api.get(f"/api/v1/systems/{system.pk}/").json()["organisation"] == outsider.organisation.pk
    assert readings(outsider, system) == {("production", 1)}
    assert outsider.api.get("/api/v1/uploads/").json()["count"] == 0

    upload(outsider, system, hour + timedelta(hours=2), 2, run_jobs)
    assert readings(outsider, system) == {("production", 1), ("production", 2), ("import", 2), ("consumption", 2)}
    assert readings(grid, system) == {("import", 1), ("import", 2)}


def test_a_system_is_not_handed_to_its_owner_or_to_a_grid_company(system, owner, grid):
    assert [hand_over(system, owner, to).status_code for to in (owner, grid)] == [400, 400]
    assert system.grants.count() == 3


def test_a_newcomer_creates_an_account_and_a_household_from_the_e_mail(mailbox, client, system, owner):
    owner.client.post(f"/systems/{system.pk}/hand-over/", {"email": "buyer@example.org"})
    account = {"name": "Buyer", "password": PASSWORD, "password_again": PASSWORD, "currency": "NOK"}
    assert "Barn roof" in client.post(mailbox.link(), account, follow=True).text
    assert system.grants.get(role="owner").organisation == Organisation.objects.get(name="Buyer", kind="owner")


def test_an_invitation_lapses_when_its_maker_leaves(client, system, owner):
    url = owner.api.post("/api/v1/invitations/", {"system": system.pk, "role": "installer"}).json()["url"]
    assert client.get(urlsplit(url).path).status_code == 200
    join(owner.organisation, "second").api.delete(f"/api/v1/members/{owner.membership.pk}/")
    assert client.get(urlsplit(url).path).status_code == 404
