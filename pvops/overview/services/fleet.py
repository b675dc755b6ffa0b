"""The systems that someone can see, worst first."""

from typing import Any

from django import forms
from django.db.models import F
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.monitoring.models import Status
from pvops.overview.services import status as statuses
from pvops.overview.services.words import holds, words_in

SEARCHED = ("name", "address", "postcode", "municipality", "metering_point_id", "reference")


class FleetFilter(forms.Form):
    q = forms.CharField(
        label=_("Search"),
        required=False,
        max_length=200,
        widget=forms.SearchInput(attrs={"placeholder": _("Name, place or metering point")}),
    )
    status = forms.ChoiceField(label=_("Status"), required=False, choices=[("", _("Any status")), *Status.choices])


def worst_first(actor: Actor, *, q: str = "", status: str = "") -> Any:
    systems = statuses.with_standing(System.objects.visible_to(actor))
    for word in words_in(q):
        systems = systems.filter(holds(word, *SEARCHED))
    if status:
        systems = systems.filter(statuses.has_status(status))
    return systems.order_by("rank", F("summary__open_lost_kwh").desc(nulls_last=True), "name", "pk")


def count_by_status(actor: Actor) -> dict[Status, int]:
    return statuses.count_by_status(System.objects.visible_to(actor))
