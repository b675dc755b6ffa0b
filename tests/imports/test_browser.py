import pytest
from django.conf import settings
from django.urls import reverse

from tests.readings.helpers import TABLE


@pytest.mark.slow
def test_the_page_follows_an_upload_to_its_result_without_a_reload(live_server, owner, system, run_jobs, page):
    session = owner.client.cookies[settings.SESSION_COOKIE_NAME]
    page.context.add_cookies([{"name": session.key, "value": session.value, "url": live_server.url}])
    page.goto(live_server.url + reverse("imports:readings", args=[system.pk]))

    def upload(**tables):
        files = [{"name": f"{n}.csv", "mimeType": "text/csv", "buffer": text.encode()} for n, text in tables.items()]
        page.get_by_label("Files").set_input_files(files)
        page.get_by_role("button", name="Upload").click()

    upload(nothing="")
    page.get_by_text("The submitted file is empty.").wait_for()
    upload(roof=TABLE, garage=TABLE.replace("inv1", "inv9"))
    page.get_by_text("Waiting to start.").wait_for()
    run_jobs()
    page.get_by_label("Add it as a new inverter").check()
    page.get_by_role("button", name="Continue").click()
    page.get_by_text("Waiting to start.").wait_for()
    run_jobs()
    page.get_by_role("button", name="Store these 2 files").click()
    page.get_by_text("Waiting to start.").wait_for()
    run_jobs()
    page.get_by_role("link", name="See the results").wait_for()
    assert page.locator("#outcome").inner_text().count("2 new, 0 corrected") == 2
    assert sorted(system.series.values_list("component", flat=True)) == ["inv1", "inv9"]
