from typing import Any

from django import forms
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.models import System
from pvops.economics.models.fleet import SystemYear
from pvops.economics.services.fleet.report import Report
from pvops.web.forms import Form


class ReportQuery(Form):
    """What the page, the files and the API are asked for. Whatever is left out gets its default."""

    year = forms.IntegerField(label=_("Year"), min_value=1970, max_value=2199)
    scope = forms.ChoiceField(
        label=_("Systems"), choices=[("own", _("Your systems")), ("pooled", _("All in the pool"))]
    )
    fleet = forms.ChoiceField(label=_("Data"), choices=[("real", _("Real")), ("simulated", _("Simulated"))])
    currency = forms.RegexField(r"^[A-Z]{3}\Z", label=_("Currency"))

    def __init__(self, asked: Any, *, actor: Actor) -> None:
        self.actor = actor
        mine = System.objects.visible_to(actor)
        # The latest year that is whole enough to have a yield.
        latest = SystemYear.objects.visible_to(actor).exclude(yield_kwh_per_kwp=None).aggregate(year=Max("year"))
        currencies = Organisation.objects.filter(pk__in=actor.organisation_ids).values_list("currency", flat=True)
        has_simulated = mine.filter(simulated=True).exists()
        defaults = {
            "year": latest["year"] or timezone.now().year,
            "scope": "own",
            "fleet": "simulated" if has_simulated and not mine.filter(simulated=False).exists() else "real",
            "currency": currencies.first() or Organisation.Currency.NOK,
        }
        super().__init__({name: asked.get(name) or default for name, default in defaults.items()})

    def report(self) -> Report:
        asked = self.cleaned_data
        return Report(
            actor=self.actor,
            year=asked["year"],
            pooled=asked["scope"] == "pooled",
            simulated=asked["fleet"] == "simulated",
            currency=asked["currency"],
        )
