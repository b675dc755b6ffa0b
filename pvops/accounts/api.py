"""REST for the caller, organisations, members and tokens."""

from typing import Any

import django_filters
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from pvops.accounts import services
from pvops.accounts.access import actor_of
from pvops.accounts.models import ApiToken, Membership, Organisation
from pvops.accounts.rest import VisibleRelation, VisibleViewSet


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


class NewMemberSerializer(serializers.Serializer):
    organisation = VisibleRelation(queryset=Organisation.objects.all())
    email = serializers.EmailField(max_length=254)
    role = serializers.ChoiceField(Membership.Role.choices)
    name = serializers.CharField(max_length=150, required=False, allow_blank=True)
    password = serializers.CharField(required=False, trim_whitespace=False, help_text="Only for a new account.")


class TokenSerializer(serializers.ModelSerializer):
    organisation = VisibleRelation(source="membership.organisation", queryset=Organisation.objects.all())
    email = serializers.EmailField(source="membership.user.email", read_only=True)

    class Meta:
        model = ApiToken
        fields = ["id", "organisation", "email", "name", "scope", "prefix", "created_at", "last_used_at", "revoked_at"]


class CreatedTokenSerializer(TokenSerializer):
    secret = serializers.CharField(read_only=True, help_text="Given this once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "secret"]


class CallerSerializer(serializers.Serializer):
    email = serializers.EmailField()
    name = serializers.CharField()
    memberships = MemberSerializer(many=True)
    token = TokenSerializer(allow_null=True)


class CallerView(APIView):
    @extend_schema(responses=CallerSerializer)
    def get(self, request: Request) -> Response:
        """Whom the token acts for, and in which organisation."""
        actor = actor_of(request)
        memberships = Membership.objects.visible_to(actor).filter(user=actor.user).select_related("user")
        caller = {"email": actor.user.email, "name": actor.user.name, "memberships": memberships, "token": actor.token}
        return Response(CallerSerializer(caller).data)


class OrganisationViewSet(
    mixins.ListModelMixin, mixins.CreateModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, VisibleViewSet
):
    """The caller's organisations. A manager may change one. Creating one takes a signed-in session, not a token."""

    queryset = Organisation.objects.all()
    serializer_class = OrganisationSerializer
    filterset_fields = ["kind"]

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        serializer.instance = services.create_organisation(actor=self.actor, **serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        services.update_organisation(actor=self.actor, organisation=serializer.instance, **serializer.validated_data)


class MemberFilter(django_filters.FilterSet):
    # A model choice would tell which ids exist.
    organisation = django_filters.NumberFilter("organisation__id")
    role = django_filters.ChoiceFilter(choices=Membership.Role.choices)


class MemberViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, VisibleViewSet
):
    """The people in the caller's organisations. Managers add, change and remove them; the last manager must stay."""

    queryset = Membership.objects.select_related("user")
    serializer_class = MemberSerializer
    filterset_class = MemberFilter

    @extend_schema(request=NewMemberSerializer, responses={201: MemberSerializer})
    def create(self, request: Request) -> Response:
        given = NewMemberSerializer(data=request.data, context=self.get_serializer_context())
        given.is_valid(raise_exception=True)
        return Response(MemberSerializer(services.add_member(actor=self.actor, **given.validated_data)).data, 201)

    def perform_update(self, serializer: Any) -> None:
        role = serializer.validated_data.get("role", serializer.instance.role)
        services.change_role(actor=self.actor, membership=serializer.instance, role=role)

    def perform_destroy(self, instance: Membership) -> None:
        services.remove_member(actor=self.actor, membership=instance)


class TokenViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, VisibleViewSet):
    """The caller's tokens and, for a manager, the organisation's. Deleting one revokes it, and it stays listed."""

    queryset = ApiToken.objects.select_related("membership__user", "membership__organisation")
    serializer_class = TokenSerializer
    filterset_fields = ["scope"]

    @extend_schema(responses={201: CreatedTokenSerializer})
    def create(self, request: Request) -> Response:
        given = self.get_serializer(data=request.data)
        given.is_valid(raise_exception=True)
        membership = given.validated_data.pop("membership")
        token, secret = services.create_token(actor=self.actor, **membership, **given.validated_data)
        return Response({**TokenSerializer(token).data, "secret": secret}, 201, headers={"Cache-Control": "no-store"})

    def perform_destroy(self, instance: ApiToken) -> None:
        services.revoke_token(actor=self.actor, token=instance)


router = SimpleRouter()
router.register("organisations", OrganisationViewSet)
router.register("members", MemberViewSet, basename="member")
router.register("tokens", TokenViewSet, basename="token")
urlpatterns = [path("me/", CallerView.as_view(), name="me"), *router.urls]
