"""Reports each spell of dirt, from the last cleaning to the next, with what it has cost and what it costs now."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.sdk.spans import as_one
from pvops.solar.comparison import Comparison
from pvops.solar.hourly import count, daily
from pvops.solar.series import Floats
from pvops.solar.stats import added, filled, rolling
from pvops_soiling.teeth import Tooth, is_dirt, teeth
from pvops_soiling.thresholds import THRESHOLDS, SoilingThresholds


def detect(data: SystemData) -> list[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "soiling")
    rain = np.full(data.times.days, np.nan)
    if (hours := data.weather.precipitation) is not None:
        rain = np.where(count(np.isfinite(hours)) > 12, daily(hours), np.nan)
    worded = partial(_worded, data, rain, limits)
    found = [worded(one) for subsystem in data.metered for one in _findings(data, subsystem, rain, limits)]
    return as_one(data, found, worded)


def _findings(data: SystemData, subsystem: Subsystem, rain: Floats, limits: SoilingThresholds) -> Iterator[Finding]:
    """By each basis in turn, though a sensor has the last word on its days. Other inverters get just as dirty."""
    conditions = subsystem.conditions
    found: list[Tooth] = []
    free = (conditions.noon_elevation >= limits.min_noon) & ~conditions.snowy & (conditions.interval_days <= 1)
    for comparison in (one for one in subsystem.comparisons if not one.siblings):
        residual = comparison.residual(subsystem.measured + subsystem.claimed, ~subsystem.explained & free[:, None])
        for tooth in _teeth(residual, comparison, rain, limits):
            is_new = all(tooth.last <= one.first or one.last <= tooth.first for one in found)
            if is_new and is_dirt(tooth, found, rain, conditions.snowy, limits):
                found.append(tooth)
                free[tooth.first : tooth.last] = False
                yield _finding(data, subsystem, comparison, tooth)
        if comparison.basis is Basis.SENSOR:
            free &= ~(daily(comparison.reference) > 0)


def _teeth(residual: Floats, comparison: Comparison, rain: Floats, limits: SoilingThresholds) -> Iterator[Tooth]:
    """Dirt that comes every summer is learnt as the season. A sensor is good enough to be asked without that first."""
    baseline = comparison.baseline
    terms = baseline.sigma, limits.min_depth * baseline.tolerance, rain >= limits.cleaning_rain, limits
    if comparison.basis is Basis.SENSOR:
        season = rolling(baseline.level, limits.season_days)
        yield from (tooth for tooth in teeth(residual + season, *terms) if tooth.last < len(residual))
    yield from teeth(residual, *terms)


def _finding(data: SystemData, subsystem: Subsystem, comparison: Comparison, tooth: Tooth) -> Finding:
    """Not yet worded."""
    lost_per_kwh = np.expm1(tooth.rate * (np.arange(data.times.days) - tooth.first).clip(0, tooth.last - tooth.first))
    given = (subsystem.measured + subsystem.claimed).clip(min=0) * ~subsystem.explained * ~subsystem.clipped
    return Finding(
        kind="soiling",
        component=subsystem.name,
        start=data.times.day_start(tooth.first),
        end=data.day_end(tooth.last),
        confidence=Confidence.SUSPECTED if comparison.basis is Basis.CLEAR_SKY else Confidence.LIKELY,
        basis=comparison.basis,
        summary=Text(""),
        advice=Text(""),
        loss=Loss.within(given * lost_per_kwh[:, None], 24 * tooth.first, 24 * tooth.last),
    )


def _worded(data: SystemData, rain: Floats, limits: SoilingThresholds, finding: Finding) -> Finding:
    assert finding.loss is not None
    first, last = finding.loss.first // 24, finding.loss.last // 24
    given = added(daily(one.measured) for one in data.subsystems_of(finding.component))[:last]
    lost = finding.loss.kwh.reshape(-1, 24).sum(axis=1)
    latest = np.flatnonzero(lost)[-2:]
    lost_per_kwh = float(filled(lost[latest].sum() / (given[first + latest].sum() or np.nan)))
    share, since = 100 * lost_per_kwh / (1 + lost_per_kwh), data.times.date_of(first)
    if finding.end is None:
        summary = Text(
            "Dirt has been gathering since {since}. It now takes {share:.0f} % of the output, or about {kwh:,.0f} kWh "
            "a month.",
            since=since,
            share=share,
            kwh=lost_per_kwh * limits.month_days * float(given[-limits.month_days :].mean()),
        )
        advice = Text("A wash pays if it costs less than what is lost before the next heavy rain.")
        return replace(finding, summary=summary, advice=advice)
    summary = Text(
        "From {since}, dirt took more and more of the output, and {share:.0f} % in the end.", since=since, share=share
    )
    around = rain[last - limits.rain_slack : last + limits.rain_slack]
    cleaned = Text("Rain washed it off.") if (around >= limits.cleaning_rain).any() else Text("Then it was gone.")
    advice = Text("Nothing needs doing now. If it comes back, weigh this loss against the price of a wash.")
    return replace(finding, summary=Text.join(summary, cleaned), advice=advice)
