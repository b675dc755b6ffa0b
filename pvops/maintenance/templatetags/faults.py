"""`{% load faults %}`: badges for a fault, and the attachments of any record."""

from datetime import timedelta
from typing import Any

from django import template
from django.utils.html import format_html

from pvops.accounts.access import actor_of
from pvops.maintenance.models import Attachment, Fault

register = template.Library()


@register.filter
def priority_badge(fault: Fault) -> str:
    tone = {"safety": "bad", "high": "warn"}.get(fault.priority, "")
    return format_html('<span class="badge {}">{}</span>', tone, fault.get_priority_display())


@register.filter
def fault_badge(fault: Fault) -> str:
    tone = {"reported": "warn", "resolved": "good"}.get(fault.status, "")
    return format_html('<span class="badge {}">{}</span>', tone, fault.get_status_display())


@register.filter
def in_hours(span: timedelta | None) -> float | None:
    return None if span is None else span / timedelta(hours=1)


@register.inclusion_tag("maintenance/attachments.html", takes_context=True)
def attachments(context: template.Context, record: Any) -> dict[str, Any]:
    actor = actor_of(context["request"])
    shown = list(Attachment.objects.visible_to(actor).of(record))
    removable = Attachment.objects.removable_by(actor).of(record).values_list("pk", flat=True)
    return {"attachments": sorted(shown, key=lambda one: not one.is_photo), "removable": shown and set(removable)}
