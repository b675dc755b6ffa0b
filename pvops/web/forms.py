"""Forms that take numbers and dates as people write them. Build every form on `Form` or `ModelForm` from here."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.http import HttpRequest, QueryDict
from django.utils.formats import get_format

from pvops.text import InputError
from pvops.web.text import say

T = TypeVar("T")


class NumberInput(forms.TextInput):
    """Takes `9,6` and `120 000` in any language, which a browser's own number box does not."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        typed = super().value_from_datadict(data, files, name)
        if not isinstance(typed, str):
            return typed
        bare = re.sub(r"(?<=\d)\s(?=\d{3}(?!\d))", "", typed.strip()).replace("\N{MINUS SIGN}", "-")
        # In English 1,500 may be a thousand and a half or one and a half, so the field is left to refuse it.
        ambiguous = get_format("DECIMAL_SEPARATOR") == "." and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", bare)
        if ambiguous or not re.fullmatch(r"-?\d*[.,]?\d+", bare):
            return typed
        return bare.replace(",", get_format("DECIMAL_SEPARATOR"))


def localise(field: forms.Field) -> None:
    if isinstance(field, forms.IntegerField) and type(field.widget) in (forms.NumberInput, forms.TextInput):
        attrs = {key: value for key, value in field.widget.attrs.items() if key not in ("min", "max", "step")}
        # A phone's decimal keypad has no minus sign.
        if isinstance(field.min_value, int | float) and field.min_value >= 0:
            attrs.setdefault("inputmode", "decimal")
        field.widget = NumberInput(attrs)
        field.widget.is_required = field.required
        field.localize = field.widget.is_localized = True
    elif type(field.widget) is forms.DateInput:
        field.widget.input_type, field.widget.format = "date", "%Y-%m-%d"
    elif type(field.widget) is forms.DateTimeInput:
        field.widget.input_type, field.widget.format = "datetime-local", "%Y-%m-%dT%H:%M"
    elif isinstance(field.widget, forms.Textarea):
        field.widget.attrs["rows"] = 4


class Localised(forms.BaseForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.setdefault("label_suffix", "")
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            localise(field)


class Form(Localised, forms.Form):
    pass


class ModelForm(Localised, forms.ModelForm):
    pass


def posted(request: HttpRequest) -> QueryDict | None:
    """What to bind a form to. Unlike `request.POST or None`, it also binds a form that was sent empty."""
    return request.POST if request.method == "POST" else None


def attempt(form: forms.BaseForm, service: Callable[..., T], /, **kwargs: Any) -> T | None:
    """Call a service for a valid form. If it refuses, nothing is stored, the form says why, and the result is None."""
    try:
        with transaction.atomic():
            return service(**kwargs)
    except InputError as error:
        form.add_error(None, say(error.text))
    except ValidationError as error:
        for field, problems in error.update_error_dict({}).items():
            for message in ValidationError(problems).messages:
                if field in form.fields or field == NON_FIELD_ERRORS:
                    form.add_error(field, message)
                else:
                    form.add_error(None, f"{field}: {message}")
    return None
