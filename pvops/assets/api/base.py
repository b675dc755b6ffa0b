from typing import Any

import django_filters
from django.db.models import Model
from rest_framework import serializers, viewsets

from pvops.accounts.access import Actor, actor_of


class VisibleRelation(serializers.PrimaryKeyRelatedField):
    """An id that the caller may see. Any other gets the answer of one that does not exist."""

    def get_queryset(self) -> Any:
        records: Any = super().get_queryset()
        return records.visible_to(actor_of(self.context["request"]))


class IdFilter(django_filters.NumberFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"min_value": 1, "max_value": 2**63 - 1, "decimal_places": 0} | kwargs)


class ChangedSince(django_filters.FilterSet):
    changed_since = django_filters.IsoDateTimeFilter("updated_at", "gte")


class VisibleViewSet(viewsets.GenericViewSet):
    """Serves only what its model's `visible_to` lets through."""

    model: type[Model]
    lookup_value_regex = "[0-9]{1,18}"

    @property
    def actor(self) -> Actor:
        return actor_of(self.request)

    def get_queryset(self) -> Any:
        records: Any = self.model._default_manager
        return records.none() if getattr(self, "swagger_fake_view", False) else records.visible_to(self.actor)
