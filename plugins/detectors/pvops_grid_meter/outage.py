"""A sequential test for a dead system: the building buys all its power, over more bright days than is likely.

A dead system exports nothing and raises the import to the whole load. Each such day has a chance of being so dull,
beside the load, that a working system would show the same. The surprisal, −ln(chance), is summed over a spell.
"""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.sdk.spans import days_of, spells, sums
from pvops.solar.grid_meter import GridMeter
from pvops.solar.hourly import count, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, filled
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops_grid_meter import weakness
from pvops_grid_meter.output import healthy_output, may_not_export
from pvops_grid_meter.thresholds import THRESHOLDS, OutageThresholds


def detect(data: SystemData) -> Iterator[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "grid_meter").outage
    if (meter := data.grid_meter) is None:
        return
    (subsystem,) = data.subsystems
    working = meter.exported > limits.min_export * subsystem.kwp
    held, without_import = may_not_export(data, meter), meter.without_import(subsystem.conditions.hourly)
    working |= without_import & (meter.balance.battery[:, None] | held)
    working |= subsystem.clipped & ~subsystem.explained & (subsystem.measured > 0)  # held at a limit
    # One that is held to its load has never shown what it can give.
    clear = np.fmax(
        subsystem.envelope.kwh, limits.model_derate * subsystem.modelled_clearsky * (held and subsystem.rated)
    )
    good_light = clear > CALIBRATION.good_light * subsystem.kwp
    no_export = subsystem.in_service & ~subsystem.clipped & ~working & np.isfinite(meter.exported) & good_light
    # Before its first sign of life it was not switched on, unless another series has the days before this one's.
    if data.system.commissioned is None and subsystem.data_coverage[0].any():
        no_export.flat[: working.argmax()] = False
    by_hour = _by_hour(subsystem, meter)
    if held and (no_export & ~by_hour).any():
        no_export &= by_hour
        data.note(Text("This system may not export, so only hourly readings of import can show whether it works."))
    surprisal, spans = _surprisal(subsystem, meter, clear, no_export, limits), spells(no_export, working)
    spans = [span for span, total in zip(spans, sums(surprisal, spans), strict=True) if total >= limits.min_surprisal]
    lost_kwh = np.where(subsystem.in_service & (subsystem.data_coverage > 0), healthy_output(subsystem, meter), 0)
    spans = joined(spans, working & good_light, no_export, meter.exported - limits.min_revival * lost_kwh, limits)
    for first, last, share in weakness.weak_periods(data, meter) if len(spans) > 1 else ():
        # A deep loss shows no surplus for days on end, again and again. It is one fault, and no standstill.
        inside = [span for span in spans if first <= span[0] // 24 < last]
        if len(inside) > 1 and not (share > limits.max_weak_share).any():
            spans = [span for span in spans if span not in inside]
    for (first, last), total in zip(spans, sums(surprisal, spans), strict=True):
        likely = total >= limits.likely_surprisal * limits.min_surprisal
        yield Finding(
            kind="outage",
            component=None,
            start=data.times.hour_start(first),
            end=data.hour_end(last),
            confidence=Confidence.LIKELY if likely else Confidence.SUSPECTED,
            basis=subsystem.basis_of(days_of(first, last)),
            summary=Text(
                "From {since}, nothing was exported for {days} days, although the sun should have given far more "
                "than the building used.",
                since=data.times.date_of(first // 24),
                days=max(1, round((last - first) / 24)),
            ),
            advice=Text(
                "Ask the owner to look at the inverter. A new battery or a large daytime load can look the same."
            ),
            loss=Loss.within(lost_kwh, first, last),
        )


def joined(spans: list[Span], working: Bools, dead: Bools, revival: Floats, limits: OutageThresholds) -> list[Span]:
    """Outages are one where the system showed hardly a sign of life between them, and `revival` sums to under 0."""
    found = spans[:1]
    for first, last in spans[1:]:
        between = slice(found[-1][1], first)
        alive = working.ravel()[between].sum()
        seldom = alive < limits.min_alive * (alive + dead.ravel()[between].sum())
        if seldom and np.nansum(revival.ravel()[between]) < 0:
            first = found.pop()[0]
        found.append((first, last))
    return found


def chance_of_no_export(load_share: Floats, has_weather: Bools, limits: OutageThresholds) -> Floats:
    """The share of days whose best hour gives under `load_share` of what the weather, or else a clear sky, says."""
    by_clearsky = sum(weight * load_share**exponent for weight, exponent in limits.clearsky_terms)
    return np.where(has_weather, load_share**limits.weather_exponent, by_clearsky).clip(limits.min_chance, 1)


def import_raised(imported: Floats, load: Floats, light: Bools, dip: tuple[float, float]) -> Floats:
    """From 0 on a day whose import dips far under the load while there is light, to 1 on one where it does not."""
    lowest = np.where(light, filled(ratio(imported, load), np.inf), np.inf).min(axis=1)
    return np.interp(lowest, dip, (0, 1))


def _surprisal(
    subsystem: Subsystem, meter: GridMeter, clear: Floats, no_export: Bools, limits: OutageThresholds
) -> Floats:
    """Days × 24, with each day's value at the hour in which export was likeliest."""
    has_weather = ~subsystem.rests_on(Basis.CLEAR_SKY)
    output = np.where(has_weather[:, None], filled(subsystem.modelled) * limits.model_derate, clear)
    load_share = np.where(no_export, filled(ratio(_absorbed(subsystem, meter, limits), output), np.inf), np.inf)
    # Where the weather is known and no battery takes the surplus, only a deep dip in the import is the sun's.
    plain = has_weather & ~meter.balance.battery & subsystem.conditions.hourly
    exactness = np.where(plain & subsystem.rests_on(Basis.SENSOR), limits.sensor_exponent, 1)
    chance = chance_of_no_export(load_share.min(axis=1) ** exactness, has_weather, limits)
    dips = limits.plain_dip, limits.dip, limits.daily_dip
    *hourly, by_day = (import_raised(meter.imported, meter.load, no_export, dip) for dip in dips)
    raised = np.select([plain, subsystem.conditions.hourly], hourly, by_day)
    # With nothing to take a surplus, hours in which nothing flows either way have neither load nor output.
    still = count(no_export & meter.without_import(subsystem.conditions.hourly)) >= limits.still_hours
    weight = limits.day_weight * np.maximum(raised, still)
    surprisal = np.zeros(load_share.shape)
    best_hours = np.arange(len(chance)), load_share.argmin(axis=1)
    surprisal[best_hours] = -np.log(chance) * weight * ~subsystem.conditions.snowy
    return surprisal


def _absorbed(subsystem: Subsystem, meter: GridMeter, limits: OutageThresholds) -> Floats:
    """What a working system could give in each hour, and still show no surplus."""
    balance, by_hour = meter.balance, _by_hour(subsystem, meter)
    # Import in an hour of no export is all of the load if the system is dead. A charging car makes it large.
    imported = np.where(np.isnan(meter.imported), balance.imported[:, None] / 24, meter.imported)
    load = np.fmax(imported, np.where(by_hour, limits.unseen_load, 1) * meter.load)
    stored = limits.storage * (balance.battery[:, None] & np.isnan(meter.imported))
    load = load * np.where(balance.battery & ~subsystem.conditions.hourly, limits.best_hour_lead, 1)[:, None]
    return load + (limits.load_margin + stored) * subsystem.kwp


def _by_hour(subsystem: Subsystem, meter: GridMeter) -> Bools:
    """The hours whose own import is known."""
    return subsystem.conditions.hourly[:, None] & np.isfinite(meter.imported)
