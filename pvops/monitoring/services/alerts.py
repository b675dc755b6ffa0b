"""Tells a system's owner and installer when something serious begins."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from pvops.accounts.services.notifications import notify
from pvops.analysis.urgency import calls_for_alert
from pvops.assets.access import users_of_system
from pvops.monitoring.events import FindingsChanged
from pvops.monitoring.models import Finding
from pvops.sdk.host.kinds import kind_named
from pvops.text import Text

# What lasted to the end of older readings than this is history, not news. Monthly uploads are within it.
RECENT = timedelta(days=45)


@transaction.atomic
def tell_of_findings(change: FindingsChanged) -> None:
    """One message for all that has become serious. A finding is told again only if it has ended in between."""
    findings, now = Finding.objects.filter(system=change.system_id), timezone.now()
    findings.filter(pk__in=change.closed).update(told_at=None)
    untold = findings.open().filter(told_at=None).select_for_update()
    serious = [one for one in untold if calls_for_alert(one.kind, one.confidence)]
    serious.sort(key=lambda one: (not kind_named(one.kind).danger, -(one.lost_kwh or 0), one.pk))
    if not serious:
        return
    worst, system = serious[0], serious[0].system
    if not system.series.filter(last__gt=now - RECENT).exists():
        return
    findings.filter(pk__in=[finding.pk for finding in serious]).update(told_at=now)
    others = Text("Other new findings at this system: {count}.", count=len(serious) - 1) if serious[1:] else None
    notify(
        key=f"finding:{worst.pk}:{now.isoformat()}",
        users=users_of_system(system),
        subject=Text("{system}: {title}", system=system.name, title=worst.title),
        body=Text.join(Text.from_json(worst.summary), Text.from_json(worst.advice), others),
        path=system.get_absolute_url() if others else worst.get_absolute_url(),
        kind="finding",
        may_wait=True,
    )
