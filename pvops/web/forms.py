"""Forms that take numbers and dates as people write them. Build every form on `Form` or `ModelForm` from here."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import transaction
from django.db.models import Model
from django.http import Http404, HttpRequest, QueryDict
from django.utils.formats import get_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pvops.text import InputError
from pvops.web.text import say
from pvops.web.versions import stored_version, version_of

T = TypeVar("T")


class NumberInput(forms.TextInput):
    """Takes `9,6` and `120 000` in any language, which a browser's own number box does not."""

    limits: tuple[float, float] = (-math.inf, math.inf)

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        typed = super().value_from_datadict(data, files, name)
        if not isinstance(typed, str):
            return typed
        bare = re.sub(r"(?<=\d)\s(?=\d{3}(?!\d))", "", typed.strip()).replace("\N{MINUS SIGN}", "-")
        # In English 1,500 may be a thousand and a half or one and a half, so the field is left to refuse it.
        ambiguous = get_format("DECIMAL_SEPARATOR") == "." and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", bare)
        if ambiguous and not self.limits[0] <= int(bare.replace(",", "")) <= self.limits[1]:
            ambiguous = False  # No latitude is 59 thousand.
        if ambiguous or not re.fullmatch(r"-?\d*[.,]?\d+", bare):
            return typed
        return bare.replace(",", get_format("DECIMAL_SEPARATOR"))


class DateInput(forms.DateInput):
    """Text with a calendar beside it. A browser's own date box follows the browser, and may take 1.2. for 2 January."""

    template_name = "web/date_input.html"
    picker, pattern, hint = "date", "%d.%m.%Y", gettext_lazy("dd.mm.yyyy")

    def __init__(self, attrs: dict[str, Any]) -> None:
        super().__init__({"placeholder": self.hint, "autocomplete": "off", **attrs}, self.pattern)

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        context["widget"]["picker"] = self.picker
        return context


class DateTimeInput(DateInput):
    picker, pattern, hint = "datetime-local", "%d.%m.%Y %H:%M", gettext_lazy("dd.mm.yyyy hh:mm")


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


def _limits(field: forms.Field, validators: Iterable[Any] = ()) -> tuple[float, float]:
    every = [each for each in (*field.validators, *validators) if not callable(getattr(each, "limit_value", None))]
    lowest = [float(each.limit_value) for each in every if isinstance(each, MinValueValidator)]
    highest = [float(each.limit_value) for each in every if isinstance(each, MaxValueValidator)]
    return max(lowest, default=-math.inf), min(highest, default=math.inf)


def localise(field: forms.Field, validators: Iterable[Any] = ()) -> None:
    """`validators` are those of the model's field, which a form field does not inherit."""
    if isinstance(field, forms.IntegerField) and type(field.widget) in (forms.NumberInput, forms.TextInput):
        attrs = {key: value for key, value in field.widget.attrs.items() if key not in ("min", "max", "step")}
        # A phone's decimal keypad has no minus sign.
        if isinstance(field.min_value, int | float) and field.min_value >= 0:
            attrs.setdefault("inputmode", "decimal")
        field.widget = widget = NumberInput(attrs)
        widget.limits = _limits(field, validators)
        field.widget.is_required = field.required
        field.localize = field.widget.is_localized = True
    elif type(field.widget) is forms.DateInput:
        field.widget = DateInput(field.widget.attrs)
    elif type(field.widget) is forms.DateTimeInput:
        field.widget = DateTimeInput(field.widget.attrs)
    elif isinstance(field.widget, forms.Textarea):
        field.widget.attrs["rows"] = 4


class Localised(forms.BaseForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.setdefault("label_suffix", "")
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            localise(field)


class Versioned(forms.BaseForm):
    """Given the `record` that it edits, it refuses once if someone else has saved that record meanwhile."""

    def __init__(self, *args: Any, record: Model | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.record: Any = record
        self._version_seen = self._version_loaded = ""
        if record is not None:
            self.initial["version"] = self._version_loaded = version_of(record)
            self.fields["version"] = forms.CharField(required=False, widget=forms.HiddenInput)

    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound and self._version_loaded:
            self._version_seen = self.cleaned_data.pop("version", "")
            self._compare(self._version_loaded)

    def lock_record(self) -> bool:
        """Whether the record is still as it was seen. It then stays so until the transaction ends."""
        return not self._version_seen or self._compare(stored_version(self.record, lock=True))

    def _compare(self, version: str | None) -> bool:
        if self._version_seen in ("", version):
            return True
        data: Any = self.data
        self.data = data = data.copy()
        data[self.add_prefix("version")] = version
        self.add_error(
            None,
            _("Someone changed this after you opened it. Reload to see their version, or save again to keep yours."),
        )
        return False


class Form(Localised, Versioned, forms.Form):
    pass


class ModelForm(Localised, Versioned, forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        instance = kwargs.get("instance")
        if instance is not None and not instance._state.adding:
            kwargs.setdefault("record", instance)
        super().__init__(*args, **kwargs)


def name_currency(form: forms.BaseForm, currency: str, *names: str) -> None:
    """Adds the currency to the labels of those of these fields that the form has."""
    for name in form.fields.keys() & names:
        form.fields[name].label = f"{form.fields[name].label} ({currency})"


def posted(request: HttpRequest) -> QueryDict | None:
    """What to bind a form to. Unlike `request.POST or None`, it also binds a form that was sent empty."""
    return request.POST if request.method == "POST" else None


def asked_number(text: str) -> int:
    """An id or a place in a list, from an address or a button. Anything else is a 404."""
    if not re.fullmatch("[0-9]{1,18}", text):
        raise Http404
    return int(text)


def attempt(form: forms.BaseForm, service: Callable[..., T], /, **kwargs: Any) -> T | None:
    """Call a service for a valid form. If it refuses, nothing is stored, the form says why, and the result is None."""
    try:
        with transaction.atomic():
            if isinstance(form, Versioned) and not form.lock_record():
                return None
            return service(**kwargs)
    except (InputError, ValidationError) as error:
        add_refusal(form, error)
    return None


def add_refusal(form: forms.BaseForm, error: InputError | ValidationError) -> None:
    if isinstance(error, InputError):
        form.add_error(None, say(error.text))
        return
    for field, problems in error.update_error_dict({}).items():
        for message in ValidationError(problems).messages:
            if field in form.fields or field == NON_FIELD_ERRORS:
                form.add_error(field, message)
            else:
                form.add_error(None, f"{field}: {message}")
