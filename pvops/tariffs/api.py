from typing import Any

import django_filters
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.assets.access import require_edit
from pvops.assets.api.base import IdFilter
from pvops.assets.models import System
from pvops.tariffs.forms import ZONES
from pvops.tariffs.models import Tariff
from pvops.tariffs.services import editing
from pvops.web.serializers import validated


class TariffSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation
    currency = serializers.CharField(source="system.currency", read_only=True)

    class Meta:
        model = Tariff
        fields = ["id", "system", *Tariff.DETAILS, "currency", "updated_at"]
        validators: list[Any] = []  # The service checks the day, and names the field.

    def validate_system(self, system: Any) -> Any:
        if isinstance(self.instance, Tariff) and system != self.instance.system:
            raise serializers.ValidationError(_("A tariff cannot move to another system."))
        return system


class NorwaySerializer(serializers.Serializer[Any]):
    system = VisibleRelation(queryset=System.objects.all())
    zone = serializers.ChoiceField(ZONES, required=False, help_text="By default, guessed from the system's position.")
    norgespris = serializers.BooleanField(default=False)
    grid_fee = serializers.DecimalField(10, 4, required=False, help_text="NOK per kWh, without taxes and VAT.")


class TariffFilter(django_filters.FilterSet):
    system = IdFilter()


class TariffViewSet(
    mixins.ListModelMixin,
    mixins.CreateModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    VisibleViewSet,
):
    """What a kWh from a system is worth, from a day until the next tariff begins."""

    queryset = Tariff.objects.select_related("system")
    serializer_class = TariffSerializer
    filterset_class = TariffFilter

    def check_object_permissions(self, request: Request, obj: Tariff) -> None:
        if request.method not in SAFE_METHODS:
            require_edit(self.actor, obj.system)

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = editing.save(actor=self.actor, tariff=Tariff(**serializer.validated_data))

    def perform_update(self, serializer: Any) -> None:
        editing.save(actor=self.actor, tariff=serializer.instance, **serializer.validated_data)

    def perform_destroy(self, instance: Tariff) -> None:
        editing.delete(actor=self.actor, tariff=instance)

    @extend_schema(request=NorwaySerializer, responses=TariffSerializer(many=True))
    @action(["post"], detail=False, pagination_class=None, filter_backends=())
    def norway(self, request: Request) -> Response:
        """Give a system Norway's rules for households, as one editable tariff for each change in them."""
        tariffs = editing.take_norwegian(actor=self.actor, **validated(NorwaySerializer, request, request.data))
        return Response(TariffSerializer(tariffs, many=True).data)


router = SimpleRouter()
router.register("tariffs", TariffViewSet, basename="tariff")
urlpatterns = router.urls
