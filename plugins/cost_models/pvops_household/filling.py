"""The inputs that a system's records and readings give."""

from collections.abc import Mapping
from datetime import timedelta
from math import dist
from typing import Any

import numpy as np

from pvops.sdk import Records, measured
from pvops.solar.hourly import daily, ratio
from pvops.solar.tariffs import Terms, norway, norway_on
from pvops_household import study
from pvops_household.history import used_at_home
from pvops_household.inputs import Inputs
from pvops_household.rules import fee_with_vat

FLAT_TILT = 15


def fill(records: Records) -> Mapping[str, Any]:
    prices, terms = _spot(records), Terms.named(records.tariff)
    return measured.known(
        rules="norway" if records.currency == "NOK" else "own",
        kwp=records.kwp,
        investment=records.investment,
        start=records.system.commissioned,
        inverter_cost=measured.inverter_cost(records),
        om_cost_per_year=measured.cost_per_year(records, "repair", "service", "fee"),
        electricity_price=None if prices else terms.flat_price or records.kwh_worth,
        subsidy=_grant(records, terms),
        **prices,
        **_tariff(records, terms),
        **_place(records),
        **_output(records),
        **_use(records),
    )


def _grant(records: Records, terms: Terms) -> float | None:
    # Today's grant says nothing about an older system in Norway, where the dated rules know better.
    if records.currency == "NOK" and (records.today - (records.system.commissioned or records.today)).days > 0:
        return None
    return (terms.grant(records.kwp, records.investment) or None) if records.kwp and records.investment else None


def _tariff(records: Records, terms: Terms) -> dict[str, Any]:
    if terms == Terms(flat_price=terms.flat_price):
        return {}
    fixed_until = None
    norgespris = norway_on(records.today, norgespris=True).fixed_price
    if records.currency == "NOK" and norgespris is not None and terms.fixed_price == norgespris:
        dated = norway(norgespris=True)
        ends = [day for day, then in dated.items() if day > records.today and then.fixed_price is None]
        fixed_until = ends[0] - timedelta(days=1) if ends else None
    return {
        "grid_fee_per_kwh": max(0, fee_with_vat(terms)),
        "vat_pct": terms.vat_pct,
        "support_pct": 0 if terms.support_threshold is None else terms.support_share_pct,
        "support_threshold": terms.support_threshold,
        "fixed_price": terms.fixed_price,
        "fixed_price_until": fixed_until,
        "export_price": terms.export_price,
        "export_bonus_per_kwh": terms.export_premium,
    }


def _place(records: Records) -> dict[str, Any]:
    system = records.system
    found: dict[str, Any] = {}
    if records.currency == "NOK":
        # A degree of longitude is half as long as one of latitude here.
        here = system.latitude, system.longitude / 2
        found["city"] = min(study.PLACES, key=lambda city: dist(here, np.divide(study.PLACES[city], (1, 2))))
    arrays = [array for inverter in system.inverters if not inverter.removed for array in inverter.arrays]
    faces = [
        (a.kwp or 0, a.tilt, a.azimuth)
        for a in arrays
        if a.tilt is not None and a.azimuth is not None and not a.removed
    ]
    if not faces:
        return found
    _, tilt, azimuth = max(faces)
    flat, turn = tilt <= FLAT_TILT, azimuth % 360 - 180
    if abs(turn) > 67.5:
        return found | {"roof": "flat" if flat else "gable", "direction": "east-west"}
    direction = "south" if flat or abs(turn) <= 22.5 else "south-west" if turn > 0 else "south-east"
    return found | {"roof": "flat" if flat else "sloped", "direction": direction}


def _output(records: Records) -> dict[str, Any]:
    degradation, months = measured.degradation_pct(records), measured.monthly_yield(records)
    if months is not None:
        # The readings have already had the losses that the model takes off. It ages a year's output by that year's end.
        usual = Inputs()
        ageing = (usual.degradation_pct_per_year if degradation is None else degradation) / 100
        months = (
            months / (1 - usual.initial_loss_pct / 100) / (1 - ageing) ** (measured.age_when_measured(records) + 0.5)
        )
    return {
        "degradation_pct_per_year": degradation,
        "monthly_yield": months,
        "yield_kwh_per_kwp": None if months is None else float(months.sum()),
    }


def _use(records: Records) -> dict[str, Any]:
    hours = records.hours
    if hours is None or (used := used_at_home(hours)) is None:
        return {}
    both, months = np.isfinite(used), measured.calendar_months(hours)
    if np.bincount(months[both.any(axis=1)], minlength=12).min() < measured.LEAST_DAYS:
        return {}
    kept, made = (np.bincount(months, daily(kwh, both), 12).astype(float) for kwh in (used, hours.production))
    shares, weights = np.nan_to_num(100 * ratio(kept, made), nan=100).clip(0, 100), measured.monthly_yield(records)
    return {
        "monthly_self_consumption_pct": shares,
        "self_consumption_pct": None if weights is None else float(np.average(shares, weights=weights)),
    }


def _spot(records: Records) -> dict[str, Any]:
    """The last twelve months' mean price, and what the sunny hours of each month fetched against it."""
    hours = records.hours
    if hours is None or hours.spot_price is None:
        return {}
    spot, months = hours.spot_price[-365:], measured.calendar_months(hours)[-365:]
    priced = np.isfinite(spot)
    if np.bincount(months[priced.any(axis=1)], minlength=12).min() < measured.LEAST_DAYS or np.nanmean(spot) <= 0:
        return {}
    # The small floor gives a month without sun its plain mean.
    sun = priced * (np.nan_to_num(measured.completed(hours)[-365:]).clip(min=0) + 1e-9)
    fetched = np.bincount(months, np.nansum(sun * spot, axis=1)) / np.bincount(months, sun.sum(axis=1))
    return {"spot_price": float(np.nanmean(spot)), "monthly_price_pct": 100 * (fetched / np.nanmean(spot) - 1)}
