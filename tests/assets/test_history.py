import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from pvops.assets import services
from pvops.assets.forms.systems import SystemForm
from pvops.web.forms import attempt
from tests.cast import PASSWORD


def entries(party, system):
    return party.api.get(f"/api/v1/systems/{system.pk}/history/").json()["results"]


def test_history_says_who_changed_what_and_hides_costs_from_the_grid_company(system, owner, installer, grid):
    installer.api.patch(f"/api/v1/systems/{system.pk}/", {"name": "Shed", "investment": "98765"})
    newest = entries(owner, system)[0]
    assert (newest["user"], newest["action"], newest["kind"]) == ("Installer", "changed", "system")
    assert newest["changes"][0] == {"field": "name", "old": "Barn roof", "new": "Shed"}
    assert [change["field"] for change in newest["changes"]] == ["name", "investment"]
    assert [change["field"] for change in entries(grid, system)[0]["changes"]] == ["name"]
    path = f"/systems/{system.pk}/history/"
    assert ["Investment" in party.client.get(path).text for party in (owner, grid)] == [True, False]


def test_history_outlives_the_record_the_user_and_the_system(system, owner, installer, grid, outsider):
    array = system.inverters.get().arrays.get()
    made = installer.api.post("/api/v1/modules/", {"array": array.pk, "serial": "SN-1"}).json()
    installer.api.delete(f"/api/v1/modules/{made['id']}/")
    installer.client.post("/account/delete/", {"password": PASSWORD})
    owner.api.delete(f"/api/v1/grants/{system.grants.get(role='grid_company').pk}/")
    assert owner.api.delete(f"/api/v1/systems/{system.pk}/").status_code == 204

    former = f"Former user #{installer.user.pk}"
    modules = [(e["action"], e["name"], e["user"]) for e in entries(owner, system) if e["kind"] == "module"]
    assert modules == [("deleted", "SN-1", former), ("added", "SN-1", former)]
    path = f"/systems/{system.pk}/history/"
    assert [party.client.get(path).status_code for party in (owner, grid, outsider)] == [200, 404, 404]


def test_a_longer_history_takes_no_more_queries(system, owner):
    def queries_after(changes):
        for number in changes:
            services.update_system(actor=owner.actor, system=system, name=f"Name {number}")
        with CaptureQueriesContext(connection) as made:
            entries(owner, system)
        return len(made)

    entries(owner, system)
    assert queries_after(range(2)) == queries_after(range(10))


def test_an_update_with_an_old_etag_is_refused(system, owner, installer):
    meter = owner.api.post("/api/v1/equipment/", {"system": system.pk, "kind": "meter"}).json()
    for path in (
        f"/api/v1/systems/{system.pk}/",
        f"/api/v1/equipment/{meter['id']}/",
        f"/api/v1/organisations/{owner.organisation.pk}/",
    ):
        seen = {"If-Match": owner.api.get(path)["ETag"]}
        first = owner.api.patch(path, {"name": "first", "model": "first"}, headers=seen)
        second = owner.api.patch(path, {"name": "second", "model": "second"}, headers=seen)
        assert (first.status_code, second.status_code) == (200, 412)
        now = owner.api.get(path)
        assert ("first" in now.json().values(), now["ETag"]) == (True, first["ETag"])


def test_a_model_form_refuses_once_to_overwrite_and_keeps_what_was_typed(owner):
    def version(page):
        return re.search(r'name="version" value="(\w+)"', page.text)[1]

    path = f"/organisations/{owner.organisation.pk}/edit/"
    typed = {"name": "Mine", "kind": "owner", "currency": "NOK", "version": version(owner.client.get(path))}
    owner.api.patch(f"/api/v1/organisations/{owner.organisation.pk}/", {"name": "Theirs"})
    refused = owner.client.post(path, typed)
    assert all(text in refused.text for text in ("Someone changed this", 'value="Mine"'))
    assert owner.client.post(path, typed | {"version": version(refused)}).status_code == 302


def test_a_change_between_checking_a_form_and_saving_it_is_caught(system, owner):
    system.refresh_from_db()
    shown = SystemForm(actor=owner.actor, system=system).initial
    typed = {name: value for name, value in shown.items() if value} | {"location": "59,913 10,7"}
    form = SystemForm(typed, actor=owner.actor, system=system)
    assert form.is_valid(), form.errors
    assert form.changes["latitude"] == 59.913
    owner.api.patch(f"/api/v1/systems/{system.pk}/", {"latitude": 60})
    assert attempt(form, services.update_system, actor=owner.actor, system=system, **form.changes) is None
    assert "Someone changed this" in str(form.errors)
