from django import forms
from django.utils.translation import gettext_lazy as _

from pvops.readings.models import Delivery
from pvops.web.forms import Form


class DeliveryForm(Form):
    delivery = forms.ChoiceField(
        label=_("New readings arrive"),
        choices=Delivery.choices,
        help_text=_("Readings that come by hand are never counted as late."),
    )


class LoggerForm(Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("What will use it, such as Home Assistant."))
