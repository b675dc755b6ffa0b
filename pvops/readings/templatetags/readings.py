from datetime import datetime, timedelta

from django import template
from django.utils.translation import ngettext

from pvops.solar.series import DAY, HOUR

register = template.Library()


@register.filter
def resolution(seconds: int) -> str:
    """The usual length of a reading in words. Months differ in length, and so do days when the clocks change."""
    if seconds >= 27 * DAY:
        n = round(seconds / (30.44 * DAY))
        return ngettext("%(n)d month", "%(n)d months", n) % {"n": n}
    if seconds >= 23 * HOUR:
        n = round(seconds / DAY)
        return ngettext("%(n)d day", "%(n)d days", n) % {"n": n}
    if seconds % HOUR == 0:
        n = seconds // HOUR
        return ngettext("%(n)d hour", "%(n)d hours", n) % {"n": n}
    if seconds >= 60:
        n = round(seconds / 60)
        return ngettext("%(n)d minute", "%(n)d minutes", n) % {"n": n}
    return ngettext("%(n)d second", "%(n)d seconds", seconds) % {"n": seconds}


@register.filter(expects_localtime=True)
def just_before(end: datetime) -> datetime:
    """A period that ends at midnight is shown as ending on the day before."""
    return end - timedelta(seconds=1)
