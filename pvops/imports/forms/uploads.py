"""The questions about a file and the corrections to it, built from its preview."""

from copy import deepcopy
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from pvops.formats.units import UNITS, units_of
from pvops.formats.zones import get_zone
from pvops.imports.models import Upload
from pvops.imports.services.uploads.inverters import ADD, SKIP
from pvops.readings.models import QUANTITY_LABELS
from pvops.solar.series import Quantity
from pvops.text import InputError
from pvops.web.forms import FilesInput, Form
from pvops.web.text import say

MOST_COLUMNS = 200  # Four fields each, within the 1,000 that Django takes in a post.

LABELS: dict[str, dict[str, Any]] = {
    "quantity": {quantity.value: label for quantity, label in QUANTITY_LABELS.items()},
    "kind": {
        "interval": _("A value for each interval"),
        "power": _("Power"),
        "counter": _("A running counter"),
        "daily_counter": _("A counter that restarts each day"),
    },
    "date_order": {"day_first": _("Day first"), "month_first": _("Month first"), "year_first": _("Year first")},
    "stamp": {"start": _("The start of its interval"), "end": _("The end of its interval")},
    "decimal": {".": _("A point, as in 1.5"), ",": _("A comma, as in 1,5")},
    "duplicates": {"last": _("Use the last"), "first": _("Use the first"), "sum": _("Add them up")},
    "sign": {"1": _("The positive values"), "-1": _("The negative values")},
    "skip": {"true": _("Yes, leave it out")},
    "inverters": {ADD: _("Add it as a new inverter"), SKIP: _("Leave its readings out")},
    "overlap": dict(Upload.Overlap.choices),
}
WHOLE_FILE = {
    "timezone": _("Time zone"),
    "date_order": _("Dates are written"),
    "stamp": _("A row's time is"),
    "decimal": _("Decimal mark"),
}


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UploadForm(Form):
    files = FilesField(  # type: ignore[assignment]  # Django takes declared fields off the class.
        label=_("Files"),
        max_length=255,
        help_text=_(
            "As exported from your inverter's portal, your grid company or a weather service: CSV, Excel, JSON, XML "
            "or zip. Choose one file or several, up to 200 MB."
        ),
    )


class ReviewForm(Form):
    """Only what the person changes becomes a correction, so that the reader still decides the rest."""

    despite_doubts = forms.BooleanField(label=_("I have checked this. Store it as shown."), required=False)

    def __init__(self, data: Any = None, *, upload: Upload, inverters: list[str]) -> None:
        super().__init__(data, prefix=f"u{upload.pk}", use_required_attribute=False)
        self.upload = upload
        self._targets: dict[str, tuple[str, str | None]] = {}
        preview, mapping = upload.preview, upload.mapping or {}
        self.questions = [self._question(question) for question in upload.questions]
        asked = set(self._targets.values())

        said = preview["understood"] | mapping
        self.settings = [
            self._add(key, None, label, said.get(key), _choices(key, blank=_("As the file shows")))
            for key, label in WHOLE_FILE.items()
            if (key, None) not in asked
        ]
        choices = _choices("inverters", [*inverters, ADD, SKIP])
        self.settings += [
            self._add("inverters", written, _("The file's “%(name)s” is") % {"name": written}, name, choices)
            for written, name in list(preview["inverters"].items())[: MOST_COLUMNS // 2]
            if name
        ]
        if upload.overlap:
            label = _("Where readings of another length are stored")
            self.settings.append(self._add("overlap", None, label, upload.overlap, _choices("overlap")))
        shown = sorted(preview["columns"], key=lambda column: column["skip"])[:MOST_COLUMNS]
        self.used = [self._column(column) for column in shown if not column["skip"]]
        self.unused = [self._column(column) for column in shown if column["skip"]]

    def answers(self) -> dict[str, Any]:
        """The arguments for `correct`, or nothing if no field was changed."""
        # Backwards, so that the answers to the questions win.
        changed = [name for name in reversed(self._targets) if name in self.changed_data and self._was_sent(name)]
        if not changed:
            return {}
        mapping, inverters = deepcopy(self.upload.mapping or {}), dict(self.upload.inverters)
        answers: dict[str, Any] = {"mapping": mapping, "inverters": inverters}
        for name in changed:
            (key, column), value = self._targets[name], self.cleaned_data[name]
            if key == "overlap":
                answers[key] = value
            elif column is None:
                mapping[key] = value
            elif key == "inverters":
                inverters[column] = value
            else:
                said = mapping.setdefault("columns", {}).setdefault(column, {})
                said |= {key: value} | ({"skip": not value} if key == "quantity" else {})
        return answers

    def clean(self) -> None:
        for name, (key, _column) in self._targets.items():
            if key == "timezone" and self.cleaned_data.get(name):
                try:
                    get_zone(self.cleaned_data[name])
                except InputError as error:
                    self.add_error(name, say(error.text))

    def _was_sent(self, name: str) -> bool:
        return self.add_prefix(name) in self.data

    def _question(self, question: dict[str, Any]) -> forms.BoundField:
        key, options = question["key"], [str(each) for each in question["choices"] if each != Quantity.PRICE]
        few = 0 < len(options) <= 8
        choices = _choices(key, options, blank=None if few else "") if options else None
        return self._add(
            key, question["column"], say(question["text"]), None, choices, forms.RadioSelect if few else None
        )

    def _column(self, column: dict[str, Any]) -> dict[str, Any]:
        name, quantity = column["name"], None if column["skip"] else column["quantity"]
        units = units_of(Quantity(quantity)) if quantity else [unit.name for unit in UNITS]
        units = list(dict.fromkeys(filter(None, [*units, column["unit"]])))
        meanings = _choices("quantity", dict.fromkeys([*LABELS["quantity"], *filter(None, [quantity])]), _("Not used"))
        fields = [
            self._add("quantity", name, _("Holds"), quantity, meanings),
            self._add("component", name, _("Inverter or input"), quantity and column["component"], None),
            self._add("unit", name, _("Unit"), column["unit"], _choices("unit", units, "")),
            self._add("kind", name, _("Kind"), column["kind"], _choices("kind", blank="")),
        ]
        fields[1].field.widget.attrs |= {"list": "inverters", "placeholder": _("Whole system")}
        labels = {key: LABELS[key].get(column[key], column[key]) for key in ("quantity", "kind")}
        return column | {"fields": fields, "labels": labels}

    def _add(
        self, key: str, column: str | None, label: Any, initial: Any, choices: Any, widget: Any = None
    ) -> forms.BoundField:
        name = f"f{len(self._targets)}"
        options = {"label": label, "initial": initial or "", "required": False, "widget": widget}
        field = forms.ChoiceField(choices=choices, **options) if choices else forms.CharField(max_length=200, **options)
        self.fields[name], self._targets[name] = field, (key, column)
        return self[name]


def _choices(key: str, values: Any = None, blank: Any = None) -> list[tuple[str, Any]] | None:
    labels = LABELS.get(key, {})
    choices = [(value, labels.get(value, value)) for value in (labels if values is None else values)]
    return [*([] if blank is None else [("", blank)]), *choices] if choices else None
