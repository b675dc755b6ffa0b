"""What a model is told about a system: no more than its reader may see."""

from dataclasses import replace

import numpy as np

from pvops.accounts.access import Actor
from pvops.assets.access import sees_costs
from pvops.assets.models import Inverter, System
from pvops.assets.services.describe import describe
from pvops.economics.services.records.costs import owners_costs
from pvops.economics.services.records.hours import read_hours
from pvops.economics.services.records.inverters import inverter_lives
from pvops.monitoring.models import Summary
from pvops.sdk import Hours, Records
from pvops.solar import system as solar
from pvops.solar.series import HOUR
from pvops.tariffs.services.valuation import rates_of, terms_today


def gather(system: System, actor: Actor | None) -> Records:
    """Without an actor, only what the owner and every installer may all see. Raises InputError without a location."""
    summary = Summary.objects.filter(system=system).first() or Summary()
    hours = read_hours(system, actor)
    records = Records(
        system=_with_inferred(describe(system), summary),
        today=system.today(),
        currency=system.currency,
        kwp=system.kwp or summary.kwp,
        hours=hours,
        degradation=summary.degradation,
        inverters=inverter_lives(Inverter.objects.filter(system=system)),
    )
    if actor:
        fleet = Inverter.objects.visible_to(actor).filter(system__simulated=system.simulated)
        records = replace(records, fleet_inverters=inverter_lives(fleet))
    if actor and not sees_costs(actor, system):
        return records
    terms = terms_today(system)
    return replace(
        records,
        investment=None if system.investment is None else float(system.investment),
        kwh_worth=_mean_energy_value(system, hours) or terms.get("flat_price"),
        tariff=terms,
        costs=owners_costs(system, actor) if actor else (),
    )


def _mean_energy_value(system: System, hours: Hours | None) -> float | None:
    """Over the last year of readings, where there are spot prices. Otherwise today's tariff says more."""
    if hours is None or hours.spot_price is None:
        return None
    kwh = hours.production[-365:].ravel()
    span = (hours.times.end - len(kwh) * HOUR, len(kwh))
    earned = rates_of([system], {system.pk: span})[system.pk].earned(kwh)
    valued_kwh = float(np.nansum(kwh)) - earned.unvalued_kwh if earned else 0
    return float(earned.amount) / valued_kwh if earned and valued_kwh > 0 else None


def _with_inferred(system: solar.System, summary: Summary) -> solar.System:
    inferred = {(one["inverter"], one["array"]): one for one in summary.inferred}

    def filled(inverter: str, array: solar.Array) -> solar.Array:
        found = inferred.get((inverter, array.name), {})
        unknown = (name for name in ("kwp", "tilt", "azimuth") if getattr(array, name) is None)
        return replace(array, **{name: found[name] for name in unknown if name in found})

    inverters = (replace(one, arrays=tuple(filled(one.name, a) for a in one.arrays)) for one in system.inverters)
    return replace(system, inverters=tuple(inverters))
