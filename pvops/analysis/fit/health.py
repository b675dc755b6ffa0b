"""Fits how one meter's output follows each of its references in good health."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pvops.analysis import references
from pvops.analysis.calibration import Health
from pvops.analysis.fit.sensor_steps import sensor_steps
from pvops.analysis.operation import Operation
from pvops.analysis.references import Reference
from pvops.solar.comparison import ComparisonModel, fit_comparison, log_performance_index
from pvops.solar.envelope import Envelope
from pvops.solar.geometry import stand_alike
from pvops.solar.series import YEAR, Bools, Floats
from pvops.solar.stats import filled, quantile, spread_through
from pvops.solar.sun import Sun
from pvops.solar.thresholds.calibration import CALIBRATION, MinDetectableLoss
from pvops.solar.weather import Basis


def fit_health(operation: Operation, everyone: Sequence[Operation], sun: Sun, detectable: MinDetectableLoss) -> Health:
    """`everyone` holds the operations of all the system's meters, this one's included."""
    measured, rated = operation.meter.kwh, operation.meter.rated
    # Each reference, and whether recorded sizes make its level known beforehand.
    wanted = [(references.weather_reference(operation, basis), rated) for basis in operation.modelled]
    sibling_ratio = 1.0
    if not stand_alike(one.equipment.nameplate.inverters for one in everyone):
        detectable = replace(detectable, siblings=CALIBRATION.unlike_siblings * detectable.siblings)
    if len(everyone) > 1:
        implied = references.implied_by_siblings(operation, everyone, sun)
        sibling_ratio = float(np.exp(filled(quantile(log_performance_index(measured, implied, operation.working)))))
        siblings = references.sibling_reference(operation, implied, sibling_ratio)
        before_neighbours = sum(basis is not Basis.NEIGHBOURS for basis in operation.modelled)
        wanted.insert(before_neighbours, (siblings, all(one.meter.rated for one in everyone)))
    # The clear sky stands in for missing weather, checks a sensor, and sees steps that a poor service hides.
    use_envelope = bool(np.isfinite(operation.envelope.clearsky_index).sum() > CALIBRATION.several_years * YEAR)
    wanted.append((references.clearsky_reference(operation, use_envelope=use_envelope), False))

    fitted = [(one, model) for one, known in wanted if (model := _fit(operation, one, detectable, rated=known))]
    models, steps = [model for _, model in fitted], []
    if models and models[0].basis is Basis.SENSOR:
        baselines = [one.compared(measured, model).baseline for one, model in fitted if not one.siblings]
        if steps := sensor_steps(baselines[0], baselines[1:], sun.times):
            stepped = references.split_at(steps, fitted[0][0], operation, sun.times)
            models[0] = _fit(operation, stepped, detectable, rated=False) or models[0]
    return Health(
        comparisons=tuple(models), sibling_ratio=sibling_ratio, use_envelope=use_envelope, sensor_steps=tuple(steps)
    )


def _fit(
    operation: Operation, reference: Reference, detectable: MinDetectableLoss, *, rated: bool
) -> ComparisonModel | None:
    name = "siblings" if reference.siblings else reference.basis.value
    return fit_comparison(
        operation.meter.kwh,
        reference.kwh,
        usable=reference.usable,
        sunny=reference.sunny,
        conditions=reference.conditions,
        basis=reference.basis,
        min_detectable_loss=getattr(detectable, name),
        prior_sigma=getattr(CALIBRATION.prior_sigma, name),
        siblings=reference.siblings,
        is_healthy=partial(
            is_healthy_level,
            on_clear_days=_on_clear_days(operation),
            rated=rated,
            siblings=reference.siblings,
            sensor=reference.basis is Basis.SENSOR,
        ),
        with_shade=reference.basis is not Basis.CLEAR_SKY,  # clear days are too few to show it
        sound=_seen_sound(operation.envelope),
    )


def _seen_sound(envelope: Envelope) -> Bools:
    """A deep loss may reach as far as the nearest bright day on either side."""
    dimmed = envelope.capacity < 1
    return ~spread_through(dimmed, dimmed | ~(envelope.clearsky_index > CALIBRATION.healthy_level.bright_index))


def _on_clear_days(operation: Operation) -> Floats:
    """The log performance index against the clear-sky model, on clear days with a high sun."""
    clear = operation.envelope.clear & (operation.conditions.noon_elevation > CALIBRATION.healthy_level.min_noon)
    log_index = log_performance_index(operation.meter.kwh, operation.modelled_clearsky, operation.working)
    return np.where(clear, log_index, np.nan)


def is_healthy_level(
    log_index: Floats,
    these: Bools,
    usual: Bools,
    *,
    on_clear_days: Floats,
    rated: bool,
    siblings: bool,
    sensor: bool = False,
) -> bool:
    """Whether `these` days are at the healthy level, and the `usual` ones in a long-lived fault.

    Two things speak for it: that these days agree with the nameplate, and that clear days show the same step.
    Where clear days cannot tell, a `sensor` is believed, since it has been checked against the clear sky.
    """
    limits = CALIBRATION.healthy_level
    level, usual_level = quantile(log_index[these]), quantile(log_index[usual])
    step = level - usual_level
    if step < 0 and not siblings:  # only against siblings can a fault raise the index: theirs
        return False
    clear_days = min(np.isfinite(on_clear_days[days]).sum() for days in (these, usual))
    can_tell = clear_days >= limits.min_clear_days
    clear_days_agree = quantile(on_clear_days[these]) - quantile(on_clear_days[usual]) > step / 2
    nearer_nameplate = abs(level) < abs(usual_level) - limits.nearer_nameplate * abs(step)
    if rated and nearer_nameplate and abs(level) < limits.near_nameplate:
        return bool(clear_days_agree or not can_tell)
    return bool((clear_days_agree if can_tell else sensor) and abs(step) > limits.min_step)
