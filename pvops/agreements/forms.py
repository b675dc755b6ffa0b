from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.dates import MONTHS, WEEKDAYS
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.agreements import clauses
from pvops.agreements.models import TERMS, Agreement, Exclusion, Reason, Template, Version
from pvops.assets.models import Grant, Role, System
from pvops.web.forms import Form, localise, name_currency

SECTIONS = (
    (_("Term"), ["term_months", "renewal_months", "notice_months", "statement_period"]),
    (_("Fees"), ["fixed_fee", "fee_per_kwp", "hourly_rate", "urgent_hourly_rate", "indexation_pct"]),
    (_("Availability"), ["guarantee_pct", "guarantee_basis", "price_per_kwh", "cap_pct", "threshold_w_m2"]),
)
AMOUNTS = ("fixed_fee", "fee_per_kwp", "hourly_rate", "urgent_hourly_rate", "price_per_kwh")
VISIT_PARTS = ("title", "every_months", "month", "checklist")


class StartForm(Form):
    """The first step of a new agreement: with whom, and from which template."""

    installer = forms.ModelChoiceField(Organisation.objects.none(), label=_("Installer"), empty_label=None)
    owner = forms.ModelChoiceField(Organisation.objects.none(), label=_("Owner"), empty_label=None)
    template = forms.ModelChoiceField(
        Template.objects.none(), label=_("Template"), required=False, empty_label=_("Standard terms")
    )

    def __init__(self, *args: Any, actor: Actor, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        serviced = Grant.objects.filter(role=Role.INSTALLER, organisation__in=actor.manager_ids)
        owners = Grant.objects.filter(role=Role.OWNER, system__in=serviced.values("system"))
        fields: Any = self.fields
        fields["installer"].queryset = Organisation.objects.filter(pk__in=serviced.values("organisation"))
        fields["owner"].queryset = Organisation.objects.filter(pk__in=owners.values("organisation"))
        fields["template"].queryset = Template.objects.visible_to(actor)
        self.possible = owners.exists()


class TermsForm(Form):
    """Every term, with the two tables spread out as plain fields. `head` holds the fields that come first."""

    weekdays = forms.TypedMultipleChoiceField(
        label=_("Working days"),
        choices=[(day + 1, name) for day, name in WEEKDAYS.items()],
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
    )
    exclusions = forms.MultipleChoiceField(
        label=_("Downtime that is excluded"), choices=Reason, required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(
        self,
        data: Any,
        *,
        head: dict[str, forms.Field],
        initial: dict[str, Any],
        record: Any = None,
        currency: str = "",
    ) -> None:
        super().__init__(data, initial=dict(initial), record=record)
        plain = [name for name in TERMS if name not in ("deadlines", "visits", *self.fields)]
        added = head | forms.fields_for_model(Version, plain)
        for name in ("opens", "closes"):
            added[name].widget = forms.TimeInput({"type": "time"}, format="%H:%M")
        for priority in clauses.PRIORITIES:
            for stage, label in clauses.STAGES.items():
                added[f"{priority}_{stage}"] = forms.FloatField(
                    label=label, required=False, min_value=0.25, max_value=clauses.MOST_HOURS
                )
            added[f"{priority}_working_hours"] = forms.BooleanField(label=_("Count only working hours"), required=False)
            for part, value in initial["deadlines"][priority].items():
                self.initial[f"{priority}_{part}"] = f"{value:g}" if isinstance(value, float) else value
        self.visit_count = min(len(initial["visits"]) + 2, clauses.MOST_VISITS)
        for at in range(self.visit_count):
            added |= {f"visit{at}_{part}": field for part, field in _visit_fields().items()}
        for at, visit in enumerate(initial["visits"]):
            for part, value in (visit | {"checklist": "\n".join(visit["checklist"])}).items():
                self.initial[f"visit{at}_{part}"] = value
        for field in added.values():
            localise(field)
        self.fields.update(added)
        self.head_names = list(head)
        if currency:  # A template has none.
            name_currency(self, currency, *AMOUNTS)

    def head(self) -> list[forms.BoundField]:
        return [self[name] for name in self.head_names]

    def sections(self) -> dict[Any, list[forms.BoundField]]:
        return {title: [self[name] for name in names] for title, names in SECTIONS}

    def priorities(self) -> Iterator[tuple[Any, list[forms.BoundField], forms.BoundField]]:
        for priority, label in clauses.PRIORITIES.items():
            yield label, [self[f"{priority}_{stage}"] for stage in clauses.STAGES], self[f"{priority}_working_hours"]

    def visit_rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"visit{at}_{part}"] for part in VISIT_PARTS] for at in range(self.visit_count)]

    def values(self) -> dict[str, Any]:
        """What the services take."""
        given = self.cleaned_data
        deadlines = {
            priority: {part: given[f"{priority}_{part}"] for part in clauses.Response.model_fields}
            for priority in clauses.PRIORITIES
        }
        rows = ({part: given[f"visit{at}_{part}"] for part in VISIT_PARTS} for at in range(self.visit_count))
        visits = [
            row | {"checklist": [line for line in row["checklist"].splitlines() if line.strip()]}
            for row in rows
            if row["title"] or row["checklist"]
        ]
        plain = {name: given[name] for name in (*self.head_names, *TERMS) if name in given}
        return plain | {"deadlines": deadlines, "visits": visits}


def _visit_fields() -> dict[str, forms.Field]:
    return {
        "title": forms.CharField(label=_("Recurring work"), required=False, max_length=200),
        "every_months": forms.IntegerField(label=_("Months between"), min_value=1, max_value=120, initial=12),
        "month": forms.TypedChoiceField(label=_("Counted from"), choices=MONTHS, coerce=int, initial=5),
        "checklist": forms.CharField(label=_("Checklist, a line each"), required=False, widget=forms.Textarea),
    }


def name_field() -> dict[str, forms.Field]:
    return {"name": forms.CharField(label=_("Name"), max_length=200)}


def version_fields(systems: QuerySet[System]) -> dict[str, forms.Field]:
    return {
        "systems": forms.ModelMultipleChoiceField(
            systems, label=_("Systems covered"), widget=forms.CheckboxSelectMultiple
        ),
        "effective_from": forms.DateField(label=_("Applies from")),
    }


class ExclusionForm(Form):
    system = forms.ModelChoiceField(System.objects.none(), label=_("System"), empty_label=None)
    reason = forms.ChoiceField(label=_("Reason"), choices=Reason)
    start = forms.DateTimeField(label=_("From"))
    end = forms.DateTimeField(label=_("Until"))
    note = forms.CharField(label=_("Note"), required=False, max_length=Exclusion._meta.get_field("note").max_length)

    def __init__(self, data: Any, *, agreement: Agreement) -> None:
        super().__init__(data)
        field: Any = self.fields["system"]
        for version, _first, _end in agreement.stretches():
            field.queryset |= version.covered()
