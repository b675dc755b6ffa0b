import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from pvops.accounts.models import Membership
from pvops.assets import services
from pvops.assets.models import Array, Inverter, System
from pvops.assets.services.describe import describe
from pvops.formats.system_file import write_system

HOME = {"name": "Home", "location": "63,42 10.43", "timezone": "Europe/Oslo"}


def as_shown(client, url):
    """What a browser would send back untouched."""
    return {field.name: "" if field.value() is None else field.value() for field in client.get(url).context["form"]}


def test_a_name_and_a_place_are_enough(owner):
    answer = owner.client.post(reverse("assets:add"), HOME)
    system, array = System.objects.get(), Array.objects.get()
    assert answer.url == reverse("imports:readings", args=[system.pk])
    assert (system.latitude, system.kwp, array.tilt, array.azimuth) == (63.42, None, None, None)


def test_flat_and_north_are_not_taken_for_unknown(owner):
    owner.client.post(reverse("assets:add"), HOME | {"tilt": "0", "azimuth": "0", "kwp": "9,6"})
    assert Array.objects.values_list("kwp", "tilt", "azimuth").get() == (9.6, 0, 0)


def test_a_wrong_coordinate_is_named_and_the_rest_is_kept(owner):
    answer = owner.client.post(reverse("assets:add"), HOME | {"location": "634 10"})
    assert list(answer.context["form"].errors) == ["location"]
    assert 'value="Home"' in answer.text
    assert not System.objects.exists()


def test_a_member_of_two_organisations_is_asked_which(owner, installer):
    Membership.objects.create(user=owner.user, organisation=installer.organisation)
    assert list(owner.client.post(reverse("assets:add"), HOME).context["form"].errors) == ["organisation"]
    owner.client.post(reverse("assets:add"), HOME | {"organisation": installer.organisation.pk})
    assert System.objects.get().grants.get().role == "installer"


def test_a_downloaded_system_file_adds_the_same_system(system, owner, outsider):
    content = owner.client.get(reverse("assets:system_file", args=[system.pk])).content
    broken = SimpleUploadedFile("roof.toml", content.replace(b"tilt = 30", b"tilt = 300"))
    assert "arrays[1].tilt" in outsider.client.post(reverse("assets:add"), {"file": broken}).text
    outsider.client.post(reverse("assets:add"), {"file": SimpleUploadedFile("roof.toml", content)})
    assert describe(System.objects.visible_to(outsider.actor).get()) == describe(system)


def test_a_bifacial_tracker_goes_through_form_page_and_system_file(system, owner, outsider, array):
    url = reverse("assets:edit_array", args=[array.pk])
    rows = {"bifaciality": "0,8", "tracking": "one_axis", "max_rotation": "55", "ground_coverage": "0.35"}
    refused = owner.client.post(url, as_shown(owner.client, url) | rows | {"bifaciality": "80"})
    assert list(refused.context["form"].errors) == ["bifaciality"]
    assert "One axis ±55°" in owner.client.post(url, as_shown(owner.client, url) | rows, follow=True).text
    described = describe(System.objects.get())
    ours = described.inverters[0].arrays[0]
    assert (ours.bifaciality, ours.tracking, ours.max_rotation, ours.ground_coverage) == (0.8, "one_axis", 55, 0.35)
    outsider.client.post(reverse("assets:add"), {"file": SimpleUploadedFile("rows.toml", write_system(described))})
    assert describe(System.objects.visible_to(outsider.actor).get()) == described


def test_the_system_form_saves_lists_and_money(system, owner):
    url = reverse("assets:edit", args=[system.pk])
    owner.client.post(url, as_shown(owner.client, url) | {"horizon": "5, 12.5, 0", "investment": "120 000"})
    system.refresh_from_db()
    assert (system.horizon, system.investment) == ([5, 12.5, 0], 120_000)
    assert owner.client.post(url, as_shown(owner.client, url)).status_code == 302
    assert system.history.count() == 2


def test_two_people_do_not_silently_overwrite_each_other(owner, installer, array):
    url = reverse("assets:edit_array", args=[array.pk])
    typed = as_shown(owner.client, url) | {"inputs": "1, 2"}
    services.update_part(actor=installer.actor, part=array, tilt=40)
    refused = owner.client.post(url, typed)
    assert "Someone changed this" in refused.text
    owner.client.post(url, typed | {"version": refused.context["form"]["version"].value()})
    assert Array.objects.get().inputs == ["1", "2"]


def test_an_inverter_is_replaced_by_one_from_the_catalogue(system, installer, inverter):
    model = "Fronius USA: Fronius Primo 5.0-1 208-240 [240V]"
    assert model in installer.client.get(reverse("assets:catalogue", args=["inverters"]), {"model": "primo 5.0"}).text
    url = reverse("assets:replace_inverter", args=[inverter.pk])
    page = installer.client.post(url, as_shown(installer.client, url) | {"model": model}, follow=True)
    assert "Replaced" in page.text
    assert system.inverters.current().values_list("ac_kw", "installed").get() == (5, system.today())


def test_a_refused_deletion_says_why(owner, inverter):
    assert "at least one inverter" in owner.client.post(reverse("assets:delete_inverter", args=[inverter.pk])).text


def test_the_equipment_page_takes_no_more_queries_for_more_parts(system, owner):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            owner.client.get(reverse("assets:equipment", args=[system.pk]))
        return len(captured)

    queries()
    few = queries()
    for name in "abc":
        inverter = services.add_part(actor=owner.actor, part_type=Inverter, system=system, name=name)
        services.add_part(actor=owner.actor, part_type=Array, inverter=inverter, name=name)
    assert queries() == few


@pytest.mark.slow
def test_the_browser_supplies_the_location(live_server, page, owner):
    session = owner.client.cookies["sessionid"].value
    page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
    page.context.grant_permissions(["geolocation"])
    page.context.set_geolocation({"latitude": 63.42, "longitude": 10.43})
    page.goto(live_server.url + reverse("assets:add"))
    page.get_by_label("Name", exact=True).fill("Home")
    page.get_by_role("button", name="Use my location").click()
    page.locator("#id_location:valid").wait_for()
    page.get_by_label("Time zone").select_option("Europe/Oslo")
    page.get_by_text("Near Trondheim").wait_for()
    page.get_by_label("Which way do they face?").select_option(label="South-west")
    page.get_by_role("button", name="Add system").click()
    page.wait_for_url("**/readings/")
    assert Array.objects.values_list("inverter__system__latitude", "azimuth").get() == (63.42, 225)
