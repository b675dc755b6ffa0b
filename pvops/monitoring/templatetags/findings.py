"""`{% load findings %}`: charts, and the words and colours for findings and statuses."""

from decimal import Decimal

from django import template
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from pvops.analysis.urgency import urgency
from pvops.charts import wording
from pvops.charts.markup import Child, render
from pvops.monitoring.models import Finding, Status
from pvops.sdk import Urgency
from pvops.text import Text
from pvops.web.text import money, say

register = template.Library()

TONES: dict[str, str] = {
    Status.ATTENTION: "bad",
    Status.FAILED: "bad",
    Status.DATA: "warn",
    Status.UNKNOWN: "warn",
    Status.WATCH: "warn",
    Status.HEALTHY: "good",
}


@register.filter
def draw(chart: Child) -> str:
    return mark_safe(render(chart, say))  # `render` escapes all text.


@register.filter
def status_tone(status: str) -> str:
    return TONES.get(status, "")


@register.filter
def status_badge(status: str) -> str:
    return format_html('<span class="badge {}">{}</span>', status_tone(status), Status(status).label)


@register.filter
def kind_tone(finding: Finding) -> str:
    return wording.tone(finding.kind)


@register.filter
def urgency_tone(finding: Finding) -> str:
    return "bad" if urgency(finding.kind, finding.confidence, finding.danger) is Urgency.ACT else "warn"


@register.filter
def confidence(finding: Finding) -> str:
    return say(wording.CONFIDENCES[finding.value.confidence])


@register.filter
def period(finding: Finding) -> Text:
    return wording.period(finding.value, finding.system.timezone)


@register.filter
def assumed_loss(finding: Finding, price: Decimal) -> str:
    amount = None if finding.lost_kwh is None else round(finding.lost_kwh * float(price))
    return _("about %(money)s") % {"money": money(amount, finding.system.currency)}
