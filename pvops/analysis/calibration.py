"""Learns what each unit gives in good health, against every basis there is."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pvops.sdk.subject import BASES, DEAD, Flaw, Unit
from pvops.solar.comparison import Comparison, compare, daily_index
from pvops.solar.envelope import under_same_sky
from pvops.solar.expected import AGEING_PER_YEAR
from pvops.solar.grid import daily, ratio
from pvops.solar.learning import learn_levels
from pvops.solar.levels import YEAR, Days, Levels
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, filled, first_known, flags_of, quantile, quantile_down
from pvops.solar.sun import Sun
from pvops.solar.weather import Basis

# For each basis, the least lasting change worth reporting and a clear day's scatter, as log ratios.
PRECISION = {
    Basis.SENSOR: (0.065, 0.025),
    Basis.WEATHER_SERVICE: (0.085, 0.06),
    Basis.NEIGHBOURS: (0.085, 0.05),
    Basis.CLEAR_SKY: (0.14, 0.04),
}
SIBLING_PRECISION = (0.06, 0.015)
NORMAL_AGEING = 0.008  # a year; the median of large fleets is 0.005 to 0.0075


def working_hours(unit: Unit) -> Bools:
    """The hours that tell how well a unit works, which those of a standstill or a limit do not."""
    stopped = ~(unit.measured > DEAD * unit.kwp) & (unit.envelope.kwh > 0.1 * unit.kwp)
    return (unit.covered > 0.99) & unit.due & ~unit.limited & ~stopped


def calibrate(units: Sequence[Unit], models: Sequence[dict[Basis, Floats]], sun: Sun, flaws: list[Flaw]) -> None:
    """Fills in each unit's comparisons and what follows from them."""
    working = [working_hours(unit) for unit in units]
    for unit, usable, modelled in zip(units, working, models, strict=True):
        found = [_against(unit, model, usable, unit.days, basis, unit.rated) for basis, model in modelled.items()]
        if len(units) > 1:
            others = [(other, hours) for other, hours in zip(units, working, strict=True) if other is not unit]
            reference, rated = _from_siblings(unit, others, sun), all(one.rated for one in units)
            place = sum(basis is not Basis.NEIGHBOURS for basis in modelled)
            found.insert(place, _against(unit, reference, usable, unit.days, Basis.NEIGHBOURS, rated, siblings=True))
        # The clear sky stands in for missing weather, checks a sensor, and sees steps that a poor service hides.
        found.append(_against_clear_sky(unit, usable))
        unit.comparisons = [one for one in found if one]
        if steps := _sensor_steps(unit):
            # The sensor is still good from day to day, so each of its levels is calibrated by itself.
            edges = np.searchsorted(np.ravel(steps), np.arange(sun.grid.days), side="right")
            days = replace(unit.days, epoch=unit.days.epoch + (unit.days.epoch.max() + 1) * edges)
            again = _against(unit, modelled[Basis.SENSOR], usable, days, Basis.SENSOR, rated=False)
            unit.comparisons[0] = again or unit.comparisons[0]
            for first, last in steps:
                began = np.isfinite(unit.comparisons[0].levels.index[:first]).sum() > 10
                first, last = (first, last) if began else (last, sun.grid.days)
                flaws.append(Flaw(cause="sensor_step", component=None, first=24 * first, last=24 * last))
        _expect(unit, modelled)


def _against(
    unit: Unit, reference: Floats, usable: Bools, days: Days, basis: Basis, rated: bool, siblings: bool = False
) -> Comparison | None:
    share = (
        ratio(reference * _scale(unit, reference, usable), unit.envelope.kwh)
        if siblings
        else ratio(reference, unit.clear_model)
    )
    brightness = ratio(daily(share * unit.clear_model), daily(unit.clear_model, np.isfinite(share)))
    least, noise = SIBLING_PRECISION if siblings else PRECISION[basis]
    return compare(
        unit.measured,
        reference,
        usable=usable,
        sunny=share > 0.6,
        days=replace(days, brightness=brightness),
        basis=basis,
        least=least,
        noise=noise,
        siblings=siblings,
        is_health=_health_test(unit, usable, rated, siblings),
    )


def _sensor_steps(unit: Unit) -> list[Span]:
    """The spans in which output left the sensor, but surely kept to an independent basis."""
    if not unit.comparisons or unit.comparisons[0].basis is not Basis.SENSOR:
        return []
    sensed, others = unit.comparisons[0].levels, [one.levels for one in unit.comparisons[1:] if not one.siblings]
    steps = []
    for stretch in sensed.dips() + sensed.rises():
        inside = flags_of([(stretch.first, stretch.last)], len(sensed.index))
        step = quantile(sensed.residual[inside]) - quantile(sensed.residual[~inside])
        estimates = np.array([_change(other, inside) for other in others]).reshape(-1, 2)
        change, error = estimates[np.isfinite(estimates).all(axis=1)].T
        if len(change):
            weights = error**-2.0
            change, error = np.average(change, weights=weights), weights.sum() ** -0.5
            if change / step < 1 / 3 and abs(step - change) > 3.5 * error:
                steps.append((stretch.first, stretch.last))
    return sorted(steps)


def _change(levels: Levels, inside: Bools) -> tuple[float, float]:
    """How much the index differs inside from outside, and its standard error."""
    weights = np.where(np.isfinite(levels.index) & (levels.days.noon_elevation > 25), levels.noise**-2.0, 0)
    if min((weights[part] > 0).sum() for part in (inside, ~inside)) < 12:
        return np.nan, np.nan
    # Ageing is put back, since a step can be learnt as ageing.
    here, there = (
        quantile((levels.residual + levels.ageing)[part], weights=weights[part]) for part in (inside, ~inside)
    )
    variance = 1.6 * levels.persistence * (1 / weights[inside].sum() + 1 / weights[~inside].sum())
    return here - there, float(np.sqrt(variance + 0.03**2))


def _scale(unit: Unit, reference: Floats, usable: Bools) -> float:
    return float(np.exp(filled(quantile(daily_index(unit.measured, reference, usable)))))


def _from_siblings(unit: Unit, others: list[tuple[Unit, Bools]], sun: Sun) -> Floats:
    """What the unit would give by its nameplate if it did as well as the other inverters."""
    guesses = []
    for other, usable in others:
        own, theirs = (
            under_same_sky(one.clear_model, other.envelope.brightness, sun, _size(one, sun)) for one in (unit, other)
        )
        hours = usable | (other.limited & (other.covered > 0.99))
        guesses.append(np.where(sun.up, np.where(hours, other.measured.clip(min=0), np.nan) * ratio(own, theirs), 0))
    return guesses[0] if len(guesses) == 1 else quantile_down(np.array(guesses), 0.5)


def _size(unit: Unit, sun: Sun) -> Floats:
    """The nameplate kWp on each day."""
    size = np.zeros(sun.grid.days)
    for inverter in unit.inverters:
        for array in inverter.arrays:
            there = sun.grid.during(inverter.installed, inverter.removed) & sun.grid.during(
                array.installed, array.removed
            )
            size += there * (array.kwp or 0)
    return 0.85 * size[:, None]


def _health_test(unit: Unit, usable: Bools, rated: bool, siblings: bool) -> Callable[[Floats, Bools, Bools], bool]:
    """Tells whether a stretch at another level than the usual is the healthy one, as before a long-lived fault."""

    def is_health(index: Floats, these: Bools, usual: Bools) -> bool:
        here, there = quantile(index[these]), quantile(index[usual])
        step = here - there
        if step < 0 and not siblings:
            return False
        clear = unit.envelope.clear & (unit.days.noon_elevation > 20)
        own = np.where(clear, daily_index(unit.measured, unit.clear_model, usable), np.nan)
        seen = min(np.isfinite(own[these]).sum(), np.isfinite(own[usual]).sum()) >= 3
        agrees = quantile(own[these]) - quantile(own[usual]) > step / 2
        nearer_nameplate = abs(here) < abs(there) - 0.6 * abs(step)
        if rated and nearer_nameplate and abs(here) < 0.15:
            return bool(agrees or not seen)
        return bool(seen and agrees and abs(step) > 0.14)

    return is_health


def _against_clear_sky(unit: Unit, usable: Bools) -> Comparison | None:
    usable = usable & unit.envelope.clear[:, None]
    # The model, not the envelope: with one year of readings the envelope has learnt that year's faults.
    several_years = np.isfinite(unit.envelope.brightness).sum() > 1.8 * YEAR
    reference = unit.envelope.kwh if several_years else unit.clear_model
    index = daily_index(unit.measured, reference, usable)
    if not np.isfinite(index).any():
        return None
    least, noise = PRECISION[Basis.CLEAR_SKY]
    days = replace(unit.days, brightness=np.full(len(index), 0.8))
    health = _health_test(unit, usable, rated=False, siblings=False)
    levels = learn_levels(index, days, least=least, noise=noise, is_health=lambda a, b: health(index, a, b))
    return Comparison(Basis.CLEAR_SKY, reference, usable, levels)


def _expect(unit: Unit, modelled: dict[Basis, Floats]) -> None:
    sources: list[tuple[Basis, Floats, Comparison | None]]
    sources = [(one.basis, _healthy(one, unit), one) for one in unit.comparisons if one.basis is not Basis.CLEAR_SKY]
    # A unit that has never worked has nothing to be calibrated on, so its nameplate stands.
    sources += [(basis, model, None) for basis, model in modelled.items()]
    shape, daylight = unit.measured.shape, daily(unit.clear_model)
    unit.nameplate = first_known(modelled.values(), shape)
    unit.basis = np.full(len(daylight), BASES.index(Basis.CLEAR_SKY))
    for basis, healthy, _ in reversed(sources):
        unit.basis[daily(unit.clear_model, np.isfinite(healthy)) >= 0.5 * daylight] = BASES.index(basis)

    usual = unit.envelope.usual_share
    blind = np.where(unit.basis == BASES.index(Basis.CLEAR_SKY), 1, usual)
    likely = [*(healthy for _, healthy, _ in sources), unit.envelope.kwh * usual[:, None]]
    expected = [*(_unaged(healthy, one) for _, healthy, one in sources), unit.envelope.kwh * blind[:, None]]
    unit.likely, unit.expected = (_as_held(first_known(layers, shape), unit) for layers in (likely, expected))


def _as_held(kwh: Floats, unit: Unit) -> Floats:
    """No more than its limit lets through, and nothing while it was not in service."""
    if unit.limited.any():
        kwh = np.where(unit.limited, unit.measured, np.minimum(kwh, np.nanmax(unit.measured[unit.limited])))
    return kwh * unit.due


def _healthy(comparison: Comparison, unit: Unit) -> Floats:
    """What the unit would have given, even while the siblings that it is compared with were weak."""
    if not comparison.siblings:
        return comparison.healthy
    lift = np.ones(len(comparison.healthy))
    for rise in comparison.levels.rises():
        lift[rise.days] = 1 / (1 - rise.depth)
    return comparison.healthy * lift[:, None]


def _unaged(healthy: Floats, comparison: Comparison | None) -> Floats:
    """With any ageing beyond the normal put back."""
    if comparison is None or comparison.siblings or len(healthy) < 2 * YEAR:
        return healthy
    ageing = comparison.levels.ageing
    allowed = (NORMAL_AGEING - AGEING_PER_YEAR) * np.arange(len(ageing)) / YEAR
    return healthy * np.exp(np.maximum(ageing[0] - ageing - allowed, 0))[:, None]
