"""REST for invitations to colleagues."""

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.accounts.models import MemberInvitation
from pvops.accounts.services import invitations
from pvops.jobs.services.outbox import can_send
from pvops.web.serializers import validated


class MemberInvitationSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation

    class Meta:
        model = MemberInvitation
        fields = ["id", "organisation", "role", "email", "created_at", "expires_at"]
        read_only_fields = ["expires_at"]


class NewMemberInvitationSerializer(MemberInvitationSerializer):
    token = serializers.CharField(read_only=True)
    url = serializers.URLField(read_only=True)
    mailed = serializers.BooleanField(read_only=True, help_text="False without an address or a mail server.")

    class Meta(MemberInvitationSerializer.Meta):
        fields = [*MemberInvitationSerializer.Meta.fields, "token", "url", "mailed"]


class JoiningSerializer(serializers.Serializer):
    token = serializers.CharField(source="secret", write_only=True)
    organisation = serializers.IntegerField(source="organisation_id", read_only=True)
    role = serializers.CharField(read_only=True)


class MemberInvitationViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, VisibleViewSet
):
    """Open invitations to join the organisations that the caller manages."""

    queryset = MemberInvitation.objects.all()
    serializer_class = MemberInvitationSerializer

    @extend_schema(responses={201: NewMemberInvitationSerializer})
    def create(self, request: Request) -> Response:
        """The token and link work once, and are shown only in this answer."""
        given = validated(self.get_serializer_class(), request, request.data)
        invitation, secret = invitations.invite(actor=self.actor, **given)
        once = {"token": secret, "url": invitation.link(secret), "mailed": bool(invitation.email) and can_send()}
        return Response({**self.get_serializer(invitation).data, **once}, 201, headers={"Cache-Control": "no-store"})

    @extend_schema(request=JoiningSerializer, responses={201: JoiningSerializer})
    @action(detail=False, methods=["post"])
    def accept(self, request: Request) -> Response:
        """Join the organisation. It takes a signed-in session, not a token."""
        given = validated(JoiningSerializer, request, request.data)
        return Response(JoiningSerializer(invitations.accept(actor=self.actor, **given)).data, 201)

    def perform_destroy(self, instance: MemberInvitation) -> None:
        invitations.cancel(actor=self.actor, invitation=instance)
