from typing import Any, ClassVar, Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.assets import validators
from pvops.assets.models.fields import optional_number
from pvops.assets.models.systems import EARLIEST, System


class Technology(models.TextChoices):
    MONO = "mono", _("Monocrystalline silicon")
    MULTI = "multi", _("Multicrystalline silicon")
    CDTE = "cdte", _("Cadmium telluride")
    CIGS = "cigs", _("CIGS")
    THIN_FILM = "thin_film", _("Other thin film")


class Tracking(models.TextChoices):
    FIXED = "fixed", _("Fixed in place")  # as is an array that says nothing
    ONE_AXIS = "one_axis", _("One axis")
    BACKTRACKING = "backtracking", _("One axis, with backtracking")


class PartQuerySet(models.QuerySet[Any]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(**{f"{self.model.SYSTEM_PATH}__in": System.objects.visible_to(actor)})

    def editable_by(self, actor: Actor) -> Self:
        return self.filter(**{f"{self.model.SYSTEM_PATH}__in": System.objects.editable_by(actor)})

    def current(self) -> Self:
        return self.filter(removed=None)


class Part(models.Model):
    """Something that was installed for a period. A replacement is a new row, and the old one stays."""

    DETAILS: ClassVar[tuple[str, ...]]  # what people enter, besides the period
    PARENT: ClassVar[str] = "system"
    SYSTEM_PATH: ClassVar[str] = "system"
    # One part holds a place at a time, among the parts that agree on PLACE_WITHIN.
    PLACE: ClassVar[str] = "name"
    PLACE_WITHIN: ClassVar[tuple[str, ...]] = ("system",)

    installed = models.DateField(
        _("installed"),
        null=True,
        blank=True,
        validators=[MinValueValidator(EARLIEST)],
        help_text=_("Leave empty if it has been there from the start."),
    )
    removed = models.DateField(
        _("removed"),
        null=True,
        blank=True,
        validators=[MinValueValidator(EARLIEST)],
        help_text=_("The first day without it."),
    )
    replaces = models.OneToOneField(
        "self", models.SET_NULL, null=True, blank=True, editable=False, related_name="replaced_by"
    )
    updated_at = models.DateTimeField(auto_now=True)

    objects = PartQuerySet.as_manager()
    history = HistoricalRecords(inherit=True, excluded_fields=["updated_at"])

    class Meta:
        abstract = True
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(condition=Q(removed__gte=F("installed")), name="%(class)s_removed_after_installed")
        ]

    @classmethod
    def replaceable(cls) -> list[str]:
        """The details in which a replacement may differ: all but those that give its place."""
        return [name for name in cls.DETAILS if name != cls.PLACE and name not in cls.PLACE_WITHIN]

    def get_system(self) -> System:
        parent = getattr(self, self.PARENT)
        return parent if isinstance(parent, System) else parent.get_system()


class Inverter(Part):
    """Readings are stored under the inverter's name, so the name is fixed and passes to a replacement."""

    DETAILS = ("name", "model", "serial", "kind", "ac_kw", "dc_inputs", "efficiency")

    class Kind(models.TextChoices):
        STRING = "string", _("String inverter")
        CENTRAL = "central", _("Central inverter")
        MICRO = "micro", _("Microinverter")

    system = models.ForeignKey(System, models.CASCADE, related_name="inverters")
    name = models.CharField(
        _("name"),
        max_length=100,
        validators=[validators.validate_inverter_name],
        help_text=_("Its readings are stored under this name, so it cannot be changed later."),
    )
    kind = models.CharField(_("kind"), max_length=16, choices=Kind, default=Kind.STRING)
    model = models.CharField(_("model"), max_length=200, blank=True)
    serial = models.CharField(_("serial number"), max_length=100, blank=True)
    ac_kw = optional_number(_("rated power (kW)"), 0.01, 1_000_000)
    efficiency = optional_number(_("efficiency"), 0.5, 1, _("A fraction, such as 0.97. Empty means 0.96."))
    dc_inputs = models.PositiveSmallIntegerField(
        _("number of DC inputs"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(validators.MAX_INPUTS)],
    )

    class Meta(Part.Meta):
        verbose_name = _("inverter")
        constraints = [
            *Part.Meta.constraints,
            models.UniqueConstraint(fields=["system", "name"], condition=Q(removed=None), name="inverter_name_once"),
        ]

    def __str__(self) -> str:
        return self.name


class Array(Part):
    """Modules that face one way. When its inverter is replaced, the array moves to the new one."""

    DETAILS = (
        *("name", "kwp", "tilt", "azimuth", "module_model", "module_count"),
        *("technology", "modules_per_string", "inputs", "gamma_pdc"),
        *("bifaciality", "tracking", "max_rotation", "ground_coverage"),
    )
    PARENT = "inverter"
    SYSTEM_PATH = "inverter__system"
    PLACE_WITHIN = ("inverter",)

    inverter = models.ForeignKey(Inverter, models.CASCADE, related_name="arrays")
    name = models.CharField(_("name"), max_length=100)
    kwp = optional_number(_("size (kWp)"), 0.01, 1_000_000, _("Leave empty to have it worked out from the readings."))
    tilt = optional_number(_("tilt (degrees)"), 0, 90, _("0 is flat and 90 is a wall."))
    azimuth = optional_number(_("direction (degrees)"), 0, 360, _("North is 0, east 90, south 180 and west 270."))
    module_model = models.CharField(_("module model"), max_length=200, blank=True)
    technology = models.CharField(_("technology"), max_length=16, choices=Technology, blank=True)
    module_count = models.PositiveIntegerField(
        _("number of modules"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(5_000_000)]
    )
    modules_per_string = models.PositiveSmallIntegerField(
        _("modules per string"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(200)]
    )
    inputs = models.JSONField(
        _("DC inputs"),
        default=list,
        blank=True,
        validators=[validators.validate_inputs],
        help_text=_("The inverter's inputs that this array feeds."),
    )
    gamma_pdc = optional_number(
        _("temperature coefficient"), -0.02, 0, _("Change in power per kelvin. Empty means -0.0037, or -0.37 %.")
    )
    bifaciality = optional_number(
        _("bifaciality"),
        0,
        1,
        _("The back's efficiency over the front's, such as 0.8. Empty for modules with one face."),
    )
    tracking = models.CharField(
        _("tracking"),
        max_length=16,
        choices=Tracking,
        blank=True,
        help_text=_("For a tracker, tilt and direction are those of its axis. Empty means level, north to south."),
    )
    max_rotation = optional_number(
        _("tracker's reach (degrees)"), 5, 90, _("How far it turns to each side. Empty means 60.")
    )
    ground_coverage = optional_number(
        _("ground coverage"),
        0.05,
        0.95,
        _("For trackers and bifacial modules: a row's width over the distance between rows. Empty means 0.3."),
    )

    class Meta(Part.Meta):
        verbose_name = _("array")

    def __str__(self) -> str:
        return self.name

    @property
    def is_tracker(self) -> bool:
        return self.tracking not in ("", Tracking.FIXED)


class Module(Part):
    DETAILS = ("position", "model", "serial", "technology", "watts")
    PARENT = "array"
    SYSTEM_PATH = "array__inverter__system"
    PLACE = "position"
    PLACE_WITHIN = ("array",)

    array = models.ForeignKey(Array, models.CASCADE, related_name="modules")
    position = models.CharField(_("position"), max_length=40, blank=True, help_text=_("Such as row and number: B7."))
    model = models.CharField(_("model"), max_length=200, blank=True)
    technology = models.CharField(_("technology"), max_length=16, choices=Technology, blank=True)
    serial = models.CharField(_("serial number"), max_length=100, blank=True, db_index=True)
    watts = optional_number(_("rated power (W)"), 1, 2000)

    class Meta(Part.Meta):
        verbose_name = _("module")

    def __str__(self) -> str:
        return self.position or self.serial or self.model or str(_("Module"))


class Equipment(Part):
    DETAILS = ("kind", "make", "model", "serial", "position", "capacity_kwh", "power_kw")
    PLACE = "position"
    PLACE_WITHIN = ("system", "kind")

    class Kind(models.TextChoices):
        OPTIMISER = "optimiser", _("Optimiser")
        BATTERY = "battery", _("Battery")
        METER = "meter", _("Meter")

    system = models.ForeignKey(System, models.CASCADE, related_name="equipment")
    kind = models.CharField(_("kind"), max_length=16, choices=Kind)
    make = models.CharField(_("make"), max_length=200, blank=True)
    model = models.CharField(_("model"), max_length=200, blank=True)
    serial = models.CharField(_("serial number"), max_length=100, blank=True)
    position = models.CharField(_("position"), max_length=40, blank=True)
    capacity_kwh = optional_number(_("usable capacity (kWh)"), 0.01, 10_000_000, _("For a battery."))
    power_kw = optional_number(_("rated power (kW)"), 0.01, 1_000_000, _("For a battery."))

    class Meta(Part.Meta):
        verbose_name = _("equipment")
        verbose_name_plural = _("equipment")

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.position}".strip()

    @property
    def is_battery(self) -> bool:
        return self.kind == self.Kind.BATTERY

    @property
    def make_and_model(self) -> str:
        return f"{self.make} {self.model}".strip()
