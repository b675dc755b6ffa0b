from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import Http404
from django.urls import reverse
from django.utils import timezone

from pvops.assets import services
from pvops.assets.models import Equipment, Invitation, Module, System

LOOK = {"owner": 200, "installer": 200, "grid": 200, "reader": 200, "outsider": 404}
CHANGE = LOOK | {"grid": 403, "reader": 403}
MANAGE = CHANGE | {"installer": 403}
COLLECTIONS = {"inverter": "inverters", "array": "arrays", "module": "modules", "equipment": "equipment"}


@pytest.fixture
def parts(system, owner, inverter, array):
    module = services.add_part(actor=owner.actor, part_type=Module, array=array, position="A1")
    battery = services.add_part(actor=owner.actor, part_type=Equipment, system=system, kind="battery")
    return {"inverter": inverter, "array": array, "module": module, "equipment": battery}


@pytest.mark.parametrize("who", LOOK)
def test_each_page_answers_each_party_as_it_should(request, who, system, parts):
    client = request.getfixturevalue(who).client
    pages = [(name, system, LOOK) for name in ("equipment", "other_equipment", "access", "system_file")]
    pages += [("modules", parts["array"], LOOK), ("edit", system, CHANGE), ("delete", system, MANAGE)]
    pages += [("withdraw", system.grants.get(role="owner"), MANAGE)]
    for kind, part in parts.items():
        pages += [(f"{verb}_{kind}", part, CHANGE) for verb in ("edit", "replace", "delete")]
        pages += [(f"add_{kind}", getattr(part, part.PARENT), CHANGE)]
    for name, record, expected in pages:
        url = reverse(f"assets:{name}", args=[record.pk])
        assert client.get(url).status_code == expected[who], url
        if expected is not LOOK and expected[who] != 200:
            assert client.post(url).status_code == expected[who], url


@pytest.mark.parametrize("who", LOOK)
def test_rest_answers_each_party_as_it_should(request, who, system, parts):
    api = request.getfixturevalue(who).api
    for collection, record in [("systems", system), *((COLLECTIONS[kind], part) for kind, part in parts.items())]:
        url = f"/api/v1/{collection}/{record.pk}/"
        assert api.get(f"/api/v1/{collection}/").json()["count"] == (who != "outsider")
        assert api.get(url).status_code == LOOK[who], url
        assert api.patch(url, {}).status_code == CHANGE[who], url
        if CHANGE[who] != 200:
            assert api.delete(url).status_code == CHANGE[who], url
            assert record == system or api.post(f"{url}replace/").status_code == CHANGE[who], url
    assert api.get("/api/v1/grants/").json()["count"] == (0 if who == "outsider" else 3)


def test_a_grid_company_never_sees_the_investment(system, owner, installer, grid):
    services.update_system(actor=owner.actor, system=system, investment=123456)
    page, record = reverse("assets:equipment", args=[system.pk]), f"/api/v1/systems/{system.pk}/"
    assert "123,456" in installer.client.get(page).text
    assert installer.api.get(record).json()["investment"] == "123456.00"
    assert "123,456" not in grid.client.get(page).text
    assert "investment" not in grid.api.get(record).text + grid.api.get("/api/v1/systems/").text


def test_a_grid_company_keeps_its_register_but_yields_to_the_owner(grid, owner):
    system = services.create_system(actor=grid.actor, organisation=grid.organisation, name="R", timezone="UTC")
    _, token = services.invite(actor=grid.actor, system=system, role="owner")
    with pytest.raises(ValidationError, match="grid compan"):
        services.accept_invitation(actor=grid.actor, token=token, organisation=grid.organisation)
    services.accept_invitation(actor=owner.actor, token=token, organisation=owner.organisation)
    services.update_system(actor=owner.actor, system=system, investment=123456)
    assert "investment" not in grid.client.get(reverse("assets:edit", args=[system.pk])).text
    assert grid.api.patch(f"/api/v1/systems/{system.pk}/", {"investment": None}).status_code == 400
    with pytest.raises(PermissionDenied):
        services.invite(actor=grid.actor, system=system, role="installer")


def test_a_link_gives_access_once(system, owner, outsider):
    link = owner.client.post(reverse("assets:access", args=[system.pk]), {"role": "installer"}).context["link"]
    assert "Barn roof" in outsider.client.get(link).text
    roles = system.grants.filter(organisation=outsider.organisation).values_list("role", flat=True)
    assert not roles.exists()
    assert outsider.client.post(link).url == system.get_absolute_url()
    assert list(roles) == ["installer"]
    assert outsider.client.post(link).status_code == 404


def test_only_the_owner_invites(system, installer):
    assert installer.client.post(reverse("assets:access", args=[system.pk]), {"role": "owner"}).status_code == 403
    assert installer.api.post("/api/v1/invitations/", {"system": system.pk, "role": "owner"}).status_code == 403


def test_cancelled_and_expired_links_are_dead(system, owner):
    (first, cancelled), (_, expired) = (services.invite(actor=owner.actor, system=system, role="owner") for _ in "ab")
    owner.client.post(reverse("assets:cancel_invitation", args=[first.pk]))
    assert Invitation.objects.update(expires_at=timezone.now() - timedelta(1)) == 1
    for token in (cancelled, expired):
        with pytest.raises(Http404):
            services.find_invitation(token=token)


def test_the_owner_takes_over_the_record_from_a_dismissed_installer(installer, owner):
    made = installer.api.post("/api/v1/systems/", {"name": "Roof", "timezone": "Europe/Oslo"}).json()
    token = installer.api.post("/api/v1/invitations/", {"system": made["id"], "role": "owner"}).json()["token"]
    mine = owner.api.post("/api/v1/invitations/accept/", {"token": token, "organisation": owner.organisation.pk}).json()
    assert owner.api.delete(f"/api/v1/grants/{installer.organisation.grants.get().pk}/").status_code == 204
    assert System.objects.get().organisation == owner.organisation
    assert not System.objects.visible_to(installer.actor).exists()
    assert "Nobody would be in charge" in owner.api.delete(f"/api/v1/grants/{mine['id']}/").text


def test_other_peoples_ids_are_answered_like_ids_that_do_not_exist(system, owner, outsider):
    for url, field, real in [("systems", "organisation", owner.organisation.pk), ("inverters", "system", system.pk)]:
        answers = {
            outsider.api.post(f"/api/v1/{url}/", {field: pk, "name": "x", "timezone": "UTC"}).text.replace(str(pk), "")
            for pk in (real, 999_999)
        }
        assert len(answers) == 1
        assert "does not exist" in answers.pop()
