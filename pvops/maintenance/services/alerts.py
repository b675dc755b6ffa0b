"""Tells people of new faults and of work that is given to them. Nobody is told of what they did themselves."""

from pvops.accounts.services.notifications import notify
from pvops.assets.access import users_of_system
from pvops.maintenance.events import FaultChanged, WorkOrderChanged
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.services.timeline import label_of
from pvops.text import Text


def tell_of_fault(event: FaultChanged) -> None:
    fault = Fault.objects.open().filter(pk=event.fault_id).select_related("system").first()
    if fault is None or event.change not in ("reported", "raised"):
        return
    symptom = label_of(Fault.Symptom(fault.symptom).label)
    subject = Text("New fault at {system}: {symptom}", system=fault.system.name, symptom=symptom)
    if fault.priority == Fault.Priority.SAFETY:
        subject = Text("Safety fault at {system}: {symptom}", system=fault.system.name, symptom=symptom)
    notify(
        key=f"fault:{fault.pk}:{event.change}",
        users=users_of_system(fault.system).exclude(pk=event.user_id or 0),
        subject=subject,
        body=Text("{description}", description=fault.description) if fault.description else symptom,
        path=fault.get_absolute_url(),
        kind="fault",
        may_wait=fault.priority != Fault.Priority.SAFETY,
    )


def tell_assignee(event: WorkOrderChanged) -> None:
    work = WorkOrder.objects.open().filter(pk=event.work_order_id).select_related("system").first()
    if work is None or event.change != "assigned" or work.assignee_id in (None, event.user_id):
        return
    # Work that goes to someone else and then comes back is news again.
    last_with_another = work.history.exclude(assignee_id=work.assignee_id).values_list("pk", flat=True).first()
    notify(
        key=f"work:{work.pk}:assigned:{last_with_another}",
        users=users_of_system(work.system).filter(pk=work.assignee_id or 0),
        subject=Text("Assigned to you: {title}", title=work.title),
        body=Text.join(
            Text("The work is at {system}.", system=work.system.name),
            Text("It is planned for {day}.", day=work.date) if work.date else None,
        ),
        path=work.get_absolute_url(),
        kind="assignment",
        may_wait=True,
    )
