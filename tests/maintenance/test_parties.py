"""What the parties to one system may not do to each other's records."""

from decimal import Decimal
from urllib.parse import urlsplit

import pytest
from django.http import Http404
from django.test import Client
from django.urls import reverse

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.accounts.services import create_token, revoke_token
from pvops.assets import services as assets
from pvops.assets.services import grants
from pvops.maintenance.services import attachments, calendar, faults, work_orders
from tests.cast import join
from tests.maintenance.test_photos import phone_photo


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
    first, second = attachments.attach(actor=installer.actor, record=fault, photos=[phone_photo(), phone_photo()])
    link = reverse("maintenance:remove_attachment", args=[first.pk])
    assert [link in party.client.get(fault.get_absolute_url()).text for party in (owner, installer)] == [False, True]
    answers = [party.api.delete(f"/api/v1/attachments/{first.pk}/") for party in (owner, installer)]
    assert [answer.status_code for answer in answers] == [403, 204]
    system.grants.filter(organisation=installer.organisation).delete()
    assert owner.api.delete(f"/api/v1/attachments/{second.pk}/").status_code == 204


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
