import re
from datetime import date

import pytest
from django.urls import reverse

from pvops.assets.models import Grant
from pvops.economics.forms.runs import NumbersField
from pvops.economics.models import Run
from pvops.sdk.host.plugins import Installed, load_plugins
from pvops.sdk.host.running import installed_models
from pvops.tariffs.models import Tariff
from tests.monitoring.fixtures import script, twin  # noqa: F401
from tests.sdk import strangers

FORM = "/models/income/"


@pytest.fixture
def install(monkeypatch):
    kinds = list(load_plugins().kinds.values())  # The built-in ones hold even when their plugins are off.

    def install(*models):
        added = (Installed("stranger", "1.2", additions={"pvops_cost_models": list(models)}, kinds=kinds),)
        monkeypatch.setattr("pvops.sdk.host.plugins._installed", lambda disabled: added)
        monkeypatch.setattr("pvops.sdk.host.running.load_one_by_one", lambda order: added)

    install(strangers.model())
    return install


def submit(party, address, **changes):
    """Sends the form as a browser would, with some values changed."""
    form = party.client.get(address).context["form"]
    values = {field.name: field.value() for field in form if field.value() is not None}
    lists = {name: "; ".join(map(str, value)) for name, value in values.items() if isinstance(value, list)}
    return party.client.post(address, values | lists | changes)


def origins(run):
    return {one["name"]: one["origin"] for one in run.inputs if one["origin"] != "assumed"}


def test_a_system_fills_the_form_and_each_value_says_where_it_is_from(install, twin, script, owner, run_jobs):  # noqa: F811
    script.run()
    address = f"{FORM}?system={twin.pk}"
    marks = re.findall(r'data-origin="(\w+)"', owner.client.get(address).text)
    assert marks[:3] == ["records", "measured", "assumed"]
    page = submit(owner, address, price="2,5", loads="1,5\n2\n3").url
    assert "Waiting to start" in owner.client.get(page).text
    run_jobs()
    run = Run.objects.get()
    assert origins(run) == {"kwp": "records", "kwh": "measured", "price": "typed", "loads": "typed"}
    assert run.result.values["income"] == pytest.approx(2.5 * twin.kwp)
    text = owner.client.get(page).text
    assert f"It earns {2.5 * twin.kwp:.0f} NOK." in text
    assert "It never pays" in text
    assert "=<b>" not in text
    table = owner.client.get(reverse("economics:run_table", args=[run.pk, 1])).text
    assert table.splitlines()[:2] == ['\ufeff"what","load (kW)"', '"\'=<b>","1.5"']


def test_a_bad_value_names_its_range_and_nothing_is_saved(install, owner):
    for kwp in ("0", "5000", "many"):
        assert submit(owner, FORM, kwp=kwp).context["form"].errors == {
            "kwp": ["Enter a number, above 0 and at most 1000."]
        }
    refused = owner.api.post("/api/v1/models/income/run/", {"values": {"kwp": 0}}, format="json")
    assert (refused.status_code, "above 0 and at most 1000" in refused.text) == (400, True)
    assert owner.api.post("/api/v1/models/income/run/", {"kwp": 3}, format="json").status_code == 400
    assert not Run.objects.exists()


def test_a_saved_run_outlives_its_plugin(install, owner, outsider, run_jobs):
    assert [one["name"] for one in owner.api.get("/api/v1/models/").json()["results"]] == ["income"]
    address = owner.api.post("/api/v1/models/income/run/", {"example": True}, format="json")["Location"]
    run_jobs()
    install()
    assert not installed_models()
    saved = owner.api.get(address).json()
    assert (saved["version"], saved["inputs"]["kwp"]["value"], saved["result"]["figures"]["income"]) == ("1.2", 20, 30)
    text = owner.client.get(f"/models/runs/{saved['id']}/").text
    assert "It earns 30." in text
    assert "no longer installed" in text
    assert outsider.api.get(address).status_code == 404


def test_a_model_that_raises_fails_its_run_and_is_named_on_the_plugins_page(install, owner, run_jobs):
    install(strangers.model(**strangers.BROKEN["ZeroDivisionError"]))
    page = submit(owner, FORM).url
    run_jobs()
    assert "of the plugin stranger failed. ZeroDivisionError" in owner.client.get(page).text
    text = owner.client.get("/plugins/").text
    assert "income failed on" in text
    assert "ZeroDivisionError" not in text


def test_a_run_is_filled_for_one_party_and_seen_by_it_alone(install, system, owner, reader, installer, grid, run_jobs):
    Tariff.objects.create(system=system, valid_from=date(2020, 1, 1), price=2)
    for party in (owner, installer, grid):
        submit(party, f"{FORM}?system={system.pk}")
    run_jobs()
    seen = [Run.objects.visible_to(party.actor).get() for party in (reader, installer, grid)]
    assert [run.result.values["income"] for run in seen] == [12, 12, 9]
    Grant.objects.filter(role="installer").delete()
    assert not Run.objects.visible_to(installer.actor)


def test_a_proposal_becomes_one_work_order(install, system, owner, reader, run_jobs):
    address = submit(owner, f"{FORM}?system={system.pk}").url + "work-order/"
    run_jobs()
    assert reader.client.post(address).status_code == 403
    assert owner.client.post(address).url == owner.client.post(address).url
    assert system.work_orders.get().title == "Inspect the roof"


@pytest.mark.parametrize(
    ("pasted", "numbers"),
    [
        ("7 500\r\n8 100,5\r\n", [7500, 8100.5]),
        ("7 500; 8 100", [7500, 8100]),
        ("1,5;2,5", [1.5, 2.5]),
        ("1, 2, 3", [1, 2, 3]),
        ("1,2,3", [1, 2, 3]),
        ("1,5 2,5", [1.5, 2.5]),
    ],
)
def test_a_pasted_list_keeps_its_thousands_together(pasted, numbers):
    assert NumbersField().clean(pasted) == numbers
