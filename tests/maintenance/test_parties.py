"""What the parties to one system may not do to each other's records."""

import re
from decimal import Decimal
from urllib.parse import urlsplit

import pytest
from django.http import Http404
from django.test import Client
from django.urls import reverse

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.accounts.services.people import create_token, revoke_token
from pvops.assets import services as assets
from pvops.assets.models import System
from pvops.assets.services import grants
from pvops.maintenance.services import attachments, calendar, faults, work_orders, work_parts
from tests.assets.test_hand_over import hand_over
from tests.cast import join
from tests.maintenance.pictures import invoice, phone_photo
from tests.operations.test_leaving import exported


@pytest.fixture
def fault(owner, system):
    return faults.report(actor=owner.actor, system=system, symptom="noise")


@pytest.fixture
def rival(system):
    party = join(Organisation.objects.create(name="Second installer", kind="installer"), "rival")
    assets.grant(system=system, organisation=party.organisation, role="installer")
    return party


def repair(party, fault, price):
    order = work_orders.create(actor=party.actor, system=fault.system, fault=fault, title="Repair")
    work_orders.close(actor=party.actor, order=order, labour_price=Decimal(price))


def cost_for(party, fault):
    return party.api.get(f"/api/v1/faults/{fault.pk}/").json()["repair_cost"]


def test_an_owner_takes_the_installers_steps_only_where_there_is_none(owner, installer, system, fault):
    def try_steps():
        steps = ("acknowledge", "arrive", "pause")
        return [owner.api.post(f"/api/v1/faults/{fault.pk}/{s}/", {"reason": "parts"}).status_code for s in steps]

    assert try_steps() == [403] * 3
    system.grants.filter(organisation=installer.organisation).delete()
    assert try_steps() == [200] * 3


def test_an_owner_ends_a_pause_but_not_in_the_past(owner, installer, fault):
    faults.pause(actor=installer.actor, fault=fault, reason="owner")
    address = f"/api/v1/faults/{fault.pk}/resume/"
    assert owner.api.post(address, {"at": fault.pauses.get().start}).status_code == 403
    assert owner.api.post(address).status_code == 200


def test_an_owners_own_work_does_not_meet_the_installers_deadlines(owner, system, fault):
    order = work_orders.create(actor=owner.actor, system=system, fault=fault, title="Have a look")
    work_orders.start(actor=owner.actor, order=order)
    fault.refresh_from_db()
    assert (order.status, fault.acknowledged_at, fault.on_site_at) == ("started", None, None)


@pytest.mark.parametrize("typed", [True, False])
def test_a_second_installer_neither_sees_nor_changes_the_repair_cost(owner, installer, rival, system, fault, typed):
    if typed:
        faults.update(actor=installer.actor, fault=fault, repair_cost=Decimal("731.00"))
    else:
        repair(installer, fault, 731)
    assert [cost_for(party, fault) for party in (owner, installer, rival)] == ["731.00", "731.00", None]
    pages = [fault.get_absolute_url(), f"/systems/{system.pk}/faults/"]
    for page in pages:
        assert "731\N{NO-BREAK SPACE}NOK" in installer.client.get(page).text
        assert "731\N{NO-BREAK SPACE}NOK" not in rival.client.get(page).text
    assert "repair_cost" not in rival.client.get(reverse("maintenance:edit_fault", args=[fault.pk])).text
    for address in ("faults/", f"faults/{fault.pk}/timeline/", f"systems/{system.pk}/history/"):
        answer = rival.api.get(f"/api/v1/{address}")
        assert answer.status_code == 200 and "731.0" not in answer.text
    assert rival.api.patch(f"/api/v1/faults/{fault.pk}/", {"repair_cost": "731"}).status_code == 403


def test_the_sum_of_two_installers_prices_is_for_the_owner_alone(owner, installer, rival, fault):
    repair(installer, fault, 700)
    repair(rival, fault, 31)
    assert [cost_for(party, fault) for party in (owner, installer, rival)] == ["731.00", None, None]


def test_an_installers_photo_is_its_own_to_remove_until_it_leaves(owner, installer, system, fault):
    first, second = attachments.attach(actor=installer.actor, record=fault, files=[phone_photo(), phone_photo()])
    link = reverse("maintenance:remove_attachment", args=[first.pk])
    assert [link in party.client.get(fault.get_absolute_url()).text for party in (owner, installer)] == [False, True]
    answers = [party.api.delete(f"/api/v1/attachments/{first.pk}/") for party in (owner, installer)]
    assert [answer.status_code for answer in answers] == [403, 204]
    system.grants.filter(organisation=installer.organisation).delete()
    assert owner.api.delete(f"/api/v1/attachments/{second.pk}/").status_code == 204


def files_for(party):
    return {one["name"] for one in party.api.get("/api/v1/attachments/").json()["results"]}


def test_a_second_installer_sees_photos_and_the_owners_pdfs_but_no_invoice(owner, installer, rival, fault):
    attachments.attach(actor=installer.actor, record=fault, files=[phone_photo(), invoice()])
    attachments.attach(actor=owner.actor, record=fault, files=[invoice("manual.pdf")])
    assert files_for(owner) == files_for(installer) == {"roof.jpg", "invoice.pdf", "manual.pdf"}
    assert files_for(rival) == {"roof.jpg", "manual.pdf"}


def test_a_new_owner_sees_what_was_done_but_no_earlier_files_comments_or_prices(owner, installer, outsider, system):
    def trouble(party, name, price):
        fault = faults.report(actor=None, system=system, symptom="noise", contact=f"{name}-phone")
        faults.comment(actor=party.actor, fault=fault, text=f"{name}-comment")
        attachments.attach(actor=party.actor, record=fault, files=[phone_photo(f"{name}-photo.jpg")])
        order = work_orders.create(actor=installer.actor, system=system, fault=fault, title=f"{name}-work")
        work_parts.add_part(actor=installer.actor, order=order, name="Fan", unit_price=Decimal(price))
        work_orders.close(actor=installer.actor, order=order)

    def seen(party):
        records = [*system.faults.all(), *system.work_orders.all()]
        pages = [f"/systems/{system.pk}/{tab}/" for tab in ("faults", "history")]
        texts = [party.client.get(page).text for page in (*pages, *(one.get_absolute_url() for one in records))]
        texts += [data.decode() for name, data in exported(party.client).items() if name.endswith(".json")]
        return set(
            re.findall(r"\b(?:old|new)-(?:phone|comment|photo|work)|\b(?:731|642)(?=\.00|\sNOK)", " ".join(texts))
        )

    trouble(owner, "old", 731)
    hand_over(system, owner, outsider)
    trouble(outsider, "new", 642)
    old = {"old-phone", "old-comment", "old-photo", "731"}
    assert seen(outsider) == {"old-work", "new-work", "new-phone", "new-comment", "new-photo", "642"}
    assert seen(installer) == seen(outsider) | old

    assets.delete_system(actor=outsider.actor, system=System.objects.get(pk=system.pk))
    history = outsider.api.get(f"/api/v1/systems/{system.pk}/history/").text
    assert "642.0" in history and "731.0" not in history


def test_what_a_token_or_its_offspring_made_ends_with_it(owner, system):
    token, _ = create_token(actor=owner.actor, organisation=owner.organisation, name="Parent")
    child, _ = create_token(actor=Actor.for_token(token), organisation=owner.organisation, name="Child")
    feed = urlsplit(calendar.issue(actor=Actor.for_token(child))).path
    _, by_token = grants.invite(actor=Actor.for_token(child), system=system, role="installer")
    _, by_hand = grants.invite(actor=owner.actor, system=system, role="installer")
    assert Client().get(feed).status_code == 200 and grants.find_invitation(token=by_token)

    revoke_token(actor=owner.actor, token=token)
    assert Client().get(feed).status_code == 404 and grants.find_invitation(token=by_hand)
    with pytest.raises(Http404):
        grants.find_invitation(token=by_token)
