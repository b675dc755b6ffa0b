"""Which module an inspection's result, and the finding that follows from it, is about."""

from django.db.models import Q
from django.utils.translation import gettext as _

from pvops.assets.models import Module
from pvops.maintenance.models import InspectionResult
from pvops.monitoring.models import Finding

INSPECTED = ("thermography:", "iv_curve:")  # causes of findings that name a module after the colon


def name_of(result: InspectionResult) -> str:
    """One name for a recorded module, whether it was entered by position or by serial number."""
    if module := result.module:
        return " ".join(filter(None, (module.array.name, module.position, module.serial)))
    return result.label


def module_of(finding: Finding) -> tuple[Module | None, str]:
    """The recorded module, if there is one, and a sentence that names it."""
    if not (name := finding.cause.partition(":")[2] if finding.cause.startswith(INSPECTED) else ""):
        return None, ""
    sentence = _("Module: %(name)s") % {"name": name}
    results = InspectionResult.objects.filter(inspection__system=finding.system_id)
    inverter = finding.component.partition("/")[0]
    for result in results.exclude(module=None).select_related("module__array__inverter"):
        if result.module and name_of(result) == name and result.module.array.inverter.name == inverter:
            return result.module, sentence
    # It may have been put on record after the inspection.
    day = finding.start.astimezone(finding.system.zone).date()
    modules = Module.objects.filter(Q(serial__iexact=name) | Q(position__iexact=name))
    modules = modules.filter(Q(removed=None) | Q(removed__gte=day), array__inverter__system=finding.system_id)
    found = list((modules.filter(array__inverter__name=inverter) if inverter else modules).order_by("pk"))
    return found[0] if len({one.array_id for one in found}) == 1 else None, sentence
