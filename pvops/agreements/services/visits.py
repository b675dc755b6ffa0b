"""Recurring maintenance, as work orders."""

import hashlib
from datetime import timedelta

from pvops.agreements.clauses import Visit
from pvops.agreements.domain.periods import recurrences
from pvops.agreements.models import Agreement
from pvops.maintenance.services import work_orders

AHEAD = timedelta(days=60)


def plan(*, agreement: Agreement) -> None:
    """Makes each visit's work order once, two months ahead. Months before the acceptance get none."""
    for version, first, end in agreement.stretches(end=agreement.today() + AHEAD):
        assert agreement.first_day and version.decided_at
        first = max(first, version.decided_at.astimezone(agreement.zone).date().replace(day=1))
        for visit in map(Visit.model_validate, version.visits):
            # Named by title and month, so that a new version which keeps the visit does not order it again.
            name = hashlib.sha256(visit.title.casefold().encode()).hexdigest()[:16]
            days = recurrences(agreement.first_day, end, month=visit.month, every_months=visit.every_months)
            for day in (day for day in days if day >= first):
                for system in version.covered():
                    work_orders.create_once(
                        source_key=f"agreement:{agreement.pk}:{system.pk}:{name}:{day:%Y-%m}",
                        system=system,
                        organisation=agreement.installer,
                        title=visit.title,
                        date=day,
                        checklist=[{"text": line, "done": False} for line in visit.checklist],
                        included=True,
                    )
