from datetime import date, datetime
from typing import Any, Self
from zoneinfo import ZoneInfo

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.assets import validators
from pvops.assets.models.fields import optional_number

EARLIEST = date(1970, 1, 1)
PRICE_AREAS = ("NO1", "NO2", "NO3", "NO4", "NO5", "SE1", "SE2", "SE3", "SE4", "DK1", "DK2", "FI", "EE", "LV", "LT")


class Role(models.TextChoices):
    """What an organisation is to a system."""

    OWNER = "owner", _("Owner")
    INSTALLER = "installer", _("Installer")
    GRID_COMPANY = "grid_company", _("Grid company")


def _granted(*conditions: Q, **filters: object) -> Q:
    # A subquery, since a join would repeat a system that two of the actor's organisations share.
    return Q(pk__in=apps.get_model("assets", "Grant").objects.filter(*conditions, **filters).values("system_id"))


class SystemQuerySet(models.QuerySet["System"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(_granted(organisation_id__in=actor.organisation_ids))

    def editable_by(self, actor: Actor) -> Self:
        """Owners and installers change a system. A grid company changes only those of its own register."""
        return self.filter(
            _granted(~Q(role=Role.GRID_COMPANY), organisation_id__in=actor.writer_ids)
            | Q(organisation_id__in=actor.writer_ids)
        )

    def with_costs_for(self, actor: Actor) -> Self:
        """The systems whose investment and costs the actor may see."""
        return self.filter(_granted(~Q(role=Role.GRID_COMPANY), organisation_id__in=actor.organisation_ids))

    def with_equipment(self) -> Self:
        return self.prefetch_related("inverters__arrays", "equipment", "warranties")

    def located(self) -> Self:
        return self.filter(latitude__isnull=False)


class System(models.Model):
    """One solar installation. The organisation that keeps the record always holds a grant to it as well."""

    class Mounting(models.TextChoices):
        ROOF = "roof", _("On a sloping roof")
        FLAT_ROOF = "flat_roof", _("On racks on a flat roof")
        INTEGRATED = "integrated", _("Built into the roof")
        FACADE = "facade", _("On a wall")
        GROUND = "ground", _("On the ground")

    organisation = models.ForeignKey(
        "accounts.Organisation", models.PROTECT, related_name="systems", verbose_name=_("kept by")
    )
    name = models.CharField(_("name"), max_length=200)
    address = models.CharField(_("address"), max_length=200, blank=True)
    postcode = models.CharField(_("postcode"), max_length=16, blank=True)
    municipality = models.CharField(_("municipality"), max_length=100, blank=True)
    latitude = optional_number(_("latitude"), -90, 90, _("Degrees north, such as 63.42."))
    longitude = optional_number(_("longitude"), -180, 180, _("Degrees east, such as 10.43."))
    approximate_location = models.BooleanField(_("the location is approximate"), default=False, editable=False)
    timezone = models.CharField(_("time zone"), max_length=64, validators=[validators.validate_timezone])
    commissioned = models.DateField(_("in use since"), null=True, blank=True, validators=[MinValueValidator(EARLIEST)])
    investment = models.DecimalField(
        _("investment"), max_digits=14, decimal_places=2, null=True, blank=True, validators=[MinValueValidator(0)]
    )
    currency = models.CharField(
        _("currency"),
        max_length=3,
        default="NOK",
        validators=[RegexValidator(r"^[A-Z]{3}\Z", _("Use a three-letter code such as NOK or EUR."))],
    )
    price_area = models.CharField(_("price area"), max_length=8, blank=True, choices=[(a, a) for a in PRICE_AREAS])
    metering_point_id = models.CharField(
        _("metering point id"),
        max_length=18,
        blank=True,
        validators=[validators.validate_metering_point_id],
        help_text=_("18 digits, printed on the electricity bill."),
    )
    reference = models.CharField(
        _("reference"), max_length=100, blank=True, help_text=_("The keeper's own number for it, used in imports.")
    )
    mounting = models.CharField(_("mounting"), max_length=16, choices=Mounting, default=Mounting.ROOF)
    horizon = models.JSONField(
        _("horizon"),
        default=list,
        blank=True,
        validators=[validators.validate_horizon],
        help_text=_("The height of the skyline in degrees, at even steps clockwise from north."),
    )
    export_limit_kw = optional_number(_("export limit (kW)"), 0, 1_000_000, _("The most that the grid will take."))
    warranted_loss_pct_per_year = optional_number(
        _("warranted loss (% a year)"), 0, 10, _("The most that the modules may lose each year under their warranty.")
    )
    # Owners do not see consumption, import or others' files from before this.
    handed_over_at = models.DateTimeField(_("handed over"), null=True, blank=True, editable=False)
    simulated = models.BooleanField(_("simulated"), default=False)
    # The sum over today's arrays, so that lists need no join. None while any of them has an unknown size.
    kwp = models.FloatField(_("size (kWp)"), null=True, blank=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True, db_index=True)

    objects = SystemQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["kwp", "updated_at"])

    class Meta:
        ordering = ["name", "pk"]
        verbose_name = _("system")
        indexes = [
            models.Index(fields=["name", "id"], name="system_by_name"),
            models.Index(fields=["organisation", "municipality"], name="system_by_municipality"),
            models.Index(fields=["organisation", "postcode"], name="system_by_postcode"),
        ]
        constraints = [
            # Never unique across organisations: typing an id must neither claim a system nor reveal one.
            models.UniqueConstraint(
                fields=["organisation", "metering_point_id"],
                condition=~Q(metering_point_id=""),
                name="metering_point_once_per_organisation",
            ),
            models.CheckConstraint(
                condition=Q(latitude__isnull=True, longitude__isnull=True)
                | Q(latitude__isnull=False, longitude__isnull=False),
                name="both_coordinates_or_neither",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("overview:system", args=[self.pk])

    @property
    def needs_location(self) -> bool:
        return self.latitude is None

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def batteries(self) -> models.QuerySet[Any]:
        """Those that it has and has had."""
        return self.equipment.filter(kind="battery")

    def today(self) -> date:
        return datetime.now(self.zone).date()

    def clean(self) -> None:
        if (self.latitude is None) != (self.longitude is None):
            missing = "latitude" if self.latitude is None else "longitude"
            raise ValidationError({missing: _("Give both latitude and longitude, or neither.")})
