"""A warranty claim as a PDF: the equipment, its history and what was measured. It holds no costs."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pvops.accounts.access import Actor
from pvops.analysis.performance import WHOLE, Step
from pvops.assets.models import Array, Equipment, Module, Role, Warranty
from pvops.maintenance.models import Fault, InspectionResult, WorkOrder
from pvops.maintenance.services.cover import covering
from pvops.maintenance.services.wording import measured
from pvops.monitoring.models import Summary
from pvops.monitoring.services.store import read_performance_for
from pvops.sdk import Basis
from pvops.web.pdf import Document
from pvops.web.text import kwh, number, say

BASES = {
    Basis.SENSOR: gettext_lazy("a sensor on the site"),
    Basis.WEATHER_SERVICE: gettext_lazy("a weather service"),
    Basis.NEIGHBOURS: gettext_lazy("neighbouring systems"),
    Basis.CLEAR_SKY: gettext_lazy("a clear sky, without weather data"),
}
MOST_ROWS = 500
BEFORE, LONGEST_BY_DAY = timedelta(days=21), 90


def claim(*, actor: Actor, warranty: Warranty, fault: Fault | None = None) -> Document:
    system = warranty.system
    with timezone.override(system.zone):
        document = Document(_("Warranty claim"), subtitle=f"{system.name} · {date_format(system.today())}")
        if system.simulated:
            document.paragraph(_("This system and its readings are simulated."))
        _parties(document, warranty)
        if fault:
            _fault(document, warranty, fault)
        _equipment(document, warranty, fault)
        _readings(document, actor, warranty, fault)
        _inspections(document, warranty, fault)
        _history(document, warranty)
    return document


def _parties(document: Document, warranty: Warranty) -> None:
    system = warranty.system
    owners = system.grants.filter(role=Role.OWNER).values_list("organisation__name", flat=True)
    document.facts(
        [
            (_("To"), warranty.provider),
            (_("Owner"), ", ".join(owners) or None),
            (_("Address"), ", ".join(filter(None, (system.address, system.postcode, system.municipality))) or None),
            (_("In use since"), system.commissioned),
            (_("Warranty"), str(warranty)),
            (_("Reference"), warranty.reference or None),
            (_("Period"), f"{date_format(warranty.starts)} – {date_format(warranty.ends)}"),
        ]
    )


def _fault(document: Document, warranty: Warranty, fault: Fault) -> None:
    document.heading(_("The fault"))
    if warranty not in [cover.warranty for cover in covering(fault)]:
        document.paragraph(_("By its dates, equipment or kind, this fault seems to fall outside the warranty."))
    hours = None if fault.downtime is None else fault.downtime / timedelta(hours=1)
    document.facts(
        [
            (_("Fault"), str(fault)),
            (_("Description"), fault.description or fault.get_symptom_display()),
            (_("Started"), timezone.localtime(fault.started_at)),
            (_("Reported"), timezone.localtime(fault.reported_at)),
            (_("Resolved"), fault.resolved_at and timezone.localtime(fault.resolved_at)),
            (_("Downtime (hours)"), number(hours)),
            (_("Lost energy"), kwh(fault.lost_kwh)),
            *([(_("The analysis found"), say(fault.evidence["summary"]))] if fault.evidence else []),
        ]
    )


def _equipment(document: Document, warranty: Warranty, fault: Fault | None) -> None:
    system, parts = warranty.system, list[Any]()
    whole = warranty.covers == Warranty.Covers.SYSTEM
    if whole or warranty.inverter:
        parts += system.inverters.filter(Q(name=warranty.inverter.name) if warranty.inverter else Q())
    if whole or warranty.covers == Warranty.Covers.MODULES:
        arrays = [warranty.array] if warranty.array else list(Array.objects.filter(inverter__system=system))
        one = Q(pk=fault.module_id) | Q(replaces=fault.module_id) if fault and fault.module_id else Q()
        parts += [*arrays, *Module.objects.filter(one, array__in=arrays)]
    if whole or warranty.battery:
        parts += system.batteries.filter(Q() if whole else Q(pk=warranty.battery_id) | Q(replaces=warranty.battery))
    rows = [
        (
            str(part) if isinstance(part, Equipment) else f"{part._meta.verbose_name.capitalize()} {part}",
            (part.module_model if isinstance(part, Array) else getattr(part, "make_and_model", part.model)) or None,
            getattr(part, "serial", "") or None,
            part.installed or system.commissioned,
            part.removed,
        )
        for part in parts
    ]
    _table(document, _("Equipment"), (_("Part"), _("Model"), _("Serial number"), _("Installed"), _("Removed")), rows)


def _readings(document: Document, actor: Actor, warranty: Warranty, fault: Fault | None) -> None:
    system, first, end = warranty.system, None, None
    document.heading(_("Measured output"))
    if warranty.kind == Warranty.Kind.PERFORMANCE:
        summary = Summary.objects.filter(system=system).first()
        found = _("The readings cannot tell yet.")
        if rate := summary and summary.degradation:
            figures = {name: number(getattr(rate, name), 2) for name in ("pct_per_year", "low", "high")}
            found = _("%(pct_per_year)s %% a year (95 %% interval: %(low)s to %(high)s)") % figures
        allowed = _("%(loss)s %% a year") % {"loss": number(warranty.loss_pct_per_year, 2)}
        document.facts([(_("Allowed loss"), allowed), (_("Measured change in output"), found)])
    elif fault:
        first, end = fault.started_at.date() - BEFORE, fault.resolved_at and fault.resolved_at.date() + BEFORE
    performance = read_performance_for(actor, system, first=first, end=end)
    if performance is None:
        document.paragraph(_("There are no analysed readings for this period."), muted=True)
        return
    inverter = warranty.inverter or (fault.inverter if fault else None)
    unit = inverter.name if inverter and inverter.name in performance.measured else WHOLE
    step: Step = "day" if performance.days <= LONGEST_BY_DAY and performance.resolves("day") else "month"
    totals = performance.totals(step, unit)
    labels = [date_format(day, _("j M") if step == "day" else _("M Y")) for day in totals.dates]
    document.paragraph(
        _("%(unit)s, %(first)s to %(last)s. Expected output is modelled on %(basis)s.")
        % {
            "basis": ", ".join(str(words) for basis, words in BASES.items() if basis in performance.bases),
            "unit": unit or _("The whole system"),
            "first": date_format(performance.first_day),
            "last": date_format(performance.end_day - timedelta(1)),
        }
    )
    if performance.estimated:
        document.paragraph(_("Output is estimated from a grid meter, which sees only the surplus."))
    document.chart(labels, {_("Measured"): list(totals.measured), _("Expected"): list(totals.expected)}, unit="kWh")
    months = performance.totals("month", unit)
    rows = [
        (date_format(day, "F Y"), kwh(made), kwh(due))
        for day, made, due in zip(months.dates, months.measured, months.expected, strict=True)
    ]
    document.table((_("Month, within the period"), _("Measured"), _("Expected")), rows, numeric=(1, 2))


def _inspections(document: Document, warranty: Warranty, fault: Fault | None) -> None:
    results = InspectionResult.objects.filter(inspection__system=warranty.system)
    if warranty.inverter:
        name = warranty.inverter.name
        results = results.filter(Q(component=name) | Q(component__startswith=f"{name}/"), label="")
    elif fault and fault.module:
        results = results.filter(module=fault.module)
    elif warranty.array:
        results = results.filter(Q(module__array=warranty.array) | Q(module=None))
    rows = [
        (
            timezone.localdate(result.time or result.inspection.at),
            str(result.inspection),
            f"{result} ({result.module.serial})" if result.module and result.module.serial else str(result),
            ". ".join(filter(None, (measured(result), result.get_verdict_display(), result.note))),
        )
        for result in results.select_related("inspection", "module").order_by("-inspection__at", "pk")
    ]
    _table(document, _("Inspections"), (_("Date"), _("Method"), _("Where"), _("Result")), rows, (1, 1.3, 1.4, 2.6))


def _history(document: Document, warranty: Warranty) -> None:
    rows = [
        (timezone.localdate(fault.started_at), _("Fault"), f"{fault}. {fault.get_status_display()}.")
        for fault in Fault.objects.real().filter(system=warranty.system)
    ]
    rows += [
        (
            timezone.localdate(order.closed_at),
            _("Work by %(organisation)s") % {"organisation": order.organisation},
            f"{order.title}\n{order.report}".strip(),
        )
        for order in WorkOrder.objects.done().filter(system=warranty.system).select_related("organisation")
    ]
    rows.sort(key=lambda row: row[0], reverse=True)
    _table(document, _("History of the system"), (_("Date"), _("What"), _("Details")), rows, (1, 1.8, 3.5))


def _table(
    document: Document, title: str, head: Sequence[str], rows: Sequence[Any], widths: Sequence[float] | None = None
) -> None:
    document.heading(title)
    if not rows:
        document.paragraph(_("Nothing is on record."), muted=True)
        return
    document.table(head, rows[:MOST_ROWS], widths=widths)
    if len(rows) > MOST_ROWS:
        document.paragraph(_("%(count)s more are on record.") % {"count": len(rows) - MOST_ROWS}, muted=True)
