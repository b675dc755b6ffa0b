"""REST for the caller, organisations, members and tokens."""

from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from pvops.accounts.access import actor_of
from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.accounts.models import ApiToken, Membership, Organisation, User
from pvops.accounts.services import people
from pvops.web.serializers import validated


class OrganisationSerializer(serializers.ModelSerializer):
    class Meta:
        model = Organisation
        fields = ["id", "name", "kind", "currency", "created_at", "updated_at"]


class MemberSerializer(serializers.ModelSerializer):
    email = serializers.EmailField(source="user.email", read_only=True)
    name = serializers.CharField(source="user.name", read_only=True)

    class Meta:
        model = Membership
        fields = ["id", "organisation", "email", "name", "role", "created_at", "updated_at"]
        read_only_fields = ["organisation"]


class TokenSerializer(serializers.ModelSerializer):
    organisation = VisibleRelation(source="membership.organisation", queryset=Organisation.objects.all())
    email = serializers.EmailField(source="membership.user.email", read_only=True)

    class Meta:
        model = ApiToken
        fields = [
            "id",
            "organisation",
            "email",
            "name",
            "scope",
            "system_id",
            "prefix",
            "created_at",
            "last_used_at",
            "revoked_at",
        ]


class CreatedTokenSerializer(TokenSerializer):
    secret = serializers.CharField(read_only=True, help_text="Given this once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "secret"]


class ProfileSerializer(serializers.ModelSerializer):
    class Meta:
        model = User
        fields = ["name", "language", "delivery"]


class CallerSerializer(serializers.Serializer):
    email = serializers.EmailField()
    name = serializers.CharField()
    language = serializers.CharField()
    delivery = serializers.ChoiceField(User.Delivery.choices)
    memberships = MemberSerializer(many=True)
    token = TokenSerializer(allow_null=True)


class CallerView(APIView):
    @extend_schema(responses=CallerSerializer)
    def get(self, request: Request) -> Response:
        """Whom the token acts for, and in which organisation."""
        actor = actor_of(request)
        memberships = Membership.objects.visible_to(actor).filter(user=actor.user).select_related("user")
        caller = {"email": actor.user.email, "memberships": memberships, "token": actor.token}
        return Response(CallerSerializer({**caller, **ProfileSerializer(actor.user).data}).data)

    @extend_schema(request=ProfileSerializer, responses=CallerSerializer)
    def patch(self, request: Request) -> Response:
        """Change the caller's name, and how and in which language they get messages."""
        given = validated(ProfileSerializer, request, request.data, partial=True)
        people.update_profile(actor=actor_of(request), **given)
        return self.get(request)


class OrganisationViewSet(
    mixins.ListModelMixin, mixins.CreateModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, VisibleViewSet
):
    """The caller's organisations. A manager may change one. Creating one takes a signed-in session, not a token."""

    queryset = Organisation.objects.all()
    serializer_class = OrganisationSerializer
    filterset_fields = ["kind"]

    def check_object_permissions(self, request: Request, obj: Organisation) -> None:
        if request.method not in SAFE_METHODS:
            self.actor.require_manager(obj.pk)

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        serializer.instance = people.create_organisation(actor=self.actor, **serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        people.update_organisation(actor=self.actor, organisation=serializer.instance, **serializer.validated_data)


class MemberFilter(django_filters.FilterSet):
    # A model choice would tell which ids exist.
    organisation = django_filters.NumberFilter("organisation__id")
    role = django_filters.ChoiceFilter(choices=Membership.Role.choices)


class MemberViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, VisibleViewSet
):
    """The people in the caller's organisations. Managers change and remove them; the last manager must stay."""

    queryset = Membership.objects.select_related("user")
    serializer_class = MemberSerializer
    filterset_class = MemberFilter

    def perform_update(self, serializer: Any) -> None:
        role = serializer.validated_data.get("role", serializer.instance.role)
        people.change_role(actor=self.actor, membership=serializer.instance, role=role)

    def perform_destroy(self, instance: Membership) -> None:
        people.remove_member(actor=self.actor, membership=instance)


class TokenViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, VisibleViewSet):
    """The caller's tokens and, for a manager, the organisation's. Deleting one revokes it and those that it made."""

    queryset = ApiToken.objects.select_related("membership__user", "membership__organisation")
    serializer_class = TokenSerializer
    filterset_fields = ["scope"]

    @extend_schema(responses={201: CreatedTokenSerializer})
    def create(self, request: Request) -> Response:
        given = validated(self.get_serializer_class(), request, request.data)
        membership = given.pop("membership")
        token, secret = people.create_token(actor=self.actor, **membership, **given)
        return Response({**TokenSerializer(token).data, "secret": secret}, 201, headers={"Cache-Control": "no-store"})

    def perform_destroy(self, instance: ApiToken) -> None:
        people.revoke_token(actor=self.actor, token=instance)
