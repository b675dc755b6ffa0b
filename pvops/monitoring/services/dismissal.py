from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.access import require_edit
from pvops.monitoring.models import Finding, Summary, Verdict
from pvops.monitoring.services.results import judge

LONGEST_REASON = 500


@transaction.atomic
def dismiss(*, actor: Actor, finding: Finding, reason: str) -> Finding:
    summary = _begin(actor, finding)
    if not 0 < len(reason := reason.strip()) <= LONGEST_REASON:
        raise ValidationError({"reason": _("Write between 1 and %(most)s characters.") % {"most": LONGEST_REASON}})
    if finding.dismissed_at:
        raise ValidationError(_("The finding has already been dismissed."))
    if hasattr(finding, "fault"):
        raise ValidationError(_("The finding has been made a fault. Resolve the fault instead."))
    Verdict.objects.create(finding=finding, dismissed=True, reason=reason, user=actor.user)
    return _store(finding, summary, dismissed_at=timezone.now(), dismissed_by=actor.user, dismissed_reason=reason)


@transaction.atomic
def restore(*, actor: Actor, finding: Finding) -> Finding:
    summary = _begin(actor, finding)
    if not finding.dismissed_at:
        return finding
    Verdict.objects.create(finding=finding, dismissed=False, user=actor.user)
    return _store(finding, summary, dismissed_at=None, dismissed_by=None, dismissed_reason="")


def _begin(actor: Actor, finding: Finding) -> Summary | None:
    """Takes the locks in the order in which an analysis does."""
    require_edit(actor, finding.system)
    summary = Summary.objects.select_for_update().filter(system=finding.system).first()
    finding.refresh_from_db(from_queryset=Finding.objects.select_for_update())
    return summary


def _store(finding: Finding, summary: Summary | None, **verdict: Any) -> Finding:
    Finding.objects.filter(pk=finding.pk).update(updated_at=timezone.now(), **verdict)
    finding.refresh_from_db()
    if summary:
        judge(summary)
        summary.save()
    return finding
