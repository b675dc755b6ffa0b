import pytest
from django.conf import settings

from pvops.assets.models import System
from pvops.maintenance.services import labels
from tests.maintenance.pictures import phone_photo


@pytest.mark.slow
def test_a_danger_reported_on_a_phone_reaches_the_installers_map(live_server, owner, installer, system, page):
    System.objects.update(name="<i>Barn</i>")
    label = labels.create(actor=owner.actor, system=system, component="inv1")
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"{live_server.url}/report/{label.token}/")
    advice = page.get_by_text("Do this first")
    assert not advice.is_visible()
    page.get_by_label("Sparks or crackling").check()
    advice.wait_for()
    photo = {"name": "roof.jpg", "mimeType": "image/jpeg", "buffer": phone_photo().read()}
    page.get_by_label("Photos").set_input_files(photo)
    page.get_by_role("button", name="Send the report").click()
    page.get_by_text("Thank you").wait_for()

    session = installer.client.cookies[settings.SESSION_COOKIE_NAME]
    page.context.add_cookies([{"name": session.key, "value": session.value, "url": live_server.url}])
    page.goto(f"{live_server.url}/queue/map/")
    page.get_by_text("<i>Barn</i>").wait_for()
    page.locator("#map").click()
    page.get_by_role("link", name="Faults: 1").click()
    page.get_by_role("link", name="Sparks or crackling (inv1)").click()
    page.get_by_role("button", name="Acknowledge").click()
    page.get_by_text("Acknowledged.").wait_for()
    assert page.get_by_alt_text("roof.jpg").is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
