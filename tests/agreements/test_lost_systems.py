"""When the two parties stop sharing a system, and when two people edit one draft."""

from datetime import date

import pytest
from django.urls import reverse

from pvops.accounts.models import Notification
from pvops.agreements.services import drafts, statements
from pvops.assets import services as assets
from pvops.assets.services import grants
from pvops.assets.services.describe import describe
from pvops.web.text import say


@pytest.fixture(autouse=True)
def in_june(travel):
    travel("2025-06-15 12:00")


@pytest.fixture
def second(owner, installer, system):
    second = assets.create_from_description(
        actor=owner.actor, organisation=owner.organisation, description=describe(system)
    )
    assets.grant(system=second, organisation=installer.organisation, role="installer")
    return second


@pytest.fixture(params=["sold", "withdrawn"])
def lose(request, owner, installer, outsider, system, run_jobs):
    def lose():
        if request.param == "sold":
            _, secret = grants.invite(actor=owner.actor, system=system, role="owner", hand_over=True)
            grants.accept_invitation(actor=outsider.actor, token=secret, organisation=outsider.organisation)
        else:
            grants.withdraw(actor=owner.actor, grant=system.grants.get(organisation=installer.organisation))
        assert {job.status for job in run_jobs()} == {"done"}
        return {one.user for one in Notification.objects.all() if "no longer covered" in say(one.subject)}

    return lose


def test_the_agreement_and_its_fee_end_with_its_last_system(owner, installer, system, agree, lose):
    agreement = agree(system)
    assert lose() == {owner.user, installer.user}
    agreement.refresh_from_db()
    assert (agreement.state, agreement.last_day) == ("ended", date(2025, 6, 15))
    assert statements.preview(agreement=agreement, period="2025-06").fees == 50
    assert owner.client.get(agreement.get_absolute_url()).status_code == 200


def test_one_that_had_not_begun_charges_nothing(owner, installer, system, agree, lose):
    agreement = agree(system, effective_from=date(2025, 9, 1))
    lose()
    agreement.refresh_from_db()
    assert (agreement.state, agreement.stretches()) == ("ended", [])
    for party in (owner, installer):
        for page in (agreement.get_absolute_url(), reverse("agreements:list")):
            assert party.client.get(page).status_code == 200


def test_one_with_another_system_goes_on_and_both_are_told(owner, installer, system, second, draft, sign, lose):
    agreement = sign(drafts.update_draft(actor=installer.actor, version=draft(system), systems=[system, second]))
    assert lose() == {owner.user, installer.user}
    agreement.refresh_from_db()
    assert (agreement.state, agreement.last_day) == ("active", date(2025, 12, 31))


def test_a_change_to_only_the_systems_stops_a_second_editor(installer, system, second, draft):
    version = draft(system)
    address = reverse("agreements:edit", args=[version.pk])
    page = installer.client.get(address)
    seen = page.context["form"]["version"].value()
    assert f'value="{seen}"' in page.text
    drafts.update_draft(actor=installer.actor, version=version, systems=[system, second])
    assert "Someone changed this" in installer.client.post(address, {"version": seen}).text
