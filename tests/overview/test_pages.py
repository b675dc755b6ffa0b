from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from pvops.assets import services as assets
from pvops.assets.models import Array
from pvops.monitoring.models import Finding, Summary
from pvops.readings.services import store
from pvops.sdk import Text
from tests.monitoring.fixtures import add_system, finding, summer


def test_home_leads_a_newcomer_to_add_a_system(owner, reader):
    assert reverse("assets:add") in owner.client.get("/").text
    assert reverse("assets:add") not in reader.client.get("/").text


def test_with_one_system_home_is_its_page(system, owner):
    answer = owner.client.get("/", follow=True)
    assert answer.redirect_chain == [(system.get_absolute_url(), 302)]
    assert "No readings yet" in answer.text


def test_the_fleet_is_listed_worst_first_and_can_be_searched_and_filtered(owner, outsider, monkeypatch):
    for name, status, lost in [
        ("A", "healthy", None),
        ("B", "attention", 5),
        ("C", "attention", 50),
        ("D", "watch", 90),
    ]:
        Summary.objects.create(system=add_system(owner, f"Roof {name}"), status=status, open_lost_kwh=lost)
    add_system(owner, "Roof E", municipality="Bergen")
    add_system(outsider, "Roof X")

    def listed(**query):
        return "".join(system.name[-1] for system in owner.client.get("/systems/", query).context["page"])

    assert (listed(), listed(status="attention")) == ("CBDEA", "CB")
    assert listed(q="bergen roof") == listed(status="waiting") == "E"
    assert listed(q="%") == listed(status="odd") == ""
    home = owner.client.get("/")
    assert "2 of your 5 systems need attention" in home.text
    assert "".join(system.name[-1] for system, *_ in home.context["rows"]) == "CBDEA"
    monkeypatch.setattr("pvops.overview.views.owner.MOST_ANSWERED", 4)
    home = owner.client.get("/")
    assert "2 of your 5 systems need attention" in home.text
    assert [system.name[-1] for system in home.context["systems"]] == ["C", "B", "D"]


def test_more_systems_and_findings_take_no_more_queries(twin, script, owner):
    def queries():
        with CaptureQueriesContext(connection) as made:
            for url in ("/", "/systems/", twin.get_absolute_url(), "/api/v1/findings/"):
                assert client.get(url).status_code == 200
        return len(made)

    client = owner.client
    add_system(owner)
    script.run(finding(1))
    few = queries()
    for _ in range(3):
        store.write(add_system(owner), summer().readings)
    script.run(finding(1, 2), finding(3, 4), finding(5))
    assert queries() == few


def test_the_system_page_gives_the_answer_and_leads_to_the_finding(twin, script, owner):
    script.run(finding(10, summary=Text("{name} gave nothing.", name="<b>inv2")))
    page, record = owner.client.get(twin.get_absolute_url(), {"period": "odd"}).text, Finding.objects.get()
    assert "There has been no production from inv2 since 10 June 2025." in page
    for words in ("&lt;b&gt;inv2 gave nothing.", record.get_absolute_url(), "Cannot tell", "Sensor on site: 100 %"):
        assert words in page
    detail = owner.client.get(record.get_absolute_url()).text
    for words in (
        "Since 10 June 2025",
        "Likely",
        "Sensor on site",
        "40 kWh",
        "Look at its display.",
        "inv2, kWh a day",
    ):
        assert words in detail
    assert " style=" not in page + detail


def test_the_chart_gets_days_and_the_hours_around_a_moment(twin, script, owner):
    script.run()
    url = reverse("monitoring:chart", args=[twin.pk])
    days = owner.client.get(url, {"step": "day", "component": "inv2"}).json()
    hours = owner.client.get(url, {"step": "hour", "around": days["first"] + 30 * 86400}).json()
    assert (len(days["measured"]), days["seconds"], len(hours["measured"])) == (60, [86400], 34 * 24)
    assert owner.client.get(url, {"step": "hour", "around": 10**20}).status_code == 400
    assert owner.client.get(url, {"step": "day", "component": "inv9"}).status_code == 404


def test_a_running_analysis_is_shown_and_the_page_refreshes_when_it_ends(twin, owner, run_jobs):
    progress = reverse("monitoring:progress", args=[twin.pk])
    assert "being analysed" in owner.client.post(reverse("monitoring:analyse", args=[twin.pk]), follow=True).text
    assert owner.client.get(progress).status_code == 204
    run_jobs()
    assert owner.client.get(progress).headers["HX-Refresh"] == "true"
    assert "being analysed" not in owner.client.get(twin.get_absolute_url()).text


def test_an_inferred_size_is_offered_and_accepted_with_one_click(twin, script, owner, reader):
    array = Array.objects.get(inverter__name="inv1")
    true_kwp = array.kwp
    assets.update_part(actor=owner.actor, part=array, kwp=None)
    script.run()
    assert "Use these values" in owner.client.get(twin.get_absolute_url()).text
    url, names = reverse("monitoring:accept_inferred", args=[twin.pk]), {"inverter": "inv1", "array": "roof"}
    assert reader.client.post(url, names).status_code == 403
    assert "is updated" in owner.client.post(url, names, follow=True).text
    array.refresh_from_db()
    assert 0.85 < array.kwp / true_kwp < 1.15
    assert "no longer stands" in owner.client.post(url, names, follow=True).text


def test_a_tracker_is_offered_and_a_doubtful_offer_says_so(twin, script, owner):
    script.run()
    offer = {"inverter": "inv1", "array": "roof", "kwp": None, "tilt": 0, "azimuth": None, "tracking": "backtracking"}
    Summary.objects.update(
        inferred=[offer, offer | {"inverter": "inv2", "tracking": None, "tilt": 85, "doubt": "steep"}]
    )
    page = owner.client.get(twin.get_absolute_url()).text
    assert all(words in page for words in ("A tracker", "Check first", "implausible for a roof", "Use them anyway"))
    owner.client.post(reverse("monitoring:accept_inferred", args=[twin.pk]), {"inverter": "inv1", "array": "roof"})
    assert Array.objects.values_list("tilt", "tracking").get(inverter__name="inv1") == (0, "backtracking")


def test_the_main_links_leave_out_a_fleets_lists_for_the_owner_of_one_system(system, owner, grid):
    def has_queue(party):
        return f'href="{reverse("overview:queue")}"' in party.client.get(reverse("overview:systems")).text

    assert (has_queue(owner), has_queue(grid)) == (False, True)
    add_system(owner, "Garage")
    assert has_queue(owner)


def test_a_system_with_only_a_batterys_readings_says_what_it_lacks(owner, system, run_jobs):
    reading = {"quantity": "battery_soc", "start": "2025-06-01T12:00Z", "end": "2025-06-01T13:00Z", "value": 40}
    owner.api.post(f"/api/v1/systems/{system.pk}/readings/", {"readings": [reading]}, format="json")
    run_jobs()
    assert "No readings of production yet" in owner.client.get(system.get_absolute_url()).text
