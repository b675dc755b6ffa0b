"""QR labels, by which someone without an account reports a fault."""

import io
from datetime import timedelta
from typing import Any

import segno
from django.core.exceptions import ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.access import require_edit
from pvops.assets.models import System
from pvops.assets.services import saving
from pvops.maintenance.domain.catalogue import SAFETY_SYMPTOMS
from pvops.maintenance.models import Fault, Label
from pvops.maintenance.services import faults

MOST_REPORTS = {timedelta(hours=1): 3, timedelta(days=1): 10}


class TooManyReportsError(Exception):
    pass


@transaction.atomic
def create(*, actor: Actor, system: System, component: str = "") -> Label:
    """The label for an inverter, or for the whole system. One that still works is reused."""
    require_edit(actor, system)
    saving.lock(system)
    if component and not system.inverters.filter(name=component, removed=None).exists():
        raise ValidationError({"component": _("The system has no inverter of this name.")})
    label = Label.objects.working().filter(system=system, component=component).first()
    if label is None:
        saving.save(label := Label(system=system, component=component), actor)
    return label


def revoke(*, actor: Actor, label: Label) -> None:
    require_edit(actor, label.system)
    if label.revoked_at is None:
        label.revoked_at = timezone.now()
        saving.save(label, actor)


def qr_code(label: Label) -> bytes:
    """As SVG."""
    drawing = io.BytesIO()
    segno.make_qr(label.url, error="q").save(drawing, kind="svg", light="#fff", omitsize=True, svgclass=None)
    return drawing.getvalue()


def check_rate(label: Label, symptom: str) -> None:
    """The stored faults are the count, so all processes share it. Dangers are counted apart from other reports."""
    of_label = label.faults.all()
    alike = (of_label.filter if symptom in SAFETY_SYMPTOMS else of_label.exclude)(symptom__in=SAFETY_SYMPTOMS)
    now = timezone.now()
    if any(alike.filter(reported_at__gt=now - period).count() >= most for period, most in MOST_REPORTS.items()):
        raise TooManyReportsError


@transaction.atomic
def report(*, label: Label, symptom: str, **details: Any) -> Fault:
    label = get_object_or_404(Label.objects.working().select_for_update(), pk=label.pk)
    check_rate(label, symptom)
    return faults.report(
        actor=None, system=label.system, symptom=symptom, label=label, component=label.component, **details
    )
