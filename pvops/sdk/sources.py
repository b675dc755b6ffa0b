"""Where weather, prices and readings are fetched from.

A source asks and translates. pvops decides when, keeps the quotas, backs off, resumes and stores.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from pvops.sdk.http import Http, Reply, SourceDown, SourceError
from pvops.solar.series import Series
from pvops.text import Text

__all__ = [
    "TYPICAL_YEAR",
    "Cell",
    "Connection",
    "Credit",
    "Days",
    "Http",
    "PriceSource",
    "Quota",
    "ReadingSource",
    "Reply",
    "Site",
    "Source",
    "SourceDown",
    "SourceError",
    "WeatherSource",
]

TYPICAL_YEAR = 1990  # A typical year's hours are stamped in this year, as in pvlib.


class Cell(NamedTuple):
    """The middle of a weather cell. A source is never told more about where a system is."""

    latitude: float
    longitude: float


class Days(NamedTuple):
    first: date
    end: date  # the day after the last


class Quota(NamedTuple):
    calls: float
    seconds: int


@dataclass(frozen=True)
class Credit:
    """Shown, with its link, wherever the data is used."""

    text: Text
    url: str = ""
    terms: Text | None = None


@dataclass(frozen=True, kw_only=True)
class Connection:
    http: Http
    url: str  # the source's own, unless the operator has set PVOPS_NAME_URL
    key: str = field(default="", repr=False)  # PVOPS_NAME_KEY, or a feed's stored key
    now: datetime


@dataclass(frozen=True, kw_only=True)
class Site:
    """What a feed reads."""

    address: str  # the id at a portal, or the URL of a device
    zone: ZoneInfo
    memory: dict[str, Any] = field(default_factory=dict)  # JSON that is kept from one successful fetch to the next


@dataclass(frozen=True, kw_only=True)
class Source:
    name: str
    title: str
    url: str = ""
    needs_key: bool = False
    credit: Credit | None = None
    quotas: Sequence[Quota] = ()  # of the public service
    every: timedelta = timedelta(hours=12)  # stretched when the quotas demand it
    calls_per_refresh: int = 1
    days_per_request: int = 30
    provisional_days: int = 0  # how many days before today may still change, and are fetched again
    days_ahead: int = 0
    earliest: date = date(1970, 1, 2)


@dataclass(frozen=True, kw_only=True)
class WeatherSource(Source):
    """It offers any of the three. Days are in UTC, and series are in pvops's units, stamped at their start."""

    history: Callable[[Connection, Cell, Days], list[Series]] | None = None
    typical_year: Callable[[Connection, Cell], list[Series]] | None = None
    horizon: Callable[[Connection, Cell], list[float]] | None = None  # degrees, at even steps clockwise from north


@dataclass(frozen=True, kw_only=True)
class PriceSource(Source):
    """`fetch` gives an area's spot prices per kWh without VAT, a series for each currency."""

    areas: Collection[str]
    fetch: Callable[[Connection, str, Days], list[Series]]


@dataclass(frozen=True, kw_only=True)
class ReadingSource(Source):
    """`fetch` gives a site's readings for local days. A component is the inverter's number or name at the source.

    A source without a `url` is a device, whose URL is the feed's address.
    """

    fetch: Callable[[Connection, Site, Days], list[Series]]
    address_hint: Text
    address_pattern: str = r"[\w.-]+"  # for an id at a portal
    has_history: bool = True
