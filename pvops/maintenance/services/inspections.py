"""Recording inspections. Temperatures and curves are handed on to the detectors, which judge them at once."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from simple_history.utils import bulk_create_with_history

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.models import Array, Module, System
from pvops.assets.services import saving
from pvops.maintenance.models import Attachment, Inspection, InspectionResult
from pvops.maintenance.services import work_orders
from pvops.maintenance.services.fault_checks import CLOCK_SLACK, EARLIEST
from pvops.maintenance.services.inspected_modules import name_of
from pvops.monitoring.services.analyses import queue_analyses
from pvops.monitoring.services.inspected import take_inspections
from pvops.solar import inspections as on_roof
from pvops.text import InputError
from pvops.web.text import say

MOST_MEGABYTES, MOST_RESULTS = 30, 5000
LEAST_POINTS, MOST_POINTS = 10, 10_000
LEAST_INSULATION_MOHM = 1  # Decides only where the inspector gives no verdict.
REQUIRED: dict[str, tuple[str, ...]] = {
    Inspection.Kind.VISUAL: ("verdict",),
    Inspection.Kind.THERMOGRAPHY: ("pattern", "delta_t_k"),
    Inspection.Kind.IV_CURVE: ("curve",),
    Inspection.Kind.ELECTROLUMINESCENCE: ("verdict",),
    Inspection.Kind.INSULATION: ("insulation_mohm",),
}


@transaction.atomic
def create(*, actor: Actor, system: System, organisation: Organisation | None = None, **details: Any) -> Inspection:
    organisation = work_orders.acting_for(actor, system, organisation)
    inspection = Inspection(system=system, organisation=organisation, inspector=actor.user, **details)
    _check(inspection)
    saving.save(inspection, actor)
    return inspection


@transaction.atomic
def update(*, actor: Actor, inspection: Inspection, **changes: Any) -> Inspection:
    work_orders.lock(actor, inspection)
    if changes.get("kind", inspection.kind) != inspection.kind and inspection.results.exists():
        raise ValidationError({"kind": _("The method cannot be changed once there are results.")})
    if saving.assign(inspection, changes):
        _check(inspection)
        saving.save(inspection, actor)
        pass_to_analysis(inspection.system)
    return inspection


@transaction.atomic
def delete(*, actor: Actor, inspection: Inspection) -> None:
    work_orders.lock(actor, inspection)
    Attachment.objects.of(inspection).delete()
    saving.delete(inspection, actor)
    pass_to_analysis(inspection.system)


@transaction.atomic
def add_result(*, actor: Actor, inspection: Inspection, **fields: Any) -> InspectionResult:
    work_orders.lock(actor, inspection)
    given = {name for name, value in fields.items() if value not in (None, "", [])}
    if alien := given - {*InspectionResult.COMMON, *InspectionResult.MEASURES[inspection.kind]}:
        raise ValidationError(dict.fromkeys(alien, _("This does not belong to this method of inspection.")))
    if missing := set(REQUIRED[inspection.kind]) - given:
        raise ValidationError(dict.fromkeys(missing, _("This field is required.")))
    result = InspectionResult(inspection=inspection, **fields)
    if result.insulation_mohm is not None and not result.verdict:
        sound = result.insulation_mohm >= LEAST_INSULATION_MOHM
        result.verdict = InspectionResult.Verdict.GOOD if sound else InspectionResult.Verdict.DEFECT
    _store(actor, inspection, [result])
    return result


@transaction.atomic
def add_file(
    *, actor: Actor, inspection: Inspection, file: Any, component: str = "", label: str = ""
) -> list[InspectionResult]:
    """Adds what a file holds. `component` and `label` fill in what it does not say itself."""
    from pvops.formats.inspections import read_inspection  # with its image libraries, only when it is needed

    work_orders.require_change(actor, inspection)
    if not inspection.takes_files:
        raise ValidationError({"file": _("Only thermography and I-V curves are read from files.")})
    if file.size > MOST_MEGABYTES * 2**20:
        raise ValidationError({"file": _("The file is larger than %(most)s MB.") % {"most": MOST_MEGABYTES}})
    data, name = file.read(), file.name[-200:]
    try:
        found = read_inspection(data, name, timezone=inspection.system.timezone, component=component, module=label)
    except InputError as error:
        raise ValidationError({"file": say(error.text)}) from None
    wanted = on_roof.IVCurve if inspection.kind == Inspection.Kind.IV_CURVE else on_roof.ThermalAnomaly
    if not all(isinstance(one, wanted) for one in found):
        raise ValidationError({"file": _("The file is from another method. Record it as an inspection of its own.")})
    work_orders.lock(actor, inspection)
    digest = hashlib.sha256(data).hexdigest()
    if inspection.results.filter(file_digest=digest).exists():
        raise ValidationError({"file": _("This file has already been added.")})
    results = [_result(one, inspection=inspection, file_name=name, file_digest=digest) for one in found]
    try:
        return _store(actor, inspection, results)
    except ValidationError as error:
        raise ValidationError({"file": error.messages}) from None


@transaction.atomic
def remove_result(*, actor: Actor, result: InspectionResult) -> None:
    work_orders.lock(actor, result.inspection)
    saving.delete(result, actor)
    pass_to_analysis(result.inspection.system)


@transaction.atomic
def pass_to_analysis(system: System) -> None:
    saving.lock(system)
    if take_inspections(system, _measurements(system)):
        queue_analyses(system_ids=[system.pk])


def _check(inspection: Inspection) -> None:
    saving.validate(inspection)
    if not EARLIEST <= inspection.at <= timezone.now() + CLOCK_SLACK:
        raise ValidationError({"at": _("Give a time after 1970 that is not in the future.")})
    if inspection.work_order and inspection.work_order.system_id != inspection.system_id:
        raise ValidationError({"work_order": _("This belongs to another system.")})


def _store(actor: Actor, inspection: Inspection, results: Sequence[InspectionResult]) -> list[InspectionResult]:
    if inspection.results.count() + len(results) > MOST_RESULTS:
        raise ValidationError(_("An inspection has room for %(most)s results.") % {"most": MOST_RESULTS})
    places = _Places(inspection)
    for result in results:
        saving.validate(result)
        if result.time and not EARLIEST <= result.time <= timezone.now() + timedelta(days=1):
            raise ValidationError(_("%(day)s is not a possible day. Check the clock.") % {"day": result.time.date()})
        if inspection.kind == Inspection.Kind.IV_CURVE:
            _check_curve(result.curve)
        places.locate(result)
    stored = bulk_create_with_history(results, InspectionResult, batch_size=200, default_user=actor.user)
    pass_to_analysis(inspection.system)
    return stored


def _check_curve(points: list[list[float]]) -> None:
    whole = all(len(point) == 2 and all(math.isfinite(x) and abs(x) <= 2000 for x in point) for point in points)
    if not whole or not LEAST_POINTS <= len(points) <= MOST_POINTS:
        problem = _("Give %(least)s to %(most)s points, each a voltage and a current of at most 2000.")
        raise ValidationError({"curve": problem % {"least": LEAST_POINTS, "most": MOST_POINTS}})


class _Places:
    """A system's inverters, arrays and modules on the day of an inspection."""

    def __init__(self, inspection: Inspection) -> None:
        system, day = inspection.system, inspection.at.astimezone(inspection.system.zone).date()
        self.inverters = set(system.inverters.values_list("name", flat=True))
        self.arrays = set(Array.objects.filter(inverter__system=system).values_list("name", flat=True))
        there = (Q(installed=None) | Q(installed__lte=day)) & (Q(removed=None) | Q(removed__gte=day))
        self.modules: dict[str, list[Module]] = {}
        for module in Module.objects.filter(there, array__inverter__system=system).select_related("array__inverter"):
            for name in {module.serial.casefold(), module.position.casefold()} - {""}:
                self.modules.setdefault(name, []).append(module)

    def locate(self, result: InspectionResult) -> None:
        """Attaches it to the module that it names. A module that is not on record keeps just its label."""
        name, (inverter, _slash, dc_input) = result.component, result.component.partition("/")
        if name and inverter not in self.inverters and name not in self.arrays:
            problem = _("“%(name)s” is not an inverter or array of this system, which has %(names)s.")
            names = ", ".join(sorted(self.inverters | self.arrays))
            raise ValidationError({"component": problem % {"name": name, "names": names}})
        found = [
            module
            for module in self.modules.get(result.label.casefold(), [])
            if name in ("", module.array.name)
            or (inverter == module.array.inverter.name and dc_input in ("", *(module.array.inputs or [dc_input])))
        ]
        if len({module.array_id for module in found}) > 1:
            problem = _("Several arrays have a module “%(label)s”. Name its array too.")
            raise ValidationError({"label": problem % {"label": result.label}})
        if found:
            result.module = found[0]  # On a day of replacement, the old one.
            result.component = name or found[0].array.inverter.name


def _result(one: on_roof.Inspection, **fields: Any) -> InspectionResult:
    fields |= {"component": one.component or "", "label": one.module, "time": one.time, "poa_global": one.poa_global}
    if isinstance(one, on_roof.IVCurve):
        return InspectionResult(curve=np.column_stack([one.voltage_v, one.current_a]).tolist(), **fields)
    pixel = one.pixel and [int(at) for at in one.pixel]
    return InspectionResult(
        pattern=one.pattern, delta_t_k=one.delta_t_k, wind_speed=one.wind_speed, pixel=pixel, glare=one.glare, **fields
    )


def _measurements(system: System) -> Iterator[on_roof.Inspection]:
    kinds = (Inspection.Kind.THERMOGRAPHY, Inspection.Kind.IV_CURVE)
    results = InspectionResult.objects.filter(inspection__system=system, inspection__kind__in=kinds)
    for result in results.select_related("inspection", "module__array__inverter"):
        visit, module = result.inspection, result.module
        when = result.time or visit.at
        common: dict[str, Any] = {
            "time": when,
            "component": result.component or None,
            "module": name_of(result),
            "poa_global": visit.poa_global if result.poa_global is None else result.poa_global,
        }
        if module:
            common["component"] = module.array.inverter.name
            if module.removed:
                midnight = datetime.combine(module.removed, time(), system.zone)
                common["removed"] = max(midnight, when + timedelta(minutes=1))
        if result.delta_t_k is None:
            volts, amperes = np.array(result.curve, dtype=float).T
            yield on_roof.IVCurve(voltage_v=volts, current_a=amperes, **common)
        else:
            yield on_roof.ThermalAnomaly(
                pattern=result.pattern,
                delta_t_k=result.delta_t_k,
                wind_speed=visit.wind_speed if result.wind_speed is None else result.wind_speed,
                pixel=result.pixel,
                glare=result.glare,
                **common,
            )
