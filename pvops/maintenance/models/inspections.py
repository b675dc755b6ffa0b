from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.models import Module, System
from pvops.assets.models.fields import optional_number
from pvops.maintenance.models.work_orders import WorkOrder


class InspectionQuerySet(models.QuerySet["Inspection"]):
    def visible_to(self, actor: Actor) -> Self:
        """Like work orders, they are for owners and installers. A grid company sees the findings that follow."""
        return self.filter(system__in=System.objects.with_costs_for(actor))


class Inspection(models.Model):
    """One visit with one method. Its conditions hold for every result that gives none of its own."""

    DETAILS = ("kind", "at", "work_order", "poa_global", "wind_speed", "notes")

    class Kind(models.TextChoices):
        VISUAL = "visual", _("Visual inspection")
        THERMOGRAPHY = "thermography", _("Thermography")
        IV_CURVE = "iv_curve", _("I-V curves")
        ELECTROLUMINESCENCE = "electroluminescence", _("Electroluminescence")
        INSULATION = "insulation", _("Insulation test")

    system = models.ForeignKey(System, models.CASCADE, related_name="inspections")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+", verbose_name=_("done by"))
    inspector = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    work_order = models.ForeignKey(
        WorkOrder, models.SET_NULL, null=True, blank=True, related_name="inspections", verbose_name=_("work order")
    )
    kind = models.CharField(_("method"), max_length=24, choices=Kind)
    at = models.DateTimeField(_("time"))
    poa_global = optional_number(_("irradiance (W/m²)"), 0, 1600, _("In the plane of the modules."))
    wind_speed = optional_number(_("wind (m/s)"), 0, 60)
    notes = models.TextField(_("notes"), max_length=5000, blank=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = InspectionQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        ordering = ["-at", "-pk"]
        verbose_name = _("inspection")

    def __str__(self) -> str:
        return str(self.get_kind_display())

    def get_absolute_url(self) -> str:
        return reverse("maintenance:inspection", args=[self.pk])

    @property
    def takes_files(self) -> bool:
        return self.kind in (self.Kind.THERMOGRAPHY, self.Kind.IV_CURVE)


class ResultQuerySet(models.QuerySet["InspectionResult"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(inspection__in=Inspection.objects.visible_to(actor))


class InspectionResult(models.Model):
    """What was seen or measured on one module or string."""

    COMMON = ("component", "label", "verdict", "note")
    MEASURES: dict[str, tuple[str, ...]] = {
        Inspection.Kind.VISUAL: (),
        Inspection.Kind.THERMOGRAPHY: ("pattern", "delta_t_k"),
        Inspection.Kind.IV_CURVE: ("curve",),
        Inspection.Kind.ELECTROLUMINESCENCE: ("inactive_pct",),
        Inspection.Kind.INSULATION: ("insulation_mohm", "test_voltage_v"),
    }

    class Verdict(models.TextChoices):
        GOOD = "good", _("In order")
        WATCH = "watch", _("Worth watching")
        DEFECT = "defect", _("Defect")

    class Pattern(models.TextChoices):
        CELL = "cell", _("A cell")
        SUBSTRING = "substring", _("A substring")
        MODULE = "module", _("The whole module")
        JUNCTION_BOX = "junction_box", _("The junction box")

    inspection = models.ForeignKey(Inspection, models.CASCADE, related_name="results")
    component = models.CharField(
        _("string"),
        max_length=200,
        blank=True,
        help_text=_("An inverter, an inverter and its input such as inv1/2, or an array's name."),
    )
    label = models.CharField(
        _("module"), max_length=200, blank=True, help_text=_("Its serial number or position. Empty for a whole string.")
    )
    module = models.ForeignKey(Module, models.SET_NULL, null=True, blank=True, related_name="results")
    verdict = models.CharField(_("verdict"), max_length=8, choices=Verdict, blank=True)
    note = models.CharField(_("what was seen"), max_length=500, blank=True)

    pattern = models.CharField(_("what is warm"), max_length=16, choices=Pattern, blank=True)
    delta_t_k = optional_number(_("temperature difference (K)"), -50, 500, _("Above healthy modules, as measured."))
    curve = models.JSONField(_("points"), default=list, blank=True)  # Each [volts, amperes].
    inactive_pct = optional_number(_("inactive area (%)"), 0, 100)
    insulation_mohm = optional_number(_("insulation resistance (MΩ)"), 0, 1_000_000)
    test_voltage_v = optional_number(_("test voltage (V)"), 1, 10_000)

    # What only a file says.
    time = models.DateTimeField(null=True, blank=True)
    poa_global = models.FloatField(null=True, blank=True)
    wind_speed = models.FloatField(null=True, blank=True)
    pixel = models.JSONField(null=True, blank=True)
    glare = models.BooleanField(default=False)
    file_name = models.CharField(max_length=200, blank=True)
    file_digest = models.CharField(max_length=64, blank=True)

    objects = ResultQuerySet.as_manager()
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("inspection result")
        ordering = ["pk"]

    def __str__(self) -> str:
        return " ".join(filter(None, (self.component, self.label))) or str(_("The whole system"))
