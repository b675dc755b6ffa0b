from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from pvops.accounts.access import actor_of
from pvops.accounts.api.base import VisibleRelation
from pvops.accounts.models import Organisation
from pvops.imports.models import BulkImport, RowProblem
from pvops.readings.api.serializers import SelectionSerializer
from pvops.solar.series import Quantity


class OrganisationChoiceSerializer(serializers.Serializer[Any]):
    organisation = VisibleRelation(
        queryset=Organisation.objects.all(), required=False, help_text="Needed only by a member of several."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.get("organisation"):
            own = list(Organisation.objects.visible_to(actor_of(self.context["request"]))[:2])
            if len(own) != 1:
                raise serializers.ValidationError({"organisation": _("Say which organisation keeps the systems.")})
            attrs["organisation"] = own[0]
        return attrs


class ImportOptionsSerializer(OrganisationChoiceSerializer):
    mode = serializers.ChoiceField(
        BulkImport.Mode.values,
        default=BulkImport.Mode.ALL_OR_NOTHING.value,
        help_text="What to do if rows have errors.",
    )
    dry_run = serializers.BooleanField(default=False, help_text="Check and count, but store nothing.")
    timezone = serializers.CharField(
        required=False, max_length=64, help_text="For new systems, and for times without an offset."
    )


class ReadingsOptionsSerializer(ImportOptionsSerializer):
    quantity = serializers.ChoiceField(
        [each.value for each in Quantity if each.is_energy], required=False, help_text="For rows that name none."
    )


class FleetSelectionSerializer(OrganisationChoiceSerializer, SelectionSerializer):
    pass


class PlaceSerializer(OrganisationChoiceSerializer):
    municipality = serializers.CharField(required=False, max_length=100)
    postcode = serializers.CharField(required=False, max_length=16)
    latitude = serializers.FloatField(min_value=-90, max_value=90)
    longitude = serializers.FloatField(min_value=-180, max_value=180)


class PlacedSerializer(serializers.Serializer[Any]):
    placed = serializers.IntegerField()


class BulkImportSerializer(serializers.ModelSerializer[BulkImport]):
    """`added`, `changed` and `unchanged` count systems, readings or faults, as `kind` says."""

    status = serializers.ChoiceField(BulkImport.Status.choices, source="outcome")
    settled = serializers.BooleanField(help_text="Whether it has ended, and so has the analysis that it led to.")
    error = serializers.CharField(source="error_message", allow_blank=True)
    notes = serializers.ListField(child=serializers.CharField(), source="note_messages")

    class Meta:
        model = BulkImport
        fields = [
            *("id", "organisation", "kind", "name", "mode", "dry_run", "timezone", "job", "status", "rows"),
            *("rejected", "added", "changed", "unchanged", "notes", "error", "settled", "created_at", "updated_at"),
        ]


class RowProblemSerializer(serializers.ModelSerializer[RowProblem]):
    message = serializers.CharField()

    class Meta:
        model = RowProblem
        fields = ["row", "severity", "key", "column", "message"]
