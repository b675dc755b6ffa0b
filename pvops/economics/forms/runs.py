"""A model's form, made from its declaration."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.utils.formats import localize_input
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pvops.formats.tables import decimal_mark, parse_number
from pvops.formats.tables.numbers import is_number
from pvops.sdk.host.parameters import Declared, declared
from pvops.sdk.host.rendering import words
from pvops.sdk.host.running import Origin, Runner
from pvops.web.forms import Form, localise
from pvops.web.text import say

ORIGINS = {
    Origin.MEASURED: gettext_lazy("Measured"),
    Origin.RECORDS: gettext_lazy("From the records"),
    Origin.ASSUMED: gettext_lazy("Assumed"),
    Origin.TYPED: gettext_lazy("Typed"),
}
SHOWN_NUMBERS = 60


class NumbersField(forms.Field):
    """A list, typed or pasted from a spreadsheet."""

    widget = forms.Textarea

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(str(localize_input(one)) for one in value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[float] | None:
        text = (value or "").strip()
        if not text:
            return None
        # In a column or between semicolons, a space parts thousands and a comma may be a decimal mark.
        commas = re.fullmatch(r"\S+,\S+,\S+", text)
        between = r"[;\t\n]" if re.search(r"[;\t\n]", text) else "," if commas else ", +| +"
        cells = [cell.strip() for cell in re.split(between, text)]
        for place, cell in enumerate(cells, 1):
            if not is_number(cell):
                raise forms.ValidationError(_("Value %(place)s is not a number.") % {"place": place})
        mark = decimal_mark(cells)
        return [parse_number(cell, mark) or 0.0 for cell in cells]


class ParametersForm(Form):
    """Starts from the defaults, the example, what a system gives, and what was typed before, in that order."""

    def __init__(
        self,
        data: Any,
        *,
        runner: Runner,
        filled: Mapping[str, tuple[Any, Origin]],
        typed: Mapping[str, Any],
        example: bool,
        currency: str,
    ) -> None:
        super().__init__(data)
        self.declared = declared(runner.model.parameters)
        self.origins: dict[str, Origin] = {}
        self.untouched: dict[str, Any] = {}
        for name, one in self.declared.items():
            default = runner.model.example.get(name, one.default) if example else one.default
            value, origin = filled.get(name, (default, Origin.ASSUMED))
            self.fields[name] = field = _field(one, currency)
            localise(field)
            shown = _shown(one, value, rounded=name in filled)
            if isinstance(shown, list) and len(shown) > SHOWN_NUMBERS:
                field.widget.attrs["placeholder"] = _("%(count)s values. Paste others to replace them.") % {
                    "count": len(shown)
                }
                field.required, shown = False, None
            self.untouched[name] = shown
            self.initial[name] = _shown(one, typed[name]) if name in typed else shown
            self.origins[name] = Origin.TYPED if name in typed else origin

    @property
    def typed(self) -> dict[str, Any]:
        """The values that differ from those offered. The others keep their origin, and all their digits."""
        return {name: value for name, value in self.cleaned_data.items() if value != self.untouched[name]}

    def rows(self) -> list[dict[str, Any]]:
        typed = self.typed.keys() | self.errors.keys() if self.is_bound and self.errors else ()
        origins = {name: Origin.TYPED if name in typed else origin for name, origin in self.origins.items()}
        return [
            {
                "field": self[name],
                "origin": origins[name],
                "origin_label": ORIGINS[origins[name]],
                "folded": one.about.advanced and origins[name] != Origin.TYPED,
                "optional": one.optional,
            }
            for name, one in self.declared.items()
        ]


def _shown(one: Declared, value: Any, rounded: bool = False) -> Any:
    if value is None:
        return None
    if one.kind == "list":
        return [_number(each, rounded) for each in value]
    if one.kind == "date" and isinstance(value, str):
        return date.fromisoformat(value)
    return _number(value, rounded) if one.kind in ("number", "integer") else value


def _number(value: Any, rounded: bool) -> float:
    number = float(value)
    if rounded:
        number = round(number) if abs(number) >= 1000 else float(f"{number:.4g}")
    return int(number) if number == int(number) else number


def _field(one: Declared, currency: str) -> forms.Field:
    unit = words(one.about.unit, currency or _("money"), say)
    hints = [words(one.about.help or "", currency, say), f"{capfirst(say(one.range))}." if one.range else ""]
    common: dict[str, Any] = {
        "label": words(one.about.label, currency, say) + (f" ({unit})" if unit else ""),
        "help_text": " ".join(filter(None, hints)),
        "required": not one.optional,
        "error_messages": dict.fromkeys(
            ("invalid", "required", "min_value", "max_value"), say(one.wanted).replace("%", "%%")
        ),
    }
    if one.kind == "choice" or (one.kind == "boolean" and one.optional):
        labels = {value: say(label) for value, label in one.choices.items()} or {True: _("Yes"), False: _("No")}
        choices = [("", "–")] * one.optional + [(str(value), label) for value, label in labels.items()]
        coerce = {str(value): value for value in labels}.get
        return forms.TypedChoiceField(choices=choices, coerce=coerce, empty_value=None, **common)
    if one.kind in ("boolean", "text"):
        common["required"] = False
    if one.kind == "boolean":
        return forms.BooleanField(**common)
    if one.kind == "text":
        return forms.CharField(max_length=1000, empty_value=None if one.optional else "", **common)
    if one.kind in ("date", "list"):
        return (forms.DateField if one.kind == "date" else NumbersField)(**common)
    # The model's own check is the strict one. These let the box tell a decimal comma from a thousands separator.
    low, high = one.limits.get("ge", one.limits.get("gt")), one.limits.get("le", one.limits.get("lt"))
    return (forms.IntegerField if one.kind == "integer" else forms.FloatField)(min_value=low, max_value=high, **common)
