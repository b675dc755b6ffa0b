"""The systems that someone can see, worst first. Reads only the summary rows."""

from django import forms
from django.db.models import Case, Count, F, QuerySet, Value, When
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.monitoring.models import Status
from pvops.overview.services.words import holds, words_in

SEARCHED = ("name", "address", "postcode", "municipality", "metering_point_id", "reference")
STATUS = Coalesce("summary__status", Value(Status.WAITING.value))
RANK = Case(*(When(status=status, then=rank) for rank, status in enumerate(Status.values)))


class FleetFilter(forms.Form):
    q = forms.CharField(
        label=_("Search"),
        required=False,
        max_length=200,
        widget=forms.SearchInput(attrs={"placeholder": _("Name, place or metering point")}),
    )
    status = forms.ChoiceField(label=_("Status"), required=False, choices=[("", _("Any status")), *Status.choices])


def worst_first(actor: Actor, *, q: str = "", status: str = "") -> QuerySet[System]:
    systems = System.objects.visible_to(actor).select_related("summary").annotate(status=STATUS)
    for word in words_in(q):
        systems = systems.filter(holds(word, *SEARCHED))
    if status:
        systems = systems.filter(status=status)
    return systems.order_by(RANK, F("summary__open_lost_kwh").desc(nulls_last=True), "name", "pk")


def count_by_status(actor: Actor) -> dict[Status, int]:
    """Worst first, leaving out the statuses that no system has."""
    rows = System.objects.visible_to(actor).annotate(status=STATUS).order_by().values_list("status")
    counts = dict(rows.annotate(count=Count("pk")))
    return {status: counts[status.value] for status in Status if status.value in counts}
