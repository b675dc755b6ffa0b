"""What people can see of a fault, and what can turn out to be wrong."""

from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _

from pvops.sdk.host.kinds import kind_named


class Priority(models.TextChoices):
    """Most urgent first."""

    SAFETY = "safety", _("Safety")
    HIGH = "high", _("High")
    NORMAL = "normal", _("Normal")
    LOW = "low", _("Low")


class Symptom(models.TextChoices):
    NO_PRODUCTION = "no_production", _("It produces nothing")
    LOW_PRODUCTION = "low_production", _("It produces less than usual")
    ERROR_SHOWN = "error_shown", _("The inverter shows an error or a red light")
    DAMAGE = "damage", _("Something is broken, loose or leaking")
    NOISE = "noise", _("There is an unusual noise")
    NO_DATA = "no_data", _("Readings are missing or wrong")
    SMOKE = "smoke", _("Smoke, fire or a burnt smell")
    ARCING = "arcing", _("Sparks or crackling")
    EXPOSED_WIRE = "exposed_wire", _("A bare or damaged wire")
    SCORCHED = "scorched", _("Burn marks, or a melted plug or cable")
    OTHER = "other", _("Something else")


SAFETY_SYMPTOMS = frozenset({Symptom.SMOKE, Symptom.ARCING, Symptom.EXPOSED_WIRE, Symptom.SCORCHED})


def usual_priority(symptom: str) -> Priority:
    if symptom in SAFETY_SYMPTOMS:
        return Priority.SAFETY
    priorities: dict[str, Priority] = {Symptom.NO_PRODUCTION: Priority.HIGH, Symptom.NO_DATA: Priority.LOW}
    return priorities.get(symptom, Priority.NORMAL)


class Group(models.TextChoices):
    MODULE = "module", _("Modules")
    INVERTER = "inverter", _("Inverters")
    BATTERY = "battery", _("Batteries")
    CABLING = "cabling", _("Cabling")
    MOUNTING = "mounting", _("Mounting")
    GRID = "grid", _("Grid")
    MONITORING = "monitoring", _("Monitoring")


class FailureKind(models.TextChoices):
    """Each value starts with its group."""

    MODULE_HOT_SPOT = "module_hot_spot", _("Hot spot")
    MODULE_GLASS = "module_glass", _("Broken glass")
    MODULE_CELL_CRACK = "module_cell_crack", _("Cracked cells")
    MODULE_DELAMINATION = "module_delamination", _("Delamination or damaged backsheet")
    MODULE_JUNCTION_BOX = "module_junction_box", _("Junction box or bypass diode")
    MODULE_DEGRADATION = "module_degradation", _("Loss of power with age")
    MODULE_SOILING = "module_soiling", _("Dirt, shade or snow")
    MODULE_OTHER = "module_other", _("Other module failure")
    INVERTER_END_OF_LIFE = "inverter_end_of_life", _("Inverter beyond repair")
    INVERTER_ELECTRONICS = "inverter_electronics", _("Board, relay or capacitor")
    INVERTER_COOLING = "inverter_cooling", _("Fan or overheating")
    INVERTER_SOFTWARE = "inverter_software", _("Firmware or settings")
    INVERTER_OPTIMISER = "inverter_optimiser", _("Optimiser")
    INVERTER_OTHER = "inverter_other", _("Other inverter failure")
    BATTERY_CELLS = "battery_cells", _("Battery cells or lost capacity")
    BATTERY_CONTROL = "battery_control", _("Battery management or settings")
    BATTERY_OTHER = "battery_other", _("Other battery failure")
    CABLING_CONNECTOR = "cabling_connector", _("Connector")
    CABLING_INSULATION = "cabling_insulation", _("Insulation or earth fault")
    CABLING_ARC = "cabling_arc", _("Arc fault")
    CABLING_PROTECTION = "cabling_protection", _("Fuse, breaker, switch or surge protector")
    CABLING_OTHER = "cabling_other", _("Other cabling failure")
    MOUNTING_LOOSE = "mounting_loose", _("Loose or bent mounting")
    MOUNTING_CORROSION = "mounting_corrosion", _("Corrosion")
    MOUNTING_LEAK = "mounting_leak", _("Roof leak")
    MOUNTING_OTHER = "mounting_other", _("Other mounting failure")
    GRID_OUTAGE = "grid_outage", _("Grid outage")
    GRID_VOLTAGE = "grid_voltage", _("Grid voltage or frequency")
    GRID_OTHER = "grid_other", _("Other grid failure")
    MONITORING_CONNECTION = "monitoring_connection", _("Lost connection")
    MONITORING_METER = "monitoring_meter", _("Meter or sensor")
    MONITORING_OTHER = "monitoring_other", _("Other monitoring failure")

    @property
    def group(self) -> Group:
        return Group(self.value.partition("_")[0])

    @property
    def end_of_life(self) -> bool:
        """Whether it ends an inverter's life, which is what lifetime models count. The others are repaired."""
        return self is FailureKind.INVERTER_END_OF_LIFE


END_OF_LIFE = frozenset(kind for kind in FailureKind if kind.end_of_life)
# A string's direct current keeps an arc burning, so a bad contact or bad insulation can start a fire.
SAFETY_FAILURES = frozenset(
    {
        FailureKind.CABLING_ARC,
        FailureKind.CABLING_CONNECTOR,
        FailureKind.CABLING_INSULATION,
        FailureKind.MODULE_JUNCTION_BOX,
    }
)


class AsFault(NamedTuple):
    symptom: Symptom
    failure_kind: str  # empty unless the finding itself says what is wrong
    priority: Priority


def as_fault(kind: str, danger: bool = False) -> AsFault:
    """What a finding of this kind is logged as."""
    declared = kind_named(kind)
    return AsFault(
        symptom=Symptom(declared.symptom),
        # The SDK does not hold this catalogue, so a plugin may name a failure that is not in it.
        failure_kind=declared.failure_kind if declared.failure_kind in FailureKind.values else "",
        priority=Priority.SAFETY if danger or declared.danger else usual_priority(declared.symptom),
    )
