"""What a system's history shows of agreements: only to their two parties, and a draft only to the installer."""

from typing import Any

from django.db.models import Q, QuerySet

from pvops.agreements.models import TERMS, Agreement, Exclusion, Version
from pvops.assets.history import Reader, of_system, track

CLAUSES = ("visits", "deadlines", "weekdays", "exclusions")  # Too long for a line. Each version's page has them.


def _covering(reader: Reader) -> QuerySet[Any]:
    return Version.objects.visible_to(reader.actor).filter(systems=reader.system_id)


def _agreements(reader: Reader) -> Q:
    ours = Q(installer_id__in=reader.actor.organisation_ids)
    return Q(id__in=_covering(reader).values("agreement_id")) & (ours | Q(offered_at__isnull=False))


def _versions(reader: Reader) -> Q:
    ours = Q(agreement_id__in=Agreement.objects.filter(installer__in=reader.actor.organisation_ids).values("pk"))
    return Q(id__in=_covering(reader).values("pk")) & (ours | Q(offered_at__isnull=False))


track(
    Agreement,
    rows=_agreements,
    fields=lambda reader, row: ["state", "first_day", "last_day", "notice_given_on"],
    name=lambda row: row.name,
)
track(
    Version,
    rows=_versions,
    fields=lambda reader, row: ["state", "effective_from", *(name for name in TERMS if name not in CLAUSES)],
    name=lambda row: row.number,
)
track(
    Exclusion,
    rows=lambda reader: of_system(reader) & Q(agreement_id__in=_covering(reader).values("agreement_id")),
    fields=lambda reader, row: ["reason", "start", "end", "note"],
)
