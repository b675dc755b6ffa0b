from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from pvops.assets.forms.base import ListField, RecordForm
from pvops.assets.models import Array, Inverter, Module, Part

CATALOGUES: dict[type[Part], tuple[str, str]] = {
    Inverter: ("model", "inverters"),
    Array: ("module_model", "modules"),
    Module: ("model", "modules"),
}


class PartForm(RecordForm):
    def __init__(self, *args: Any, part_type: type[Part], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        inputs = ListField(
            forms.CharField(),
            label=_("DC inputs"),
            help_text=_("The inverter's inputs that this array feeds, such as 1, 2."),
        )
        self.take(part_type, self.names(part_type), inputs=inputs)
        if part_type in CATALOGUES:
            self._suggest(*CATALOGUES[part_type])
        if self.record and part_type is Inverter and "name" in self.fields:
            self.fields["name"].disabled = True

    def names(self, part_type: type[Part]) -> list[str]:
        return [*part_type.DETAILS, "installed", *(["removed"] if self.record else [])]

    def _suggest(self, name: str, catalogue: str) -> None:
        field = self.fields[name]
        field.help_text = _("Pick a suggestion to have its ratings filled in when you save, or type any model.")
        field.widget.attrs |= {
            "list": "catalogue",
            "autocomplete": "off",
            "hx-get": reverse("assets:catalogue", args=[catalogue]),
            "hx-trigger": "input changed delay:200ms",
            "hx-target": "#catalogue",
        }


class ReplacementForm(PartForm):
    on = forms.DateField(label=_("Replaced on"), help_text=_("The first day with the new part."))

    def __init__(self, *args: Any, record: Part, **kwargs: Any) -> None:
        super().__init__(*args, record=record, part_type=type(record), **kwargs)
        self.initial.pop("serial", None)
        self.initial["on"] = record.get_system().today()

    def names(self, part_type: type[Part]) -> list[str]:
        return part_type.replaceable()

    @property
    def changes(self) -> dict[str, Any]:
        return super().changes | {"on": self.cleaned_data["on"]}
