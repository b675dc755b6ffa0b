"""Day-ahead prices for the Nordic and Baltic areas from the ENTSO-E Transparency Platform, in EUR."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from xml.etree import ElementTree

import numpy as np

from pvops.sdk import Text, hookimpl
from pvops.sdk.sources import Connection, Credit, Days, PriceSource, Quota, SourceDown, SourceError
from pvops.solar.series import DAY, Quantity, Series

AREAS = {
    "NO1": "10YNO-1--------2",
    "NO2": "10YNO-2--------T",
    "NO3": "10YNO-3--------J",
    "NO4": "10YNO-4--------9",
    "NO5": "10Y1001A1001A48H",
    "SE1": "10Y1001A1001A44P",
    "SE2": "10Y1001A1001A45N",
    "SE3": "10Y1001A1001A46L",
    "SE4": "10Y1001A1001A47J",
    "DK1": "10YDK-1--------W",
    "DK2": "10YDK-2--------M",
    "FI": "10YFI-1--------U",
    "EE": "10Y1001A1001A39I",
    "LV": "10YLV-1001A00074",
    "LT": "10YLT-1001A0008Q",
}
STEPS = {"PT15M": 900, "PT30M": 1800, "PT60M": 3600}
PAGE = 100
MOST_PAGES = 10
BAN_SECONDS = 600


def fetch(connection: Connection, area: str, days: Days) -> list[Series]:
    query = {
        **{"securityToken": connection.key, "documentType": "A44", "contract_MarketAgreement.type": "A01"},
        **{"in_Domain": AREAS[area], "out_Domain": AREAS[area]},
        **{"periodStart": f"{days.first:%Y%m%d}0000", "periodEnd": f"{days.end:%Y%m%d}0000"},
    }
    periods: list[Series] = []
    for offset in range(0, PAGE * MOST_PAGES, PAGE):
        reply = connection.http.get(connection.url, query | {"offset": offset})
        if reply.status == 429:
            raise SourceDown("The quota of requests is used up ({cause}).", wait=BAN_SECONDS, cause="429")
        if reply.status in (200, 400) and b"No matching data found" in reply.body:
            break
        document = _document(reply.body if reply.status == 400 else reply.checked().body)
        if reason := document.findtext("{*}Reason/{*}text"):
            raise SourceError("The request was refused ({cause}).", cause=reason[:200])
        if not (page := document.findall("{*}TimeSeries")):
            raise SourceError("The reply holds no prices, and gives no reason.")
        periods += [period for one in page for period in _periods(one, area)]
        if len(page) < PAGE:
            break
    joined: dict[str | None, Series] = {}
    # Where a day is given at two resolutions, the finer one is laid on last.
    for period in sorted(filter(len, periods), key=lambda one: one.start[0] - one.end[0]):
        joined[period.currency] = joined.get(period.currency, period).overlaid(period)
    return list(joined.values())


def _document(body: bytes) -> ElementTree.Element:
    try:
        if b"<!ENTITY" not in body:
            return ElementTree.fromstring(body)
    except ElementTree.ParseError:
        pass
    raise SourceError("The reply was cut short, or is not XML.")


def _periods(element: ElementTree.Element, area: str) -> Iterator[Series]:
    if element.findtext("{*}price_Measure_Unit.name") != "MWH":
        raise SourceError("The reply's prices are not per MWh.")
    for period in element.findall("{*}Period"):
        first, end = (
            int(datetime.fromisoformat(period.findtext("{*}timeInterval/{*}" + edge, "")).timestamp())
            for edge in ("start", "end")
        )
        step = STEPS[period.findtext("{*}resolution", "")]
        prices = np.full(min(end - first, 400 * DAY) // step, np.nan)
        for point in period.findall("{*}Point"):
            prices[int(point.findtext("{*}position", "")) - 1] = float(point.findtext("{*}price.amount", "")) / 1000
        if element.findtext("{*}curveType") == "A03":  # A price that repeats is left out.
            prices = prices[np.maximum.accumulate(np.where(np.isnan(prices), 0, np.arange(len(prices))))]
        series = Series.regular(Quantity.PRICE, area, first, step, prices)
        yield replace(series, currency=element.findtext("{*}currency_Unit.name"))


@hookimpl
def pvops_price_sources() -> list[PriceSource]:
    return [
        PriceSource(
            name="entsoe",
            title="ENTSO-E",
            url="https://web-api.tp.entsoe.eu/api",
            needs_key=True,
            credit=Credit(Text("Prices from the ENTSO-E Transparency Platform"), "https://transparency.entsoe.eu/"),
            quotas=(Quota(200, 60),),  # half of the limit, since its minutes need not be ours
            every=timedelta(hours=6),
            days_per_request=90,
            provisional_days=2,
            days_ahead=1,
            earliest=date(2015, 1, 5),
            areas=AREAS,
            fetch=fetch,
        )
    ]
