import pytest
from django.urls import reverse

from pvops.agreements.models import Agreement, Template
from pvops.agreements.services import drafts, statements


def filled(response, **changes):
    """What a browser would send for the form as it is shown."""
    values = {field.name: field.value() for field in response.context["form"]} | changes
    return {name: value for name, value in values.items() if value is not None and value is not False}


def test_an_agreement_goes_from_template_to_statement_over_rest(system, owner, installer):
    body = {"organisation": installer.organisation.pk, "name": "Basic", "fixed_fee": "2400"}
    template = installer.api.post("/api/v1/agreement-templates/", body, format="json").json()
    body = {"name": "Care", "systems": [system.pk], "effective_from": "2025-01-01", "template": template["id"]}
    made = installer.api.post("/api/v1/agreements/", body, format="json").json()
    agreement, version = f"/api/v1/agreements/{made['id']}/", f"/api/v1/agreement-versions/{made['versions'][0]}/"
    assert owner.api.get(agreement).status_code == owner.api.get(version).status_code == 404

    change, seen = {"fee_per_kwp": "100"}, {"If-Match": installer.api.get(version)["ETag"]}
    assert [installer.api.patch(version, change, headers=seen).status_code for _ in range(2)] == [200, 412]
    assert installer.api.post(f"{version}offer/").json()["state"] == "offered"
    assert owner.api.post(f"{version}accept/").json()["state"] == "accepted"
    assert installer.api.post(f"{agreement}revise/", {"cap_pct": 10}, format="json").json()["number"] == 2
    assert owner.api.get(agreement).json()["versions"] == made["versions"]

    assert owner.api.get(f"{agreement}preview/?period=2025-02").json()["total"] == "250.00"
    body = {"agreement": made["id"], "period": "2025-02"}
    assert owner.api.post("/api/v1/statements/", body, format="json").status_code == 403
    assert installer.api.post("/api/v1/statements/", body, format="json").json()["total"] == "250.00"
    assert installer.api.get(f"{agreement}margin/").json()["costs"] == "0.00"
    assert owner.api.get(f"{agreement}margin/").status_code == 403
    assert owner.api.post(f"{agreement}notice/").json()["notice_given_by"] == owner.organisation.pk


def test_bad_terms_are_refused_by_field(system, installer):
    for field, value in [
        ("systems", []),
        ("deadlines", {"high": {"repair": -1}}),
        ("deadlines", {"high": {"acknowledge": 9, "repair": 1}}),
        ("deadlines", []),
        ("visits", [{"title": "Wash", "every_months": 0}]),
        ("visits", {}),
        ("weekdays", []),
        ("holidays", "XX"),
        ("closes", "07:00"),
        ("fixed_fee", "-1"),
        ("effective_from", "9999-12-31"),
    ]:
        body = {"name": "Care", "systems": [system.pk], "effective_from": "2025-01-01", field: value}
        assert list(installer.api.post("/api/v1/agreements/", body, format="json").json()["error"]["fields"]) == [field]
    assert not Agreement.objects.exists()


@pytest.mark.parametrize("stranger", ["grid", "outsider"])
def test_nobody_but_the_two_parties_sees_anything(request, stranger, system, installer, reader, agree):
    agreement, party = agree(system), request.getfixturevalue(stranger)
    statement = statements.issue(actor=installer.actor, agreement=agreement, period="2025-01")
    version = agreement.versions.get()
    for record, route in ((agreement, "agreements"), (version, "agreement-versions"), (statement, "statements")):
        assert reader.client.get(record.get_absolute_url()).status_code == 200
        assert party.client.get(record.get_absolute_url()).status_code == 404
        assert party.api.get(f"/api/v1/{route}/{record.pk}/").status_code == 404
        assert party.api.get(f"/api/v1/{route}/").json()["count"] == 0
    assert "Roof care" not in party.client.get(reverse("agreements:list")).text
    assert "margin" in installer.client.get(agreement.get_absolute_url()).text
    assert "margin" not in reader.client.get(agreement.get_absolute_url()).text


def test_the_form_keeps_what_was_typed_and_an_owner_sees_what_changes(system, owner, installer, agree):
    agreement = agree(system)
    url = reverse("agreements:revise", args=[agreement.pk])
    typed = filled(installer.client.get(url), fixed_fee="1 500,50", visit0_title="Wash", high_on_site="2")
    refused = installer.client.post(url, typed)
    assert "a later step cannot have fewer" in refused.text
    assert 'value="Wash"' in refused.text

    page = installer.client.post(url, typed | {"high_on_site": "12"}).url
    assert owner.client.get(page).status_code == 404
    installer.client.post(f"{page}offer/")
    clauses = owner.client.get(page).context["clauses"]
    changed = [line.label for lines in clauses.values() for line in lines if line.before]
    assert changed == ["Applies from", "Fixed, a year", "High", "Recurring"]


def test_two_people_editing_a_template_do_not_overwrite_each_other(installer):
    url = reverse("agreements:new_template")
    installer.client.post(url, filled(installer.client.get(url), name="Basic", organisation=installer.organisation.pk))
    template = Template.objects.get()
    typed = filled(installer.client.get(template.get_absolute_url()), fixed_fee="1")
    drafts.update_template(actor=installer.actor, template=template, fixed_fee=2)
    assert "Someone changed this" in installer.client.post(template.get_absolute_url(), typed).text
    assert Template.objects.get().fixed_fee == 2


def test_an_exclusion_is_typed_in_local_time_and_fixed_by_the_statement(system, owner, installer, agree):
    agreement = agree(system)
    typed = {"system": system.pk, "reason": "grid_outage", "start": "2025-06-02T10:00", "end": "2025-06-02T14:00"}
    owner.client.post(reverse("agreements:exclude", args=[agreement.pk]), typed)
    exclusion = agreement.exclusions.get()
    assert exclusion.start.hour == 8
    page = installer.client.post(reverse("agreements:preview", args=[agreement.pk]) + "?period=2025-06", follow=True)
    assert "Grid outage" in page.text
    assert "has been issued" in owner.client.post(reverse("agreements:remove_exclusion", args=[exclusion.pk])).text


def test_lists_take_the_same_queries_however_long(system, installer, draft, django_assert_max_num_queries):
    for _ in range(15):
        draft(system)
    for client, url in ((installer.client, "/agreements/"), (installer.api, "/api/v1/agreements/")):
        with django_assert_max_num_queries(10):
            assert client.get(url).text.count("Roof care") == 15
