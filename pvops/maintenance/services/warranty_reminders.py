from pvops.accounts.services.notifications import WRITERS, notify
from pvops.assets.access import users_of_system
from pvops.assets.models import Warranty
from pvops.maintenance.services.timeline import label_of
from pvops.text import Text

DAYS_BEFORE = (14, 90)


def remind() -> int:
    """Tells owners and installers, once at each of `DAYS_BEFORE`. Returns the number of new messages."""
    sent = 0
    for warranty in Warranty.objects.expiring(max(DAYS_BEFORE)).select_related(
        "system", "inverter", "array", "battery"
    ):
        system = warranty.system
        left = (warranty.ends - system.today()).days
        stage = min((days for days in DAYS_BEFORE if left <= days), default=max(DAYS_BEFORE))
        part = warranty.inverter or warranty.array
        body = Text(
            "{kind} from {provider} ({what}): the last day is {day}. Have it inspected, and claim for any defect.",
            kind=label_of(Warranty.Kind(warranty.kind).label),
            provider=warranty.provider,
            what=part.name if part else label_of(Warranty.Covers(warranty.covers).label),
            day=warranty.ends,
        )
        messages = notify(
            key=f"warranty:{warranty.pk}:{warranty.ends}:{stage}",
            users=users_of_system(system, roles=WRITERS),
            subject=Text("A warranty on {system} ends on {day}", system=system.name, day=warranty.ends),
            body=body,
            path=warranty.get_absolute_url(),
            kind="warranty",
        )
        sent += len(messages)
    return sent
