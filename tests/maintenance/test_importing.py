from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from django.utils import timezone

from pvops.accounts.models import Notification
from pvops.agreements.services import deadlines
from pvops.assets.models import System
from pvops.formats.fault_history import read_fault_history
from pvops.maintenance.models import Fault
from pvops.maintenance.services import faults
from tests.agreements.conftest import agree, draft, oslo, sign  # noqa: F401
from tests.imports.fleet.conftest import A, B, counts, said, send

HISTORY = """Kunde;Saksnr;Meldt;Løst;Feil;Årsak;Vekselretter;Kostnad;Nedetid (timer)
Barn roof;17;03.02.2024 09:30;05.02.2024;Vifta står;Fan or overheating;inv1;kr 4 500,50;12,5
barn  ROOF;18;01.06.2024;;Løs kabel;;;;
"""


def test_a_norwegian_log_is_stored_with_its_dates_and_costs(installer, system):
    assert counts(send(installer, "faults", HISTORY.encode("cp1252"))) == ("stored", 2, 0, 0, 0)
    loose, fan = system.faults.all()
    assert (fan.reported_at, fan.resolved_at) == (oslo("2024-02-03 09:30"), oslo("2024-02-05"))
    assert (fan.status, fan.failure_kind, fan.inverter.name) == ("resolved", "inverter_cooling", "inv1")
    assert (fan.repair_cost, fan.downtime) == (Decimal("4500.50"), timedelta(hours=12.5))
    assert (loose.is_open, loose.repair_cost, loose.description) == (True, None, "Løs kabel\nSaksnr: 18")
    assert all(text in installer.client.get(fan.get_absolute_url()).text for text in ("Imported from", "4,500"))


def test_a_dry_run_counts_and_stores_nothing(installer, system):
    assert counts(send(installer, "faults", HISTORY, dry_run=True)) == ("checked", 2, 0, 0, 0)
    assert not Fault.objects.exists()


@pytest.mark.parametrize("text", [HISTORY, "name,date,fault\nBarn roof,2024-01-05,Fuse\nBarn roof,2024-01-05,Fuse\n"])
def test_importing_twice_doubles_nothing(installer, system, text):
    send(installer, "faults", text)
    assert counts(send(installer, "faults", text)) == ("stored", 0, 0, 2, 0)
    assert Fault.objects.count() == 2


def test_a_later_file_corrects_a_fault_unless_it_has_been_worked_on(installer, system):
    send(installer, "faults", HISTORY)
    loose, fan = system.faults.all()
    faults.update(actor=installer.actor, fault=fan, repair_cost=Decimal(99))
    state = send(installer, "faults", HISTORY.replace("01.06.2024;", "01.06.2024;02.06.2024"))
    assert counts(state) == ("stored", 0, 1, 1, 0)
    assert "worked on" in said(state)[2]
    loose, fan = system.faults.all()
    assert (loose.status, loose.resolved_at, fan.repair_cost) == ("resolved", oslo("2024-06-02"), 99)


def test_old_faults_tell_nobody_and_start_no_deadline(installer, system, agree, run_jobs, mailoutbox):  # noqa: F811
    agreement = agree(system, effective_from=timezone.localdate() - timedelta(30))
    run_jobs()
    before = Notification.objects.count(), len(mailoutbox)
    send(installer, "faults", f"name,reported,symptom\nBarn roof,{timezone.localdate() - timedelta(2)},smoke\n")
    run_jobs()
    deadlines.refresh_agreement(agreement=agreement)
    assert (Fault.objects.get().due_at, deadlines.warn()) == (None, 0)
    assert (Notification.objects.count(), len(mailoutbox)) == before
    new, now = faults.report(actor=installer.actor, system=system, symptom="smoke"), timezone.now()
    assert list(deadlines.faults_under(agreement.versions.get(), now - timedelta(9), now + timedelta(1))) == [new]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Elsewhere,2024-01-05,,,", "No system"),
        ("Barn roof,,,,", "Say when"),
        ("Barn roof,soon,,,", "not a full date"),
        ("Barn roof,01/02/2024,,,", "either way"),
        ("Barn roof,2090-01-05,,,", "future"),
        ("Barn roof,2024-01-05,2024-01-04,,", "before the fault"),
        ("Barn roof,2024-01-05,,closed,", "Give the date"),
        ("Barn roof,2024-01-05,,,-3", "not a number"),
        ("Barn roof,2024-01-05,,,1.500", "two ways"),
        ("Barn roof,2024-01-05,,,€30", "currency"),
    ],
)
def test_a_bad_row_is_named_and_refuses_the_file(installer, system, row, cause):
    state = send(installer, "faults", f"name,reported,resolved,status,cost\nBarn roof,2023-01-01,,,\n{row}\n")
    assert (state["status"], Fault.objects.count()) == ("refused", 0)
    assert cause in said(state)[3]


def test_only_systems_that_the_sender_may_change_are_matched(system, outsider, grid):
    for party in outsider, grid:
        assert counts(send(party, "faults", HISTORY, mode="valid_rows")) == ("refused", 0, 0, 0, 2)


def test_a_name_never_overrules_an_id_or_an_address(installer):
    send(installer, "register", f"metering_point_id,name,address\n{A},Farm,East 1\n,Farm,West 2\n,Shop,Quay 3\n")
    rows = [f"{A},Old name,", ",Farm,West 2", ",,quay 3", ",Farm,", ",Shop,Hill 9", f"{B},Farm,East 1"]
    text = "metering_point_id,name,address,reported\n" + "".join(f"{row},2024-01-05\n" for row in rows)
    assert set(said(send(installer, "faults", text, mode="valid_rows"))) == {5, 6, 7}
    assert [one.faults.count() for one in System.objects.all()] == [1, 1, 1]


def test_one_date_settles_the_order_of_day_and_month_for_the_file():
    entries, _notes = read_fault_history(b"name,reported,resolved\nBarn,01/02/2024,01/13/2024\n", "log.csv")
    assert entries[0].values["reported_at"] == date(2024, 1, 2)


def test_the_guides_example_imports(installer):
    guide = (Path(__file__).parents[2] / "docs/installers.md").read_text()
    send(installer, "register", "reference\nK17\nK52\n")
    state = send(installer, "faults", guide.partition("```csv\n")[2].partition("```")[0])
    assert (counts(state), state["problems"]) == (("stored", 2, 0, 0, 0), [])
    assert [fault.repair_cost for fault in Fault.objects.all()] == [None, 4500]
