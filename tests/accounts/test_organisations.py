import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from pvops.accounts.models import Membership
from tests.cast import join


def test_roles_decide_what_an_actor_may_do(owner, reader):
    technician = join(owner.organisation, "technician", "technician")
    rights = [
        [owner.organisation.pk in ids for ids in (actor.organisation_ids, actor.writer_ids, actor.manager_ids)]
        for actor in (owner.actor, technician.actor, reader.actor)
    ]
    assert rights == [[True, True, True], [True, True, False], [True, False, False]]


@pytest.mark.parametrize(
    "path",
    ["/organisations/{o}/edit/", "/organisations/{o}/invite/", "/members/{m}/role/", "/members/{m}/remove/"],
)
def test_only_a_manager_gets_the_managing_pages(owner, reader, outsider, path):
    path = path.format(o=owner.organisation.pk, m=owner.membership.pk)
    assert [party.client.get(path).status_code for party in (owner, reader, outsider)] == [200, 403, 404]
    assert [party.client.post(path).status_code for party in (reader, outsider)] == [403, 404]


@pytest.mark.parametrize(
    ("method", "path"), [("patch", "organisations/{o}/"), ("patch", "members/{m}/"), ("delete", "members/{m}/")]
)
def test_only_a_manager_manages_over_rest(owner, reader, outsider, method, path):
    path = "/api/v1/" + path.format(o=owner.organisation.pk, m=owner.membership.pk)
    assert [party.api.get(path).status_code for party in (reader, outsider)] == [200, 404]
    assert [getattr(party.api, method)(path).status_code for party in (reader, outsider)] == [403, 404]


def test_an_outsider_learns_nothing_of_an_organisation(owner, outsider):
    assert outsider.client.get(owner.organisation.get_absolute_url()).status_code == 404
    assert outsider.api.get(f"/api/v1/members/?organisation={owner.organisation.pk}").json()["count"] == 0
    body = {"organisation": owner.organisation.pk, "email": outsider.user.email, "role": "manager"}
    assert (
        "does not exist"
        in outsider.api.post("/api/v1/member-invitations/", body).json()["error"]["fields"]["organisation"][0]
    )


def test_whoever_creates_an_organisation_manages_it_and_changes_are_kept(reader):
    url = reader.client.post("/organisations/new/", {"name": "Cabin", "kind": "owner", "currency": "EUR"}).url
    reader.client.post(f"{url}edit/", {"name": "Lodge", "kind": "owner", "currency": "EUR"})
    member = reader.user.memberships.get(role="manager")
    changes = [(change.name, change.history_user) for change in member.organisation.history.all()]
    assert changes == [("Lodge", reader.user), ("Cabin", reader.user)]


def test_a_change_by_token_is_recorded_against_its_user(owner):
    owner.api.patch(f"/api/v1/organisations/{owner.organisation.pk}/", {"name": "Farm"})
    change = owner.organisation.history.latest()
    assert (change.name, change.history_user) == ("Farm", owner.user)


def test_the_last_manager_stays_until_there_is_another(owner, reader):
    pk = owner.membership.pk
    assert "needs a manager" in owner.client.post(f"/members/{pk}/remove/").text
    assert "needs a manager" in owner.client.post(f"/members/{pk}/role/", {"role": "technician"}).text
    assert owner.api.delete(f"/api/v1/members/{pk}/").status_code == 400
    assert owner.membership.role == "manager"

    owner.api.patch(f"/api/v1/members/{reader.membership.pk}/", {"role": "manager"})
    assert "not in any organisation" in owner.client.post(f"/members/{pk}/remove/", follow=True).text


def test_a_read_only_member_may_leave(reader):
    reader.client.post(f"/members/{reader.membership.pk}/remove/")
    assert not Membership.objects.filter(user=reader.user).exists()


@pytest.mark.parametrize("path", ["/organisations/{o}/", "/tokens/", "/api/v1/members/", "/api/v1/tokens/"])
def test_longer_lists_take_no_more_queries(owner, path):
    def queries():
        with CaptureQueriesContext(connection) as made:
            assert browser.get(path.format(o=owner.organisation.pk)).status_code == 200
        return len(made)

    browser = owner.client
    assert owner.token
    few = queries()
    assert all(join(owner.organisation, f"member{n}").token for n in range(4))
    assert queries() == few
