"""`?changed_since=` for every list, so that a client can keep a copy without reading all of it again."""

from typing import Any

from django.db.models import DateTimeField, Q, QuerySet
from rest_framework import filters, serializers
from rest_framework.request import Request

from pvops.web.serializers import validated

NAME = "changed_since"
# Times that record what has happened to a row, for models that keep no single time of change.
_MARKS = {
    "created_at",
    "started_at",
    "finished_at",
    "revoked_at",
    "last_used_at",
    "issued_at",
    "decided_at",
    "undone_at",
}


class _Query(serializers.Serializer[Any]):
    changed_since = serializers.DateTimeField()


class ChangedSince(filters.BaseFilterBackend):
    """Steps aside for a view whose own filters have that name."""

    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> QuerySet[Any]:
        if not (given := request.query_params.get(NAME)) or _has_its_own(view):
            return queryset
        return queryset.filter(changed(queryset.model, validated(_Query, request, {NAME: given})[NAME]))

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        parameter = {
            "name": NAME,
            "in": "query",
            "description": "Only what was added or changed at this time or later. What was deleted is not listed.",
            "schema": {"type": "string", "format": "date-time"},
        }
        return [] if _has_its_own(view) else [parameter]


def changed(model: Any, since: object) -> Q:
    """Empty, and so true of every row, for a model that cannot tell."""
    times = [field for field in model._meta.concrete_fields if isinstance(field, DateTimeField)]
    names = [f.name for f in times if f.auto_now or f.auto_now_add or f.name in {*_MARKS, "updated_at", "changed_at"}]
    if hasattr(model, "job_id"):
        names.append("job__finished_at")
    condition = Q(*((f"{name}__gte", since) for name in names), _connector=Q.OR)
    if hasattr(model, "history"):
        condition |= Q(pk__in=model.history.filter(history_date__gte=since).values(model._meta.pk.attname))
    return condition


def _has_its_own(view: Any) -> bool:
    return NAME in getattr(getattr(view, "filterset_class", None), "base_filters", ())
