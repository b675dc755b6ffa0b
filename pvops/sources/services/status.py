"""Which sources are failing, and why."""

from dataclasses import dataclass
from datetime import datetime

from pvops.sdk.sources import Source
from pvops.sources.models import Climate, Feed, PriceList, SourceConnection, WeatherCell
from pvops.sources.models.fetching import Attempts
from pvops.sources.services import installed
from pvops.text import Text


@dataclass(frozen=True)
class Failure:
    kind: str  # weather, prices or feeds
    title: str
    cause: Text
    since: datetime | None
    retry_at: datetime | None
    count: int = 1  # the cells, price areas or feeds that have met it


def failure_of(kind: str, source: Source, *records: Attempts | None, count: int = 1) -> Failure | None:
    """The failure of the first record that has one."""
    for record in records:
        if record and record.error:
            cause = Text.from_json(record.error)
            return Failure(kind, source.title, cause, record.failing_since, record.retry_at, count)
    return None


def service_failure(kind: str, source: Source | None, record: Attempts | None) -> Failure | None:
    """Why a cell or a price area is not being served, be it the whole service's trouble or its own."""
    if source is None or not installed.is_usable(source):
        return None
    return failure_of(kind, source, SourceConnection.objects.filter(name=source.name).first(), record)


def failing_sources() -> list[Failure]:
    """For the administrator: each failing source once, with its longest-standing cause."""
    found = []
    for kind, sources, models in (
        ("weather", installed.weather_sources(), (WeatherCell, Climate)),
        ("prices", installed.price_sources(), (PriceList,)),
        ("feeds", installed.reading_sources(), (Feed,)),
    ):
        for source in sources.values():
            if kind == "feeds" or installed.is_usable(source):
                rows = [model.objects.filter(source=source.name, failures__gt=0) for model in models]
                oldest = [some.order_by("failing_since").first() for some in rows]
                connection = SourceConnection.objects.filter(name=source.name).first()
                found.append(failure_of(kind, source, connection, *oldest, count=sum(some.count() for some in rows)))
    return [failure for failure in found if failure]
