"""An installer brings in 500 customers and their faults, sees what is pressing, and deals with it in bulk."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from pvops.accounts.models import Notification
from pvops.agreements.models import Agreement
from pvops.assets.models import Inverter, System
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.services import faults
from tests.agreements.conftest import agree, draft, sign  # noqa: F401
from tests.cast import PASSWORD, join
from tests.imports.fleet.conftest import point
from tests.journeys.pages import flaws, sign_in
from tests.overview.test_installer import warranty

pytestmark = pytest.mark.slow

DESKTOP = {"width": 1280, "height": 900}
CUSTOMERS = "Kundenr;Kunde;Adresse;Målepunkt-ID;Effekt (kWp)\n" + "".join(
    f"K{n};Gård {n};Åsveien {n};{point(n)};9,6\n" for n in range(1, 501)
)
HISTORY = "Kundenr;Meldt;Løst;Feil;Kostnad\n" + "".join(
    f"K{n};03.02.2024;05.02.2024;Byttet vifte;4 500,00\n" for n in (*range(1, 41), 999)
)


class Day:
    def __init__(self, page, url, run_jobs, folder):
        self.page, self.url, self.run_jobs, self.folder = page, url, run_jobs, folder

    def press(self, name, role="button"):
        with self.page.expect_navigation():
            self.page.get_by_role(role, name=name, exact=True).first.click()

    def look(self, name):
        """The page is sound on a phone too. The pictures are for whoever changes it."""
        self.page.screenshot(path=self.folder / f"{name}.png", full_page=True)
        assert not flaws(self.page), name
        self.page.screenshot(path=self.folder / f"{name}-phone.png", full_page=True)
        self.page.set_viewport_size(DESKTOP)
        self.page.emulate_media(color_scheme="light")

    def bring_in(self, kind, text, confirm):
        """Rows, with errors, new, changed and already there, as the stored import reports them."""
        self.page.goto(self.url)
        self.press("Import", "link")
        self.page.get_by_label("The file holds").select_option(label=kind)
        file = {"name": "sheet.csv", "mimeType": "text/csv", "buffer": text.encode("cp1252")}
        self.page.get_by_label("File", exact=True).set_input_files(file)
        for button in "Send the file", confirm:
            with self.page.expect_navigation():
                self.page.get_by_role("button", name=button, exact=True).click()
            self.run_jobs()
            expect(self.page.locator(".stats")).to_be_visible()
        return [int(text) for text in self.page.locator(".stat dd").all_inner_texts()]

    def tick_all_and(self, action):
        self.page.get_by_label("Tick every row on this page").check()
        self.page.get_by_label("What to do with the ticked rows").select_option(label=action)
        self.press("Apply")

    def search(self, words):
        self.page.get_by_label("Find anything").fill(words)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        return self.page.locator("main .rows li")


def test_an_installer_runs_500_systems(live_server, page, run_jobs, tmp_path, installer, owner, system, agree):  # noqa: F811
    day, technician = (
        Day(page, live_server.url, run_jobs, tmp_path),
        join(installer.organisation, "fitter", "technician"),
    )
    sign_in(page, live_server.url, installer.user.email, PASSWORD)

    assert day.bring_in("A list of systems", CUSTOMERS, "Import") == [500, 0, 500, 0, 0]
    assert day.bring_in("A history of faults", HISTORY, "Import the valid rows") == [41, 1, 40, 0, 0]
    expect(page.get_by_role("row").last).to_contain_text("K999")
    assert day.bring_in("A history of faults", HISTORY, "Import the valid rows") == [41, 1, 0, 0, 40]
    assert (Fault.objects.count(), Notification.objects.count()) == (40, 0)

    farms = list(System.objects.filter(organisation=installer.organisation).order_by("pk")[:12])
    agree(system, effective_from=timezone.localdate() - timedelta(30))
    faults.report(actor=owner.actor, system=system, symptom="arcing")
    for farm in farms[:7]:
        faults.report(actor=installer.actor, system=farm, symptom="no_production")
    later = faults.acknowledge(actor=None, fault=faults.report(actor=None, system=farms[8], symptom="noise"))
    run_jobs()
    Fault.objects.filter(pk=later.pk).update(due_at=timezone.now() + timedelta(3), due_for="repair")
    Agreement.objects.update(last_day=timezone.localdate() + timedelta(110))
    for farm, days in zip(farms, (10, 60, 900), strict=False):
        warranty(farm, days)
    Inverter.objects.filter(system=farms[11]).update(serial="SN-20417")

    page.goto(live_server.url)
    expect(page.locator(".stat strong")).to_have_text(["8", "1", "1", "2"])
    expect(page.locator("#today li").first).to_contain_text("Sparks or crackling")
    for part, text in ("soon", "Gård 9"), ("agreements", "Roof care"), ("warranties", "Gård 1"):
        expect(page.locator(f"#{part} li").first).to_contain_text(text)
    for figure in page.locator(".stat").all():
        expect(figure).to_be_in_viewport()
    day.look("home")

    day.press("Show all 8", "link")
    day.tick_all_and("Acknowledge")
    expect(page.locator(".notice.good")).to_have_text("Acknowledge: done for 8 of 8 rows.")
    day.press("Queue", "link")
    day.tick_all_and("Acknowledge")
    expect(page.locator(".notice.warn")).to_contain_text("already been acknowledged")
    day.look("queue")
    day.tick_all_and("Make work orders")
    page.get_by_label("Date").fill(timezone.localdate().isoformat())
    day.look("form")
    day.press("Make work orders")
    day.press("Work", "link")
    day.tick_all_and("Assign")
    page.get_by_label("Assignee").select_option(label="Fitter")
    day.press("Assign")
    assert WorkOrder.objects.filter(assignee=technician.user, date=timezone.localdate()).count() == 9
    day.press("Overview", "link")
    expect(page.locator("#work li").first).to_contain_text("Fitter")

    for words, name in (
        ("gård 437", "Gård 437"),
        ("åsveien 218", "Gård 218"),
        (point(77), "Gård 77"),
        ("sn-204", "Gård 12"),
    ):
        expect(day.search(words).filter(has_text=name)).to_have_count(1)
    day.search("gård 40")
    day.look("search")
