"""When sources are asked: on a schedule, and as soon as a system or older readings are added."""

from collections.abc import Callable
from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pvops.assets.events import (
    GrantWithdrawn,
    SystemChanged,
    SystemHandedOver,
    SystemsChanged,
    grant_withdrawn,
    system_changed,
    system_handed_over,
    systems_changed,
)
from pvops.assets.models import System
from pvops.jobs.domain import Queue
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue
from pvops.jobs.services.registry import job_handler, schedule
from pvops.readings.events import ReadingsStored, readings_stored
from pvops.sources.services.feeds.polling import poll_feeds
from pvops.sources.services.feeds.setup import POLL, drop_ungranted
from pvops.sources.services.fetching import Turn
from pvops.sources.services.needs import LEAST_DAYS
from pvops.sources.services.prices.fetching import fetch_prices, usable_sources
from pvops.sources.services.weather.fetching import climate_source, fetch_climates, fetch_weather, history_source

WEATHER, CLIMATES, PRICES = "metering.fetch_weather", "metering.fetch_climates", "metering.fetch_prices"


def _in_turns(work: Callable[[Turn], None]) -> Callable[[Job], dict[str, int]]:
    def run(job: Job) -> dict[str, int]:
        work(turn := Turn())
        if turn.unfinished:
            enqueue(job.kind, key="scheduled")
        return {"fetched": turn.fetched}

    return run


for _kind, _work, _title, _minutes in (
    (WEATHER, fetch_weather, _("Fetching weather"), 10),
    (CLIMATES, fetch_climates, _("Fetching typical years"), 60),
    (PRICES, fetch_prices, _("Fetching prices"), 10),
    (POLL, poll_feeds, _("Polling feeds"), 3),
):
    job_handler(_kind, queue=Queue.BULK, title=_title)(_in_turns(_work))
    schedule(_kind, every=timedelta(minutes=_minutes))


def _fetch_for(system_ids: list[int]) -> None:
    usable = {WEATHER: history_source(), CLIMATES: climate_source(), PRICES: usable_sources()}
    if any(usable.values()) and System.objects.filter(pk__in=system_ids[:500], simulated=False).exists():
        for kind in filter(usable.get, usable):
            enqueue(kind, key="scheduled")


@system_changed.subscribe
def fetch_for_system(event: SystemChanged) -> None:
    _fetch_for([event.system_id])


@systems_changed.subscribe
def fetch_for_systems(event: SystemsChanged) -> None:
    _fetch_for(event.system_ids)


@readings_stored.subscribe
def fetch_for_readings(event: ReadingsStored) -> None:
    if event.since < timezone.now() - timedelta(days=LEAST_DAYS - 1):
        _fetch_for(event.system_ids)


@grant_withdrawn.subscribe
def end_feeds_with_grant(event: GrantWithdrawn) -> None:
    drop_ungranted(event.system_id)


@system_handed_over.subscribe
def end_feeds_with_ownership(event: SystemHandedOver) -> None:
    drop_ungranted(event.system_id)
