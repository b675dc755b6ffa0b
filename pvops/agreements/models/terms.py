from datetime import time
from decimal import Decimal
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.agreements import clauses


class Reason(models.TextChoices):
    """Why downtime may not be the installer's doing."""

    GRID = "grid_outage", _("Grid outage")
    SNOW = "snow", _("Snow")
    WORK = "agreed_work", _("Agreed work")
    OWNER = "owner_stop", _("Stopped by the owner")
    FORCE_MAJEURE = "force_majeure", _("Force majeure")


def all_reasons() -> list[str]:
    return list(Reason.values)


def _between(low: int, high: int) -> list[Any]:
    return [MinValueValidator(low), MaxValueValidator(high)]


def _amount(label: Any, high: int = 10**9, **options: Any) -> "models.DecimalField[Any, Decimal]":
    options.setdefault("default", Decimal(0))
    return models.DecimalField(label, max_digits=12, decimal_places=2, validators=_between(0, high), **options)


class Terms(models.Model):
    """What a template proposes and a version of an agreement lays down."""

    class Basis(models.TextChoices):
        TIME = "time", _("By time")
        ENERGY = "energy", _("By energy")

    class Unknown(models.TextChoices):
        APART = "apart", _("Left out of the count")
        AVAILABLE = "available", _("Counted as available")
        DOWN = "down", _("Counted as down")

    class Period(models.TextChoices):
        MONTH = "month", _("Monthly")
        YEAR = "year", _("Yearly")

    term_months = models.PositiveSmallIntegerField(_("first term (months)"), default=12, validators=_between(1, 360))
    renewal_months = models.PositiveSmallIntegerField(
        _("renews for (months)"), default=12, validators=_between(0, 120), help_text=_("0 if it does not renew.")
    )
    notice_months = models.PositiveSmallIntegerField(_("notice (months)"), default=3, validators=_between(0, 24))

    fixed_fee = _amount(_("fixed fee a year"))
    fee_per_kwp = _amount(_("fee per kWp a year"))
    hourly_rate = _amount(_("hourly rate for extra work"))
    urgent_hourly_rate = models.DecimalField(
        _("hourly rate for urgent extra work"),
        max_digits=12,
        decimal_places=2,
        null=True,
        blank=True,
        validators=_between(0, 10**9),
        help_text=_("For faults of safety or high priority."),
    )
    indexation_pct = _amount(_("yearly indexation (%)"), 50, help_text=_("Raises fees and rates on each anniversary."))
    statement_period = models.CharField(_("statements"), max_length=8, choices=Period, default=Period.YEAR)

    included_work = models.TextField(_("included work"), blank=True, max_length=10_000)
    visits = models.JSONField(_("recurring maintenance"), default=list, blank=True)

    deadlines = models.JSONField(_("deadlines"), default=clauses.default_deadlines, blank=True)
    weekdays = models.JSONField(_("working days"), default=clauses.default_weekdays, blank=True)
    opens = models.TimeField(_("working day starts"), default=time(8))
    closes = models.TimeField(_("working day ends"), default=time(16))
    holidays = models.CharField(
        _("public holidays of"),
        max_length=16,
        blank=True,
        default="NO",
        validators=[clauses.validate_region],
        help_text=_("A country or region, such as NO, SE or DE-BY."),
    )

    guarantee_pct = models.DecimalField(
        _("guaranteed availability (%)"),
        max_digits=5,
        decimal_places=2,
        null=True,
        blank=True,
        default=Decimal(98),
        validators=_between(0, 100),
    )
    guarantee_basis = models.CharField(_("availability is counted"), max_length=8, choices=Basis, default=Basis.TIME)
    threshold_w_m2 = models.PositiveSmallIntegerField(
        _("hours count from (W/m²)"),
        default=50,
        validators=_between(0, 500),
        help_text=_("Hours with less light on the modules are not counted."),
    )
    unknown_time = models.CharField(_("hours without readings"), max_length=12, choices=Unknown, default=Unknown.APART)
    exclusions = models.JSONField(_("downtime that is excluded"), default=all_reasons, blank=True)
    price_per_kwh = _amount(_("compensation per kWh"), 10_000, default=Decimal(1))
    cap_pct = _amount(_("compensation cap (% of the fees)"), 1000, default=Decimal(50))

    class Meta:
        abstract = True

    def terms(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in TERMS}

    def clean(self) -> None:
        errors = {}
        for name, clean in (
            ("deadlines", clauses.clean_deadlines),
            ("visits", clauses.clean_visits),
            ("weekdays", clauses.clean_weekdays),
        ):
            try:
                setattr(self, name, clean(getattr(self, name)))
            except ValidationError as error:
                errors[name] = error
        if not isinstance(self.exclusions, list) or any(one not in Reason.values for one in self.exclusions):
            errors["exclusions"] = ValidationError(_("Choose among: %s.") % ", ".join(Reason.values))
        if isinstance(self.opens, time) and isinstance(self.closes, time) and time() < self.closes <= self.opens:
            errors["closes"] = ValidationError(_("The working day must end after it starts."))
        if errors:
            raise ValidationError(errors)


TERMS = [field.name for field in Terms._meta.fields if field.editable]


class TemplateQuerySet(models.QuerySet["Template"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(organisation__in=actor.organisation_ids)


class Template(Terms):
    """An installer's standard terms. An agreement copies them, so changing a template changes no agreement."""

    organisation = models.ForeignKey(
        "accounts.Organisation", models.CASCADE, related_name="+", verbose_name=_("organisation")
    )
    name = models.CharField(_("name"), max_length=200)

    objects = TemplateQuerySet.as_manager()
    history = HistoricalRecords()

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("agreements:template", args=[self.pk])
