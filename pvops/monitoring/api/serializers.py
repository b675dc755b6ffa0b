from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from pvops.analysis.performance import STEPS
from pvops.monitoring.models import Finding, Summary
from pvops.tariffs.models import ValueBasis
from pvops.web.serializers import SentenceField

BASIS_HELP = f"One of: {', '.join(ValueBasis.values)}."
NO_MONEY = "Null without a tariff, and for a grid company."


class LostMoneySerializer(serializers.Serializer[Any]):
    amount = serializers.DecimalField(18, 2, source="lost_value")
    currency = serializers.CharField(source="system.currency")
    basis = serializers.CharField(source="value_basis", help_text=BASIS_HELP)

    def get_attribute(self, instance: Finding) -> Finding | None:
        return None if instance.shown_value is None else instance


class EarningsSerializer(serializers.Serializer[Any]):
    this_year = serializers.DecimalField(24, 2, source="earned_this_year", allow_null=True)
    in_all = serializers.DecimalField(24, 2, source="earned")
    by_year = serializers.DictField(source="earned_by_year", child=serializers.DecimalField(24, 2))
    currency = serializers.CharField(source="system.currency")
    basis = serializers.CharField(source="earned_basis", help_text=BASIS_HELP)
    unvalued_kwh = serializers.FloatField(help_text="Production that had no price, and is left out.")


class CurtailedMoneySerializer(serializers.Serializer[Any]):
    amount = serializers.DecimalField(18, 2)
    currency = serializers.CharField()
    basis = serializers.CharField(help_text=BASIS_HELP)


class FindingSerializer(serializers.ModelSerializer[Finding]):
    component = serializers.SerializerMethodField(help_text="INVERTER, INVERTER/INPUT, or null for the whole system.")
    metering_point_id = serializers.CharField(source="system.metering_point_id", read_only=True, allow_blank=True)
    state = serializers.ChoiceField(Finding.State.values, read_only=True)
    danger = serializers.BooleanField(source="is_danger", read_only=True, help_text="It can arc, burn or shock.")
    summary = SentenceField(read_only=True)
    advice = SentenceField(read_only=True)
    lost_money = LostMoneySerializer(read_only=True, allow_null=True, help_text=NO_MONEY)

    class Meta:
        model = Finding
        fields = [
            *("id", "system", "kind", "component", "cause", "state", "start", "end", "confidence", "basis"),
            *("danger", "lost_kwh", "lost_money", "metering_point_id"),
            *("summary", "advice", "plugin", "found_at", "updated_at", "dismissed_at", "dismissed_reason"),
        ]
        extra_kwargs = {"end": {"help_text": "Exclusive; null while it lasts."}}

    def get_component(self, finding: Finding) -> str | None:
        return finding.component or None


class DegradationSerializer(serializers.Serializer[Any]):
    """Per cent a year, with its 95 % interval. A loss is negative."""

    pct_per_year = serializers.FloatField()
    low = serializers.FloatField()
    high = serializers.FloatField()


class InferredArraySerializer(serializers.Serializer[Any]):
    inverter = serializers.CharField()
    array = serializers.CharField()
    kwp = serializers.FloatField(allow_null=True)
    tilt = serializers.FloatField(allow_null=True)
    azimuth = serializers.FloatField(allow_null=True)
    bifaciality = serializers.FloatField(allow_null=True)
    tracking = serializers.CharField(allow_null=True)
    ground_coverage = serializers.FloatField(allow_null=True)
    doubt = serializers.CharField(
        allow_null=True, help_text="Why to check it first: poor_fit, two_faces, steep, poleward or smaller."
    )


class SummarySerializer(serializers.ModelSerializer[Summary]):
    degradation = DegradationSerializer(allow_null=True, help_text="Null when the readings cannot tell.")
    inferred = InferredArraySerializer(many=True)
    notes = serializers.ListField(child=SentenceField())
    problems = serializers.ListField(child=SentenceField())
    analysing = serializers.BooleanField()

    class Meta:
        model = Summary
        fields = [
            *("system", "open_findings", "last_reading_at", "kwp", "degradation"),
            *("inferred", "notes", "problems", "analysing", "analysed_at"),
        ]


class FiguresSerializer(serializers.Serializer[Any]):
    """For the whole system, over the hours that have readings."""

    measured_kwh = serializers.FloatField(allow_null=True)
    expected_kwh = serializers.FloatField(allow_null=True)
    yield_kwh_per_kwp = serializers.FloatField(allow_null=True)
    performance_ratio = serializers.FloatField(allow_null=True)
    performance_index = serializers.FloatField(allow_null=True)
    coverage = serializers.FloatField(allow_null=True)
    losses = serializers.DictField(
        child=serializers.FloatField(), help_text="kWh by kind of finding, and `curtailment`."
    )
    unexplained_kwh = serializers.FloatField(allow_null=True, help_text="Expected less losses less measured.")


class IntervalSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    day = serializers.DateField(help_text="The day on which it starts, in the system's standard time.")
    measured_kwh = serializers.FloatField(allow_null=True)
    expected_kwh = serializers.FloatField()


class PerformanceSerializer(serializers.Serializer[Any]):
    summary = SummarySerializer()
    earnings = EarningsSerializer(allow_null=True, help_text=NO_MONEY)
    figures = FiguresSerializer(allow_null=True, help_text="Null when no day of the period has been analysed.")
    curtailed_money = CurtailedMoneySerializer(
        allow_null=True, help_text=f"What the period's curtailment was worth, if it had any. {NO_MONEY}"
    )
    intervals = IntervalSerializer(many=True)


class PerformanceQuerySerializer(serializers.Serializer[Any]):
    first = serializers.DateField(default=None, help_text="The first day.")
    end = serializers.DateField(default=None, help_text="The day after the last.")
    step = serializers.ChoiceField(STEPS, default="month")
    inverter = serializers.CharField(default="", allow_blank=True, help_text="Gives the intervals of this inverter.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["first"] and attrs["end"] and attrs["end"] <= attrs["first"]:
            raise serializers.ValidationError({"end": _("The end must be after the first day.")})
        return attrs
