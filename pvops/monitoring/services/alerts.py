"""Tells a system's owner and installer when something serious begins and ends, or its analysis fails."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from pvops.accounts.models import User
from pvops.accounts.services.notifications import WRITERS, notify, told_under, users_of
from pvops.analysis.urgency import calls_for_alert
from pvops.assets.access import users_of_system
from pvops.assets.models import System
from pvops.monitoring.events import FindingsChanged
from pvops.monitoring.models import Finding
from pvops.monitoring.models.findings import FindingQuerySet
from pvops.readings.models import Delivery
from pvops.sdk.host.kinds import kind_named
from pvops.text import Text

# What lasted to the end of older readings than this is history, not news. Monthly uploads are within it.
RECENT = timedelta(days=45)


@transaction.atomic
def tell_of_findings(change: FindingsChanged) -> None:
    """A finding is told again only if it has ended or been withdrawn in between."""
    findings, now = Finding.objects.filter(system=change.system_id), timezone.now()
    _tell_of_ends(findings, [*change.closed, *change.withdrawn], now)
    _tell_of_beginnings(findings, now)


def _tell_of_beginnings(findings: FindingQuerySet, now: datetime) -> None:
    """One message for all that has become serious."""
    untold = findings.open().filter(told_at=None).select_for_update()
    serious = [one for one in untold if calls_for_alert(one.kind, one.confidence, one.danger)]
    serious.sort(key=lambda one: (not one.is_danger, -(one.lost_kwh or 0), one.pk))
    if not serious:
        return
    worst, system = serious[0], serious[0].system
    if not (worst.is_danger or _is_news(system, serious, now)):
        return
    findings.filter(pk__in=[finding.pk for finding in serious]).update(told_at=now)
    others = Text("Other new findings at this system: {count}.", count=len(serious) - 1) if serious[1:] else None
    notify(
        key=_key(worst.pk, now),
        users=users_of_system(system),
        subject=Text("Danger at {system}: {title}", system=system.name, title=worst.title)
        if worst.is_danger
        else Text("{system}: {title}", system=system.name, title=worst.title),
        body=Text.join(Text.from_json(worst.summary), Text.from_json(worst.advice), others),
        path=system.get_absolute_url() if others else worst.get_absolute_url(),
        kind="finding",
        may_wait=not worst.is_danger,
    )


def _key(worst: int, told_at: datetime) -> str:
    return f"finding:{worst}:{told_at.isoformat()}"


def _tell_of_ends(findings: FindingQuerySet, ids: list[int], now: datetime) -> None:
    """One message to each who was told of any of them, and is still a party to the system."""
    told = findings.filter(pk__in=ids).exclude(told_at=None)
    over = sorted(told.exclude(end=None, withdrawn_at=None).select_for_update(), key=lambda one: (one.severity, one.pk))
    if not over:
        return
    system, heard_of = over[0].system, defaultdict(list)
    # A message that told of several is filed under the worst of them, which may have been any.
    every_id = list(findings.values_list("pk", flat=True))
    for one in over:
        assert one.told_at
        for user in told_under([_key(pk, one.told_at) for pk in every_id], among=users_of_system(system)):
            heard_of[user].append(one)
    findings.filter(pk__in=[one.pk for one in over]).update(told_at=None)
    lasting = findings.open().count()
    still_open = Text("Findings that are still open at this system: {count}.", count=lasting) if lasting else None
    for user, (worst, *others) in heard_of.items():
        notify(
            key=f"finding:{worst.pk}:over:{now.isoformat()}",
            users=[user],
            subject=Text("Withdrawn at {system}: {title}", system=system.name, title=worst.title)
            if worst.withdrawn_at
            else Text("Over at {system}: {title}", system=system.name, title=worst.title),
            body=Text.join(*(_ending(one, ZoneInfo(system.timezone)) for one in (worst, *others)), still_open),
            path=system.get_absolute_url() if others else worst.get_absolute_url(),
            kind="finding_over",
            may_wait=True,
        )


def _ending(finding: Finding, zone: ZoneInfo) -> Text:
    if finding.withdrawn_at or not finding.end:
        return Text("{title} is withdrawn, because the analysis no longer finds it.", title=finding.title)
    period = replace(finding.value, start=finding.start.astimezone(zone), end=finding.end.astimezone(zone)).period
    return Text("{title} is over. It was seen {period}.", title=finding.title, period=period)


def _is_news(system: System, findings: list[Finding], now: datetime) -> bool:
    """The silence of a logger is news however long it has lasted."""
    silent = any(kind_named(one.kind).readings_missing for one in findings)
    watched = system.series.exclude(delivery=Delivery.MANUAL)
    return system.series.filter(last__gt=now - RECENT).exists() or (silent and watched.exists())


def tell_of_failure(system: System, reason: Text, *, at: datetime) -> None:
    """For the first of the failures in a row. One broken plugin fails a whole fleet, so its keepers hear once a day."""
    parties = list(users_of_system(system))
    notify(
        key=f"analysis:{system.pk}:{at.isoformat()}",
        users=parties,
        subject=Text("{system}: the analysis failed", system=system.name),
        body=reason,
        path=system.get_absolute_url(),
        kind="analysis",
        may_wait=True,
    )
    keepers = [] if parties else users_of(system.organisation_id, roles=WRITERS)
    administrators = User.objects.filter(is_admin=True).exclude(pk__in=[user.pk for user in parties])
    failed = reverse("overview:systems", query={"status": "failed"})
    # The reason may quote readings that an administrator may not see.
    for users, path in ((keepers, failed), (administrators, reverse("operations:status"))):
        notify(
            key=f"analysis:{at.date()}",
            users=users,
            subject=Text("An analysis failed"),
            body=Text("The analysis of one or more systems failed, so new trouble there could go unseen."),
            path=path,
            kind="analysis",
        )
