"""A site's climate, as far as its records show it."""

import numpy as np

from pvops.sdk.measured import calendar_months
from pvops.sdk.records import Records
from pvops.solar.series import Floats, Quantity

LEAST_HOURS = 120  # of each month


def year_of_temperatures(records: Records) -> list[Floats] | None:
    """The known hourly air temperatures of each month from January, or None until every month has been seen."""
    if records.hours is None or (celsius := records.hours.weather.get(Quantity.TEMP_AIR)) is None:
        return None
    month_of_day = calendar_months(records.hours)
    months = [celsius[(month_of_day == month)[:, None] & np.isfinite(celsius)] for month in range(12)]
    return months if min(map(len, months)) >= LEAST_HOURS else None
