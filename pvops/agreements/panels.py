"""What agreements add to the pages of faults and systems. Only the two parties see it."""

from typing import Any

from django.http import HttpRequest

from pvops.accounts.access import actor_of
from pvops.agreements.clauses import STAGES
from pvops.agreements.models import Agreement, Version
from pvops.agreements.services import deadlines
from pvops.agreements.services.layout import OUTCOMES
from pvops.assets.models import System
from pvops.maintenance.models import Fault
from pvops.web.panels import panel


@panel("fault", "agreements/deadlines.html", order=10)
def fault_deadlines(request: HttpRequest, fault: Fault) -> dict[str, Any] | None:
    version = deadlines.visible_version(actor_of(request), fault)
    if version is None:
        return None
    rows = [(STAGES[one.stage], one, OUTCOMES[one.outcome]) for one in deadlines.deadlines_of(fault, version)]
    return {"agreement": version.agreement, "rows": rows}


@panel("system_details", "agreements/system_panel.html", order=70)
def system_agreements(request: HttpRequest, system: System) -> dict[str, Any] | None:
    live = [Version.State.OFFERED, Version.State.ACCEPTED]
    versions = Version.objects.visible_to(actor_of(request)).filter(systems=system, state__in=live)
    agreements = list(Agreement.objects.filter(pk__in=versions.values("agreement"))[:5])
    return {"agreements": agreements} if agreements else None
