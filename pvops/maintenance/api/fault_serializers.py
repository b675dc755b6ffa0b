from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from pvops.accounts.api.base import VisibleRelation
from pvops.maintenance.models import Entry, Fault, Pause
from pvops.maintenance.models.faults import LONGEST_TEXT
from pvops.maintenance.services.faults import EDITABLE, duplicates_of
from pvops.web.serializers import SentenceField

CONFIDENTIAL = ("lost_value", "value_basis", "repair_cost", "currency", "due_at", "due_for", "fix_by", "contact")


class FaultEvidenceSerializer(serializers.Serializer[Any]):
    """The finding as it stood when it was accepted."""

    kind = serializers.CharField()
    component = serializers.CharField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField(allow_null=True)
    confidence = serializers.CharField()
    basis = serializers.CharField()
    lost_kwh = serializers.FloatField(allow_null=True)
    summary = SentenceField()
    advice = SentenceField()


class FaultPauseSerializer(serializers.ModelSerializer[Pause]):
    class Meta:
        model = Pause
        fields = ["reason", "start", "end"]


class FaultSerializer(serializers.ModelSerializer[Fault]):
    """Costs, deadlines and the contact are null for a caller who may not see them, such as a grid company."""

    evidence = FaultEvidenceSerializer(read_only=True, allow_null=True)
    pauses = FaultPauseSerializer(many=True, read_only=True)
    end_of_life = serializers.BooleanField(read_only=True)

    class Meta:
        model = Fault
        fields = read_only_fields = [
            *("id", "system", "status", "outcome", *EDITABLE, "end_of_life", "finding", "evidence", "pauses"),
            *("reported_at", "acknowledged_at", "on_site_at", "resolved_at", "downtime_by_hand", "lost_kwh_by_hand"),
            *("raised_at", "raised_from"),
            *(name for name in CONFIDENTIAL if name not in EDITABLE),
            "updated_at",
        ]
        extra_kwargs = {name: {"allow_null": True} for name in CONFIDENTIAL}

    def to_representation(self, fault: Any) -> dict[str, Any]:
        """The fault comes from `marked_for`."""
        seen = dict.fromkeys(CONFIDENTIAL, fault.sees_costs)
        seen |= {"repair_cost": fault.sees_repair_cost, "contact": fault.sees_contact}
        return super().to_representation(fault) | {name: None for name, sees in seen.items() if not sees}


class NewFaultSerializer(serializers.ModelSerializer[Fault]):
    serializer_related_field = VisibleRelation

    class Meta:
        model = Fault
        fields = ["system", *EDITABLE]


class LoggedFaultSerializer(FaultSerializer):
    likely_duplicates = serializers.SerializerMethodField(help_text="Ids of open faults that look the same.")

    class Meta(FaultSerializer.Meta):
        fields = [*FaultSerializer.Meta.fields, "likely_duplicates"]

    @extend_schema_field(serializers.ListField(child=serializers.IntegerField()))
    def get_likely_duplicates(self, fault: Fault) -> list[int]:
        return [other.pk for other in duplicates_of(fault)]


class FaultChangeSerializer(NewFaultSerializer):
    class Meta(NewFaultSerializer.Meta):
        fields = list(EDITABLE)


class FaultFromFindingSerializer(serializers.Serializer[Any]):
    fault = VisibleRelation(
        queryset=Fault.objects.all(), required=False, help_text="Add the finding to this fault instead of a new one."
    )


class FaultStepSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField(required=False, help_text="When it happened, if not now.")


class FaultPausingSerializer(FaultStepSerializer):
    reason = serializers.ChoiceField(Pause.Reason.choices)


class FaultReopeningSerializer(serializers.Serializer[Any]):
    text = serializers.CharField(required=False, allow_blank=True, max_length=LONGEST_TEXT)


class FaultResolvingSerializer(FaultStepSerializer, FaultReopeningSerializer):
    outcome = serializers.ChoiceField(Fault.Outcome.choices, default=Fault.Outcome.FIXED.value)


class FaultEntrySerializer(serializers.ModelSerializer[Entry]):
    text = SentenceField(max_length=LONGEST_TEXT)
    user_name = serializers.CharField(source="user", read_only=True, allow_null=True)

    class Meta:
        model = Entry
        fields = ["id", "kind", "text", "user", "user_name", "at"]
        read_only_fields = ["kind", "user", "at"]


class FailureKindSerializer(serializers.Serializer[Any]):
    value = serializers.CharField()
    name = serializers.CharField(source="label")
    group = serializers.CharField()
    end_of_life = serializers.BooleanField()
