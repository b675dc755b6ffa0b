from collections.abc import Callable
from typing import Any

import django_filters
from django.db.models import Prefetch
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.api.base import VisibleViewSet
from pvops.agreements.api import serializers
from pvops.agreements.domain.figures import Margin, StatementFigures
from pvops.agreements.models import Agreement, Template, Version
from pvops.agreements.services import charges, drafts, lifecycle, statements
from pvops.assets.api.base import IdFilter
from pvops.web.serializers import validated

WITHOUT_PUT = ["get", "post", "patch", "delete", "head", "options"]


class ByAgreement(django_filters.FilterSet):
    agreement = IdFilter()


class AgreementFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(choices=Agreement.State.choices)


class AgreementViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, VisibleViewSet):
    """Service agreements that the caller is a party to. Their terms are under `agreement-versions`."""

    queryset = Agreement.objects.select_related("installer", "owner")
    serializer_class = serializers.AgreementSerializer
    filterset_class = AgreementFilter

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return super().get_queryset()
        versions = Prefetch("versions", Version.objects.visible_to(self.actor), "visible_versions")
        return super().get_queryset().prefetch_related(versions)

    @extend_schema(request=serializers.NewAgreementSerializer, responses={201: serializers.AgreementSerializer})
    def create(self, request: Request) -> Response:
        """Makes a draft, which only the installer sees."""
        made = drafts.create_agreement(
            actor=self.actor, **validated(serializers.NewAgreementSerializer, request, request.data)
        )
        return Response(self.get_serializer(self.get_queryset().get(pk=made.pk)).data, status.HTTP_201_CREATED)

    @extend_schema(
        request=serializers.AgreementVersionSerializer, responses={201: serializers.AgreementVersionSerializer}
    )
    @action(detail=True, methods=["post"])
    def revise(self, request: Request, pk: str) -> Response:
        """Drafts a new version: the latest terms with these changes."""
        agreement, changes = self.get_object(), validated(serializers.AgreementVersionSerializer, request, request.data)
        version = drafts.revise(actor=self.actor, agreement=agreement, **changes)
        return Response(serializers.AgreementVersionSerializer(version).data, status.HTTP_201_CREATED)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def notice(self, request: Request, pk: str) -> Response:
        """Gives notice. The answer's `last_day` is when the agreement ends."""
        lifecycle.give_notice(actor=self.actor, agreement=self.get_object())
        return Response(self.get_serializer(self.get_object()).data)

    @extend_schema(parameters=[serializers.PeriodSerializer], responses=StatementFigures)
    @action(detail=True)
    def preview(self, request: Request, pk: str) -> Response:
        """A period's availability, deadlines and amounts as they stand now."""
        agreement = self.get_object()
        period = validated(serializers.PeriodSerializer, request, request.query_params)["period"]
        return Response(statements.preview(agreement=agreement, period=period).model_dump(mode="json"))

    @extend_schema(responses=Margin)
    @action(detail=True)
    def margin(self, request: Request, pk: str) -> Response:
        """For the installer only."""
        return Response(charges.margin(actor=self.actor, agreement=self.get_object()).model_dump(mode="json"))


class VersionViewSet(
    mixins.UpdateModelMixin, mixins.DestroyModelMixin, mixins.ListModelMixin, mixins.RetrieveModelMixin, VisibleViewSet
):
    """An agreement's terms. Only a draft can be changed or deleted."""

    queryset = Version.objects.prefetch_related("systems")
    serializer_class = serializers.AgreementVersionSerializer
    filterset_class = ByAgreement
    http_method_names = WITHOUT_PUT

    def perform_update(self, serializer: Any) -> None:
        changes = serializer.validated_data
        serializer.instance = drafts.update_draft(actor=self.actor, version=serializer.instance, **changes)

    def perform_destroy(self, instance: Version) -> None:
        drafts.discard(actor=self.actor, version=instance)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def offer(self, request: Request, pk: str) -> Response:
        """The installer shows a draft to the owner."""
        return self._step(lifecycle.offer)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        """The owner accepts an offer."""
        return self._step(lifecycle.accept)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def decline(self, request: Request, pk: str) -> Response:
        """The owner declines an offer."""
        return self._step(lifecycle.decline)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """The installer takes an offer back."""
        return self._step(lifecycle.withdraw)

    def _step(self, service: Callable[..., Version]) -> Response:
        return Response(self.get_serializer(service(actor=self.actor, version=self.get_object())).data)


class TemplateViewSet(VisibleViewSet, viewsets.ModelViewSet):
    """An organisation's standard terms."""

    queryset = Template.objects.all()
    serializer_class = serializers.AgreementTemplateSerializer
    http_method_names = WITHOUT_PUT

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = drafts.create_template(actor=self.actor, **serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        template, changes = serializer.instance, serializer.validated_data
        if changes.pop("organisation", template.organisation) != template.organisation:
            raise ValidationError({"organisation": _("A template stays with its organisation.")})
        serializer.instance = drafts.update_template(actor=self.actor, template=template, **changes)

    def perform_destroy(self, instance: Template) -> None:
        drafts.delete_template(actor=self.actor, template=instance)
