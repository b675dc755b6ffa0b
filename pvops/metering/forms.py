from django import forms
from django.utils.translation import gettext_lazy as _

from pvops.metering.models import Delivery
from pvops.web.forms import Form


class DeliveryForm(Form):
    delivery = forms.ChoiceField(
        label=_("New readings arrive"),
        choices=Delivery.choices,
        help_text=_("Readings that come by hand are never counted as late."),
    )
