from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from pvops.assets.forms.base import RecordForm
from pvops.assets.models import Array, Inverter, System, Warranty


class PartChoice(forms.ModelChoiceField):
    def label_from_instance(self, part: Any) -> str:
        label = " ".join(filter(None, (str(part), part.model, part.serial)))
        return _("%(part)s (removed)") % {"part": label} if part.removed else label


class ArrayChoice(forms.ModelChoiceField):
    def label_from_instance(self, array: Any) -> str:
        label = f"{array.inverter.name} / {array.name}"
        return _("%(part)s (removed)") % {"part": label} if array.removed else label


class WarrantyForm(RecordForm):
    def __init__(self, *args: Any, system: System, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["starts"] = system.commissioned
        inverter = PartChoice(
            Inverter.objects.filter(system=system),
            required=False,
            label=_("Inverter"),
            help_text=_("For a warranty on an inverter."),
        )
        array = ArrayChoice(
            Array.objects.filter(inverter__system=system).select_related("inverter"),
            required=False,
            label=_("Array"),
            help_text=_("For a warranty on modules. Leave empty if it covers all of them."),
        )
        battery = PartChoice(
            system.batteries,
            required=False,
            label=_("Battery"),
            help_text=_("For a warranty on a battery. Add the battery under Equipment first."),
        )
        self.take(Warranty, Warranty.DETAILS, inverter=inverter, array=array, battery=battery)
