from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from pvops.formats.units import PRICE_UNITS
from pvops.web.forms import Form

_UNIT_LABELS = (_("Per kWh"), _("Per MWh"), _("Øre or cents per kWh"))


class PriceFileForm(Form):
    file = forms.FileField(
        label=_("File"),
        help_text=_("Spot prices without VAT: an export from ENTSO-E or Nord Pool, or a table of times and prices."),
    )
    unit = forms.ChoiceField(
        label=_("Unit"),
        required=False,
        choices=[("", _("What the file says")), *zip(PRICE_UNITS, _UNIT_LABELS, strict=True)],
        help_text=_("Only if the file names none."),
    )
    currency = forms.RegexField(
        r"^[A-Za-z]{3}\Z", label=_("Currency"), required=False, help_text=_("Only if the file names none, such as EUR.")
    )
    rate = forms.FloatField(
        label=_("Exchange rate"),
        required=False,
        min_value=0.0001,
        max_value=10_000,
        help_text=_("Only if the file has another currency than the system: the worth of one unit in the system's."),
    )

    def __init__(self, *args: Any, has_file: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if has_file:
            del self.fields["file"]
