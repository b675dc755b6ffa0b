"""Uploading a system's own spot prices, and saying where its prices come from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.access import require_pricing
from pvops.assets.models import System
from pvops.formats import read_file
from pvops.formats.limits import MB
from pvops.sdk.sources import Credit
from pvops.solar.series import Quantity, Series
from pvops.sources.events import PricesStored, prices_stored
from pvops.sources.models import PriceList
from pvops.sources.services import installed, years
from pvops.sources.services.prices import lists
from pvops.sources.services.status import Failure, service_failure
from pvops.text import Text
from pvops.web.text import say

LARGEST_FILE_MB = 20


@dataclass(frozen=True)
class Origin:
    credit: Credit
    uploaded: bool
    first: datetime | None
    last: datetime | None
    lacks_rate: bool
    failure: Failure | None


def read_prices(system: System, file: File, *, unit: str = "", currency: str = "") -> list[Series]:
    """`unit` and `currency` are for a file that names none."""
    if file.size > LARGEST_FILE_MB * MB:
        raise ValidationError({"file": _("A price file may be at most %(size)s MB.") % {"size": LARGEST_FILE_MB}})
    data, given = file.read(), {"unit": unit, "currency": currency}
    mapping: dict[str, Any] = {}
    while True:
        contents = read_file(
            data, file.name or "", timezone=system.timezone, quantity=Quantity.PRICE, mapping=mapping, ask=True
        )
        if not contents.questions:
            return contents.series
        asked = mapping
        for question in contents.questions:
            if answer := given.get(question.key):
                mapping = question.answered(mapping, answer)
        if mapping == asked:
            question = contents.questions[0]
            raise ValidationError({question.key if question.key in given else "file": say(question.text)})


@transaction.atomic
def add_prices(*, actor: Actor, system: System, series: Sequence[Series], rate: float | None = None) -> Series:
    """Store the prices for the system's area in its currency. `rate` converts another currency."""
    require_pricing(actor, system)
    prices = _for_area([one for one in years.filled(series) if one.quantity is Quantity.PRICE], system)
    if (quoted := prices.currency) != system.currency:
        if not (rate := rate or (settings.EURO_RATES.get(system.currency) if quoted == "EUR" else None)):
            message = _("The prices are in %(quoted)s. Give the worth of one %(quoted)s in %(currency)s.")
            raise ValidationError({"rate": message % {"quoted": quoted, "currency": system.currency}})
        prices = replace(prices, values=prices.values * rate)
    prices = replace(prices, currency=system.currency)
    if lists.write(PriceList.objects.get_or_create(system=system, source=lists.UPLOADED)[0], [prices]):
        prices_stored.send(PricesStored([], system.pk))
    return prices


@transaction.atomic
def delete_uploaded(*, actor: Actor, system: System) -> None:
    require_pricing(actor, system)
    if PriceList.objects.filter(system=system).delete()[0]:
        prices_stored.send(PricesStored([], system.pk))


def origins(system: System) -> list[Origin]:
    found = []
    for one in lists.lists_for(system):
        stored = years.read(one.years, quantity=Quantity.PRICE)
        edges = [datetime.fromtimestamp(int(at), UTC) for s in stored.values() for at in (s.start[0], s.end[-1])]
        usable = system.currency in stored or ("EUR" in stored and system.currency in settings.EURO_RATES)
        failure = service_failure("prices", installed.price_sources().get(one.source), one)
        first, last = min(edges, default=None), max(edges, default=None)
        found.append(Origin(credit_of(one), bool(one.system_id), first, last, bool(stored) and not usable, failure))
    return found


def failures(system: System) -> list[Failure]:
    sources = installed.price_sources()
    found = (service_failure("prices", sources.get(one.source), one) for one in lists.lists_for(system))
    return [failure for failure in found if failure]


def credit_of(price_list: PriceList) -> Credit:
    if price_list.system_id:
        return Credit(Text("Uploaded prices"))
    if price_list.simulated:
        return Credit(Text("The prices are simulated"))
    source = installed.price_sources().get(price_list.source)
    return (source and source.credit) or Credit(Text("Prices from {source}", source=price_list.source))


def _for_area(prices: list[Series], system: System) -> Series:
    if not prices:
        raise ValidationError({"file": _("The file holds no prices.")})
    areas = sorted({one.component or "" for one in prices})
    fitting = [one for one in prices if (one.component or "").upper() == system.price_area]
    if not fitting and len(areas) == 1 and not (areas[0] and system.price_area):
        fitting = prices
    if not fitting:
        message = _("The file has prices for %(areas)s. The system's price area must be set to one of them.")
        raise ValidationError({"file": message % {"areas": ", ".join(filter(None, areas))}})
    return max(fitting, key=lambda one: one.currency == system.currency)
