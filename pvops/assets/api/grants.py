import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.accounts.models import Organisation
from pvops.assets import services
from pvops.assets.api.base import IdFilter
from pvops.assets.models import Grant, Invitation
from pvops.jobs.services.outbox import can_send
from pvops.web.serializers import validated


class GrantSerializer(serializers.ModelSerializer):
    organisation_name = serializers.CharField(source="organisation.name", read_only=True)

    class Meta:
        model = Grant
        fields = ["id", "system", "organisation", "organisation_name", "role", "created_at"]


class SystemInvitationSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation

    class Meta:
        model = Invitation
        fields = ["id", "system", "role", "email", "hand_over", "created_at", "expires_at"]
        read_only_fields = ["expires_at"]


class NewSystemInvitationSerializer(SystemInvitationSerializer):
    token = serializers.CharField(read_only=True)
    url = serializers.URLField(read_only=True)
    mailed = serializers.BooleanField(read_only=True, help_text="False without an address or a mail server.")

    class Meta(SystemInvitationSerializer.Meta):
        fields = [*SystemInvitationSerializer.Meta.fields, "token", "url", "mailed"]


class AcceptanceSerializer(serializers.Serializer):
    token = serializers.CharField()
    organisation = VisibleRelation(queryset=Organisation.objects.all())


class BySystem(django_filters.FilterSet):
    system = IdFilter()
    changed_since = django_filters.IsoDateTimeFilter("created_at", "gte")


class GrantViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, VisibleViewSet):
    """Who has access to the caller's systems. A grant is made by accepting an invitation."""

    queryset = Grant.objects.select_related("organisation")
    serializer_class = GrantSerializer
    filterset_class = BySystem

    def perform_destroy(self, instance: Grant) -> None:
        services.withdraw(actor=self.actor, grant=instance)


class InvitationViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, VisibleViewSet):
    """Open invitations to the systems that the caller may share."""

    queryset = Invitation.objects.all()
    serializer_class = SystemInvitationSerializer
    filterset_class = BySystem

    @extend_schema(responses={201: NewSystemInvitationSerializer})
    def create(self, request: Request) -> Response:
        """The token and link work once, and are shown only in this answer."""
        given = validated(self.get_serializer_class(), request, request.data)
        invitation, token = services.invite(actor=self.actor, **given)
        shown = {**self.get_serializer(invitation).data, "token": token, "url": Invitation.link(token)}
        shown["mailed"] = bool(invitation.email) and can_send()
        return Response(shown, status.HTTP_201_CREATED, headers={"Cache-Control": "no-store"})

    @extend_schema(request=AcceptanceSerializer, responses={201: GrantSerializer})
    @action(detail=False, methods=["post"])
    def accept(self, request: Request) -> Response:
        """Gives one of the caller's organisations the access that an invitation offers."""
        given = validated(AcceptanceSerializer, request, request.data)
        grant = services.accept_invitation(actor=self.actor, **given)
        return Response(GrantSerializer(grant).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Invitation) -> None:
        services.cancel_invitation(actor=self.actor, invitation=instance)
