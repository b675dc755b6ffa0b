"""The routes that show a system's status. They extend earlier apps' views, which cannot know of faults."""

from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers

from pvops.assets.api import systems
from pvops.monitoring.api import results
from pvops.monitoring.api import serializers as monitoring
from pvops.monitoring.models import Status
from pvops.overview.services.status import Standing, has_status, in_danger, with_standing
from pvops.web.serializers import SentenceField


class StandingFields(serializers.Serializer[Any]):
    status = serializers.ChoiceField(Status.choices, source="standing.status", read_only=True)
    danger = serializers.BooleanField(
        source="standing.danger", read_only=True, help_text="An open fault or finding can arc, burn or shock."
    )
    headline = SentenceField(source="standing.headline", read_only=True, allow_null=True)
    unknowns = serializers.ListField(
        source="standing.unknowns",
        child=SentenceField(),
        read_only=True,
        help_text="What else is not known, and what would help.",
    )


class SystemSerializer(StandingFields, systems.SystemSerializer):
    """`investment` is left out for a grid company. The status changes without a change to `updated_at`."""

    class Meta(systems.SystemSerializer.Meta):
        fields = [*systems.SystemSerializer.Meta.fields, "status", "danger", "headline", "unknowns"]

    def to_representation(self, instance: Any) -> dict[str, Any]:
        instance.standing = Standing.of(instance)
        return super().to_representation(instance)


class SystemFilter(systems.SystemFilter):
    status = django_filters.MultipleChoiceFilter(choices=Status.choices, distinct=False, method="by_status")
    danger = django_filters.BooleanFilter(method="by_danger")

    def by_status(self, found: Any, name: str, wanted: list[str]) -> Any:
        return found.filter(has_status(*wanted))

    def by_danger(self, found: Any, name: str, wanted: bool) -> Any:
        choose = found.filter if wanted else found.exclude
        return choose(in_danger())


@extend_schema_view(create=extend_schema(request=systems.NewSystemSerializer, responses={201: SystemSerializer}))
class SystemViewSet(systems.SystemViewSet):
    """The systems that have been granted to the caller."""

    serializer_class = SystemSerializer
    filterset_class = SystemFilter

    def get_queryset(self) -> Any:
        return with_standing(super().get_queryset())


class SummarySerializer(StandingFields, monitoring.SummarySerializer):
    class Meta(monitoring.SummarySerializer.Meta):
        fields = [*monitoring.SummarySerializer.Meta.fields, "status", "danger", "headline", "unknowns"]

    def to_representation(self, instance: Any) -> dict[str, Any]:
        instance.standing = Standing.fetch(instance.system)
        return super().to_representation(instance)


class PerformanceSerializer(monitoring.PerformanceSerializer):
    summary = SummarySerializer()


@extend_schema_view(get=extend_schema(responses=PerformanceSerializer))
class PerformanceView(results.PerformanceView):
    serializer_class = PerformanceSerializer
