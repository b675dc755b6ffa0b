"""A stored preview, made ready for the page."""

from datetime import datetime
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from pvops.readings.models import QUANTITY_LABELS
from pvops.solar.series import Quantity

HEIGHT = 100


def series_rows(preview: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        each
        | {
            "label": QUANTITY_LABELS[Quantity(each["quantity"])],
            "first": datetime.fromisoformat(each["start"]),
            "last": datetime.fromisoformat(each["end"]),
        }
        for each in preview.get("series", [])
    ]


def chart(preview: dict[str, Any]) -> dict[str, Any] | None:
    """Bars for an SVG that is one unit wide for each, so that the page needs no script to draw it."""
    if not (data := preview.get("chart")):
        return None
    quantity, known = Quantity(data["quantity"]), [value for value in data["values"] if value is not None]
    high, low = max([0, *known]), min([0, *known])
    scale = HEIGHT / ((high - low) or 1)
    spelling, title = {
        "hour": ("DATETIME_FORMAT", _("%(name)s by hour")),
        "day": ("DATE_FORMAT", _("%(name)s by day")),
        "month": ("YEAR_MONTH_FORMAT", _("%(name)s by month")),
    }[data["step"]]
    times = [date_format(datetime.fromisoformat(start), spelling) for start in data["starts"]]
    bars = [
        {
            "x": f"{place + 0.1:.1f}",
            "y": f"{min((high - max(value, 0)) * scale, HEIGHT - 0.5):.2f}",
            "height": f"{max(abs(value) * scale, 0.5):.2f}",  # A zero shows as a line, and a gap as nothing.
            "time": time,
            "value": value,
        }
        for place, (time, value) in enumerate(zip(times, data["values"], strict=True))
        if value is not None
    ]
    return {
        "title": title % {"name": QUANTITY_LABELS[quantity]},
        "box": f"0 0 {len(times)} {HEIGHT}",
        "bars": bars,
        "highest": max(known, default=None),
        "unit": quantity.unit,
        "first": times[0],
        "last": times[-1],
    }
