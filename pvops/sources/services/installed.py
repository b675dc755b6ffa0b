"""The sources that plugins add, and the operator's settings for each: PVOPS_NAME_URL, _KEY and _QUOTA."""

import os
import re
from collections.abc import Sequence
from typing import Any

from django.conf import settings

from pvops.sdk.host.plugins import load_plugins
from pvops.sdk.http import is_this_machine, split
from pvops.sdk.sources import PriceSource, Quota, ReadingSource, Source, SourceDown, SourceError, WeatherSource
from pvops.solar.series import DAY, HOUR

PERIODS = {"second": 1, "minute": 60, "hour": HOUR, "day": DAY, "month": 31 * DAY}


def weather_sources() -> dict[str, WeatherSource]:
    return _added("pvops_weather_sources")


def price_sources() -> dict[str, PriceSource]:
    return _added("pvops_price_sources")


def reading_sources() -> dict[str, ReadingSource]:
    return _added("pvops_reading_sources")


def _added(hook: str) -> dict[str, Any]:
    return {source.name: source for _, source in load_plugins().added(hook)}


def variable(source: Source, what: str) -> str:
    return f"PVOPS_{source.name}_{what}".upper().replace("-", "_")


def setting(source: Source, what: str) -> str:
    return os.environ.get(variable(source, what), "").strip()


def url_of(source: Source) -> str:
    return (setting(source, "url") or source.url).rstrip("/")


def lacks_key(source: Source) -> bool:
    return source.needs_key and not setting(source, "key")


def is_cut_off(source: Source) -> bool:
    try:
        return settings.OFFLINE and not is_this_machine(split(url_of(source)).hostname or "")
    except SourceError:
        return False  # Trying it sends nothing, and tells the administrator what is wrong with the address.


def is_usable(source: Source) -> bool:
    return not lacks_key(source) and not is_cut_off(source)


def quotas_of(source: Source) -> Sequence[Quota]:
    """The public service's quotas bind neither a server of one's own nor a key bought to lift them."""
    if not (written := setting(source, "quota")):
        return () if setting(source, "url") or (setting(source, "key") and not source.needs_key) else source.quotas
    parts = [re.fullmatch(rf"([1-9]\d*)/({'|'.join(PERIODS)})", part.strip()) for part in written.split(",")]
    if not all(parts):
        raise SourceDown("{name} must look like 10/minute,2000/month.", name=variable(source, "quota"))
    return [Quota(int(part[1]), PERIODS[part[2]]) for part in parts if part]
