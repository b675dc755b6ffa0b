from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from pvops.metering.models import Delivery
from pvops.web.forms import Form


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UploadForm(Form):
    files = FilesField(  # type: ignore[assignment]  # Django takes declared fields off the class.
        label=_("Files"),
        max_length=255,
        help_text=_("Readings from an inverter or a meter, or weather. Choose one file or several, up to 200 MB."),
    )


class DeliveryForm(Form):
    delivery = forms.ChoiceField(
        label=_("New readings arrive"),
        choices=Delivery.choices,
        help_text=_("Readings that come by hand are never counted as late."),
    )
