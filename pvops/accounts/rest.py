"""Access for REST views and serializers in every app."""

from typing import Any

from django.db.models import Model, QuerySet
from rest_framework import serializers, viewsets

from pvops.accounts.access import Actor, actor_of


class VisibleViewSet(viewsets.GenericViewSet):
    """Narrows `queryset` to what the caller may see, so that anything else is a 404."""

    lookup_value_regex = "[0-9]+"

    @property
    def actor(self) -> Actor:
        return actor_of(self.request)

    def get_queryset(self) -> "QuerySet[Any]":
        rows: Any = super().get_queryset()
        return rows.none() if getattr(self, "swagger_fake_view", False) else rows.visible_to(self.actor)


class VisibleRelation(serializers.PrimaryKeyRelatedField):
    """An id that must name something the caller may see. A hidden record gets the same answer as an absent one."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"pk_field": serializers.IntegerField(), **kwargs})

    def get_queryset(self) -> "QuerySet[Model]":
        rows: Any = super().get_queryset()
        return rows.visible_to(actor_of(self.context["request"]))
