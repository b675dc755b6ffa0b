"""Terms as a person reads them."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.dates import MONTHS, WEEKDAYS_ABBR
from django.utils.formats import date_format, time_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from pvops.agreements.clauses import PRIORITIES, STAGES, Visit
from pvops.agreements.domain.periods import DAY, months_after
from pvops.agreements.models import Reason, Version
from pvops.agreements.services.layout import Amount, show
from pvops.web.text import DASH, number


@dataclass(frozen=True)
class Clause:
    label: str
    text: str
    before: str | None  # what the earlier version said, if that was something else


def describe(version: Version, earlier: Version | None = None) -> dict[str, list[Clause]]:
    old = _sections(earlier) if earlier else None
    return {
        title: [
            Clause(label, text, old[title][label] if old and old[title][label] != text else None)
            for label, text in lines.items()
        ]
        for title, lines in _sections(version).items()
    }


def name_days(first: date, last: date) -> str:
    """A whole month or year goes by its name."""
    if first.day == 1 and last + DAY == months_after(first, 1):
        return name_period(f"{first:%Y-%m}")
    if (first.month, first.day) == (1, 1) and last + DAY == months_after(first, 12):
        return str(first.year)
    return f"{show(first)} – {show(last)}"


def name_period(period: str) -> str:
    """For a year such as 2025, or a month such as 2025-06."""
    return period if period.isdecimal() else capfirst(date_format(date.fromisoformat(f"{period}-01"), "F Y"))


def _sections(version: Version) -> dict[str, dict[str, str]]:
    currency, urgent = version.agreement.currency, version.urgent_hourly_rate
    hours = f"{time_format(version.opens)}–{time_format(version.closes)}"
    return {
        _("Term"): {
            _("Applies from"): show(version.effective_from),
            _("Systems"): ", ".join(version.covered().values_list("name", flat=True)) or DASH,
            _("First term"): _months(version.term_months),
            _("Renews for"): _months(version.renewal_months) if version.renewal_months else _("Does not renew"),
            _("Notice"): _months(version.notice_months),
            _("Statements"): version.get_statement_period_display(),
        },
        _("Fees"): {
            _("Fixed, a year"): str(Amount(version.fixed_fee, currency)),
            _("Per kWp, a year"): str(Amount(version.fee_per_kwp, currency)),
            _("Extra work, an hour"): str(Amount(version.hourly_rate, currency)),
            _("Urgent extra work, an hour"): str(Amount(version.hourly_rate if urgent is None else urgent, currency)),
            _("Yearly indexation"): str(Amount(version.indexation_pct, "%")),
        },
        _("Deadlines"): {
            **{str(label): _response(version.deadlines[priority]) for priority, label in PRIORITIES.items()},
            _("Working hours"): " ".join([*(str(WEEKDAYS_ABBR[day - 1]) for day in version.weekdays), hours]),
            _("Time zone"): version.agreement.timezone,
            _("Public holidays"): _("As in the calendar for %(region)s") % {"region": version.holidays}
            if version.holidays
            else DASH,
        },
        _("Availability"): {
            _("Guaranteed"): str(Amount(version.guarantee_pct, "%")),
            _("Counted"): f"{version.get_guarantee_basis_display()}, ≥ {version.threshold_w_m2} W/m²",
            _("Hours without readings"): version.get_unknown_time_display(),
            _("Excluded"): ", ".join(str(Reason(one).label) for one in version.exclusions) or DASH,
            _("Compensation per kWh"): str(Amount(version.price_per_kwh, currency)),
            _("Cap, of the fees"): str(Amount(version.cap_pct, "%")),
        },
        _("Work"): {
            _("Included"): version.included_work or DASH,
            _("Recurring"): "\n".join(_visit(Visit(**visit)) for visit in version.visits) or DASH,
        },
    }


def _months(count: int) -> str:
    return ngettext("%d month", "%d months", count) % count


def _response(promise: dict[str, Any]) -> str:
    line = _("%(step)s: %(hours)s working hours") if promise["working_hours"] else _("%(step)s: %(hours)s hours")
    promised = ({"step": label, "hours": number(promise[stage])} for stage, label in STAGES.items() if promise[stage])
    return "\n".join(line % step for step in promised) or DASH


def _visit(visit: Visit) -> str:
    parts = {"title": visit.title, "months": _months(visit.every_months), "month": MONTHS[visit.month]}
    checklist = f": {'; '.join(visit.checklist)}" if visit.checklist else ""
    return _("%(title)s, every %(months)s from %(month)s") % parts + checklist
