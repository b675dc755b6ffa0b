from collections import defaultdict
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from rest_framework import serializers

from pvops.readings.domain import codec
from pvops.readings.models import StoredSeries
from pvops.readings.services import store
from pvops.solar.series import Quantity, Series

MAX_READINGS = 10_000
QUANTITIES = [quantity.value for quantity in Quantity]


class InstantField(serializers.DateTimeField):
    """A time with its offset. Without one, a logger's local time would pass for UTC."""

    def enforce_timezone(self, value: datetime) -> datetime:
        if value.utcoffset() is None:
            raise serializers.ValidationError(_("Give the time with its offset, like 2025-06-01T12:00:00+02:00."))
        if not 0 <= value.timestamp() <= store.YEAR_2200:
            raise serializers.ValidationError(_("Give a time in the years 1970 to 2199."))
        return super().enforce_timezone(value)


class SeriesSerializer(serializers.ModelSerializer[StoredSeries]):
    unit = serializers.CharField(read_only=True)

    class Meta:
        model = StoredSeries
        read_only_fields = ["system", "quantity", "component", "first", "last", "readings", "resolution", "changed_at"]
        fields = ["id", *read_only_fields, "unit", "delivery", "delivery_chosen"]


class ReadingSerializer(serializers.Serializer[Any]):
    quantity = serializers.ChoiceField(QUANTITIES)
    component = serializers.CharField(
        required=False,
        allow_null=True,
        allow_blank=True,
        max_length=200,
        help_text="INVERTER or INVERTER/INPUT. Empty for the whole system.",
    )
    start = InstantField()
    end = InstantField()
    value = serializers.FloatField(
        allow_null=True,
        min_value=-codec.LARGEST,
        max_value=codec.LARGEST,
        help_text="The interval's total for energy, snowfall and rain, and otherwise its mean. Null is skipped.",
    )
    unit = serializers.CharField(required=False, help_text="Checked against the quantity's unit, never converted.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        quantity, value = Quantity(attrs["quantity"]), attrs["value"]
        if attrs.get("unit", quantity.unit).replace("2", "²") != quantity.unit:
            raise serializers.ValidationError({"unit": _("Give the value in %(unit)s.") % {"unit": quantity.unit}})
        if not 1 <= (attrs["end"] - attrs["start"]).total_seconds() <= store.LONGEST_INTERVAL:
            raise serializers.ValidationError({"end": _("The end must be from a second to a year after the start.")})
        if value is not None and quantity.is_summed and value < 0:
            raise serializers.ValidationError({"value": _("This quantity cannot be negative.")})
        return attrs


class ReadingsSerializer(serializers.Serializer[Any]):
    readings = serializers.ListField(child=ReadingSerializer(), max_length=MAX_READINGS)
    replace_totals = serializers.BooleanField(
        default=False, help_text="Let readings replace a stored daily or monthly total that they cover only a part of."
    )

    def validate_readings(self, readings: list[dict[str, Any]]) -> list[Series]:
        grouped = defaultdict(list)
        for index, each in enumerate(readings):
            if each["value"] is not None:
                row = (int(each["start"].timestamp()), int(each["end"].timestamp()), each["value"], index)
                grouped[Quantity(each["quantity"]), each.get("component") or None].append(row)
        series = []
        for (quantity, component), rows in grouped.items():
            rows.sort()
            for earlier, later in pairwise(rows):
                if later[0] < earlier[1]:
                    message = _("This overlaps reading %(index)s.") % {"index": earlier[3]}
                    raise serializers.ValidationError({str(later[3]): {"start": [message]}})
            start, end, values, _indexes = map(np.array, zip(*rows, strict=True))
            series.append(Series(quantity, component, start, end, values))
        return series


class SelectionSerializer(serializers.Serializer[Any]):
    quantity = serializers.ChoiceField(QUANTITIES, required=False)
    component = serializers.CharField(required=False)
    first = InstantField(required=False, help_text="Readings that start at this time or later.")
    last = InstantField(required=False, help_text="Readings that start before this time.")


class WriteResultSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
