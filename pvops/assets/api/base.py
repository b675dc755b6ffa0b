from typing import Any

import django_filters
from django.db.models import Model

from pvops.accounts import rest
from pvops.accounts.rest import VisibleRelation

__all__ = ["ChangedSince", "IdFilter", "VisibleRelation", "VisibleViewSet"]


class IdFilter(django_filters.NumberFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"min_value": 1, "max_value": 2**63 - 1, "decimal_places": 0} | kwargs)


class ChangedSince(django_filters.FilterSet):
    changed_since = django_filters.IsoDateTimeFilter("updated_at", "gte")


class VisibleViewSet(rest.VisibleViewSet):
    """Serves only what its model's `visible_to` lets through."""

    model: type[Model]

    def get_queryset(self) -> Any:
        records: Any = self.model._default_manager
        return records.none() if getattr(self, "swagger_fake_view", False) else records.visible_to(self.actor)
