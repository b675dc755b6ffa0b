from typing import Any

import django_filters
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.assets.api.base import ChangedSince, IdFilter
from pvops.sources.models import Feed, FeedKey
from pvops.sources.services.feeds import setup
from pvops.web.text import say


class FeedSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation
    error = serializers.SerializerMethodField(help_text="Why the last attempt failed.")

    class Meta:
        model = Feed
        fields = [
            *("id", "system", "source", "address", "key", "inverter", "since", "private_allowed"),
            *("fetched_from", "refreshed_at", "error", "retry_at", "updated_at"),
        ]
        extra_kwargs = {"since": {"required": False}}
        validators: list[Any] = []  # The service checks, and names the field.

    def get_error(self, feed: Feed) -> str | None:
        return say(feed.error) or None


class FeedFilter(ChangedSince):
    system = IdFilter()
    key = IdFilter()
    failing = django_filters.BooleanFilter("failing_since", "isnull", exclude=True)


class FeedViewSet(
    mixins.ListModelMixin, mixins.CreateModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, VisibleViewSet
):
    """Portals and devices that are polled for a system's readings. To change a feed, delete it and add another."""

    queryset = Feed.objects.all()
    serializer_class = FeedSerializer
    filterset_class = FeedFilter

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = setup.add_feed(actor=self.actor, **serializer.validated_data)

    def perform_destroy(self, instance: Feed) -> None:
        setup.delete_feed(actor=self.actor, feed=instance)

    @extend_schema(request=None, responses={202: None})
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: str) -> Response:
        """Poll the feed as soon as its quota allows."""
        setup.retry_feed(actor=self.actor, feed=self.get_object())
        return Response(status=202)


class FeedKeySerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation
    secret = serializers.CharField(write_only=True, help_text="Stored encrypted, and never shown again.")

    class Meta:
        model = FeedKey
        fields = ["id", "organisation", "source", "name", "secret", "updated_at"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for name in ("organisation", "source") if self.instance else ():
            if attrs.pop(name, current := getattr(self.instance, name)) != current:
                raise serializers.ValidationError({name: _("This cannot be changed. Add another key instead.")})
        return attrs


class FeedKeyFilter(ChangedSince):
    organisation = IdFilter()


class FeedKeyViewSet(
    mixins.ListModelMixin,
    mixins.CreateModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    VisibleViewSet,
):
    """An organisation's keys to inverter portals."""

    queryset = FeedKey.objects.all()
    serializer_class = FeedKeySerializer
    filterset_class = FeedKeyFilter

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = setup.add_key(actor=self.actor, **serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        setup.change_key(actor=self.actor, key=serializer.instance, **serializer.validated_data)

    def perform_destroy(self, instance: FeedKey) -> None:
        setup.delete_key(actor=self.actor, key=instance)
