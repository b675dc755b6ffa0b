from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.access import require_pricing
from pvops.assets.models import System
from pvops.assets.models.systems import EARLIEST
from pvops.assets.services import saving, update_system
from pvops.solar.tariffs import TaxZone, norway, norway_on
from pvops.tariffs.events import TariffChanged, tariff_changed
from pvops.tariffs.models import TERMS, Tariff

# Assumptions for a Norwegian home, used only where prices or the building's use are unknown.
ASSUMED = {"price": Decimal(1), "own_use_pct": Decimal(40)}
OWNERS_OWN = ("price", "own_use_pct", "markup", "export_premium", "export_price")


@transaction.atomic
def save(*, actor: Actor, tariff: Tariff, **changes: Any) -> Tariff:
    """Add a tariff, or change its day or terms."""
    _begin(actor, tariff.system)
    saving.assign(tariff, changes)
    saving.validate(tariff)
    if tariff.system.tariffs.filter(valid_from=tariff.valid_from).exclude(pk=tariff.pk).exists():
        raise ValidationError({"valid_from": _("Another tariff starts on this day. Change that one instead.")})
    saving.save(tariff, actor)
    tariff_changed.send(TariffChanged(tariff.system_id))
    return tariff


@transaction.atomic
def set_flat_price(*, actor: Actor, system: System, price: Decimal, currency: str = "") -> Tariff:
    """A first tariff of one number, for all readings, however old."""
    _begin(actor, system)
    if system.tariffs.exists():
        raise ValidationError(_("This system has a tariff already. Change that one instead."))
    if currency:
        update_system(actor=actor, system=system, currency=currency)
    return save(actor=actor, tariff=Tariff(system=system), valid_from=EARLIEST, price=price)


def assumed_price(system: System) -> Decimal | None:
    """What a kWh is taken to be worth until there is a tariff. Only Norway has such a figure."""
    return ASSUMED["price"] if (system.currency, system.timezone) == ("NOK", "Europe/Oslo") else None


@transaction.atomic
def delete(*, actor: Actor, tariff: Tariff) -> None:
    _begin(actor, tariff.system)
    saving.delete(tariff, actor)
    tariff_changed.send(TariffChanged(tariff.system_id))


@transaction.atomic
def take_norwegian(
    *, actor: Actor, system: System, zone: str = "", norgespris: bool = False, grid_fee: Decimal | None = None
) -> list[Tariff]:
    """Give the system Norway's rules. Without a `zone`, it is guessed from the system's position."""
    _begin(actor, system)
    if system.currency != "NOK":
        raise ValidationError(_("Norway's rules are in NOK, and this system has another currency."))
    where = TaxZone(zone) if zone else TaxZone.near(system.latitude, system.longitude)
    tariffs = norwegian(system, where, norgespris=norgespris, grid_fee=grid_fee)
    for tariff in tariffs:
        saving.validate(tariff)
        saving.save(tariff, actor)
    tariff_changed.send(TariffChanged(system.pk))
    return tariffs


def norwegian(
    system: System, zone: TaxZone, *, norgespris: bool = False, grid_fee: Decimal | None = None
) -> list[Tariff]:
    """Unsaved: a tariff for each change in the rules since the system began, and its present ones brought in line."""
    present = {tariff.valid_from: tariff for tariff in system.tariffs.all()}
    entered = {day: {name: getattr(tariff, name) for name in OWNERS_OWN} for day, tariff in present.items()}
    changes = list(norway(zone, norgespris=norgespris))
    began = max((day for day in changes if day <= (system.commissioned or date.min)), default=changes[0])
    tariffs = []
    kept: dict[str, Decimal] = {}
    for day in sorted({*present, *(day for day in changes if day >= began)}):
        kept = {name: value for name, value in entered[day].items() if value is not None} if day in entered else kept
        if day >= changes[0]:
            terms = norway_on(day, zone, norgespris=norgespris)
            rules = terms.by_name()
            values: dict[str, Any] = {name: Decimal(f"{rules[name]:g}") if name in rules else None for name in TERMS}
            values |= {"support_monthly": terms.support_monthly} | ASSUMED | kept
            if terms.support_threshold is None:
                values["support_share_pct"] = None
            if grid_fee is not None:
                values["grid_fee"] = grid_fee
            tariffs.append(present.get(day) or Tariff(system=system, valid_from=day))
            saving.assign(tariffs[-1], values)
    return tariffs


def _begin(actor: Actor, system: System) -> None:
    require_pricing(actor, system)
    saving.lock(system)
