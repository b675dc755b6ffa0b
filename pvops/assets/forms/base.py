import re
from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import Model, QuerySet
from django.utils.translation import gettext_lazy as _

from pvops.accounts.models import Organisation
from pvops.web.forms import Form, localise


class ListField(forms.CharField):
    """A list typed on one line."""

    def __init__(self, item: forms.Field, **kwargs: Any) -> None:
        self.item = item
        super().__init__(required=False, **kwargs)

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        return [self.item.clean(item) for item in re.split("[,;]", super().to_python(value) or "") if item.strip()]


class RecordForm(Form):
    """Takes its fields from a model, and leaves the rules and the saving to a service."""

    def take(self, model: type[Model], names: Iterable[str], **instead: forms.Field) -> None:
        for name in names:
            source: Any = model._meta.get_field(name)
            self.fields[name] = field = instead.get(name) or source.formfield()
            localise(field, source.validators)
            if self.record:
                self.initial[name] = getattr(self.record, name)

    @property
    def changes(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name in self.changed_data}


def organisation_field(organisations: QuerySet[Organisation]) -> forms.Field:
    """Asks only when there is a choice."""
    field = forms.ModelChoiceField(organisations, label=_("Organisation"))
    if len(organisations) == 1:
        field.initial, field.disabled, field.widget = organisations[0].pk, True, forms.HiddenInput()
    return field
