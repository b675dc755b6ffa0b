"""Norwegian spot prices from hvakosterstrommen.no, in NOK and EUR."""

from datetime import date, datetime, timedelta

import numpy as np

from pvops.sdk import Text, hookimpl
from pvops.sdk.sources import Connection, Credit, Days, PriceSource, Quota
from pvops.solar.series import HOUR, Quantity, Series


def fetch(connection: Connection, area: str, days: Days) -> list[Series]:
    rows = []
    for day in (days.first + timedelta(days=n) for n in range((days.end - days.first).days)):
        reply = connection.http.get(f"{connection.url}/{day:%Y/%m-%d}_{area}.json")
        # Tomorrow's prices come after 13:00, and an old day that is missing must not hold up the rest.
        if reply.status != 404 or day == connection.now.date():
            rows += reply.checked().json()
    start, end = (
        np.array([datetime.fromisoformat(row[key]).timestamp() for row in rows], dtype=np.int64)
        for key in ("time_start", "time_end")
    )
    end = np.minimum(end, start + HOUR)  # An end given in the wrong offset would swallow October's repeated hour.
    found = []
    for currency in "NOK", "EUR":
        prices = np.array([row[f"{currency}_per_kWh"] for row in rows], dtype=float)
        found.append(Series(Quantity.PRICE, area, start, end, prices, currency)[np.isfinite(prices)])
    return found


@hookimpl
def pvops_price_sources() -> list[PriceSource]:
    return [
        PriceSource(
            name="hvakosterstrommen",
            title="Hva koster strømmen",
            url="https://www.hvakosterstrommen.no/api/v1/prices",
            credit=Credit(Text("Prices from Hva koster strømmen.no"), "https://www.hvakosterstrommen.no/"),
            quotas=(Quota(120, 60),),  # It states no limit, so this is courtesy.
            every=timedelta(hours=6),
            days_per_request=7,
            days_ahead=1,
            earliest=date(2022, 9, 1),
            areas=("NO1", "NO2", "NO3", "NO4", "NO5"),
            fetch=fetch,
        )
    ]
