from pvops.maintenance.services import faults, work_orders
from tests.cast import join


def test_a_new_fault_is_told_once_to_the_other_party_and_not_to_the_grid_company(mailbox, system, owner, installer):
    fault = faults.report(actor=owner.actor, system=system, symptom="smoke", description="It {smells}")
    [mail] = mailbox.collect()
    assert mail["To"] == installer.user.email
    assert mail["Subject"].startswith("Safety fault at Barn roof")
    assert all(text in mail.get_content() for text in ("It {smells}", fault.get_absolute_url()))
    faults.update(actor=installer.actor, fault=fault, description="Still")
    assert mailbox.collect() == []


def test_an_assignee_is_told_each_time_that_the_work_comes_to_them(mailbox, system, installer):
    technician = join(installer.organisation, "technician", "technician").user
    order = work_orders.create(actor=installer.actor, system=system, title="Swap the fuse", assignee=technician)
    assert [(m["To"], m["Subject"]) for m in mailbox.collect()] == [
        (technician.email, "Assigned to you: Swap the fuse")
    ]
    told = []
    for change in ({"hours": 2}, {"assignee": installer.user}, {"assignee": technician}):
        work_orders.update(actor=installer.actor, order=order, **change)
        told.append(len(mailbox.collect()))
    assert told == [0, 0, 1]
