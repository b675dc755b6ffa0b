"""Fetching the prices of every area that holds a real system."""

from functools import partial

from pvops.assets.models import System
from pvops.sdk.sources import Connection, Days, PriceSource
from pvops.solar.series import Series
from pvops.sources.events import PricesStored, prices_stored
from pvops.sources.models import PriceList
from pvops.sources.services import installed
from pvops.sources.services.fetching import Target, Turn, catch_up
from pvops.sources.services.needs import first_days
from pvops.sources.services.prices import lists


def usable_sources() -> list[PriceSource]:
    return [source for source in installed.price_sources().values() if installed.is_usable(source)]


def fetch_prices(turn: Turn) -> None:
    if not (sources := usable_sources()):
        return
    needed, changed = first_days(System.objects.exclude(price_area=""), ("price_area",), str), set()

    def keep(price_list: PriceList, series: list[Series]) -> None:
        if lists.write(price_list, series):
            changed.add(price_list.area)

    for source in sources:
        targets = []
        for area in sorted(needed.keys() & source.areas):
            record = PriceList.objects.get_or_create(area=area, source=source.name, system=None)[0]
            fetch = partial(_fetch, source, area)
            targets.append(Target(record=record, since=needed[area], fetch=fetch, keep=partial(keep, record)))
        catch_up(turn, source.name, source, targets, installed.setting(source, "key"))
    if changed:
        prices_stored.send(PricesStored(sorted(changed)))


def _fetch(source: PriceSource, area: str, connection: Connection, days: Days) -> list[Series]:
    return source.fetch(connection, area, days)
