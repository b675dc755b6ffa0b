"""Cumulative sums that watch a meter's level, and sound well before a detector would report a change of it."""

from dataclasses import replace

import numpy as np

from pvops.sdk import Basis, Subsystem
from pvops.solar.best_hour import loss_evidence
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.thresholds.screen import SCREEN


def has_grown_to(evidence: Floats, level: float, since: int) -> bool:
    """Whether Page's cumulative sum rose to `level`, or further, on a day from `since`. Each row is one hypothesis."""
    running = filled(evidence).cumsum(axis=-1)
    gathered = running - np.minimum.accumulate(running, axis=-1).clip(max=0)
    return bool(((gathered >= level) & (evidence > 0))[..., since:].any())


def may_have_dropped(meter: Subsystem, open_days: Bools, since: int) -> bool:
    """Beyond what findings claim, in the `open_days` that no ended finding covers."""
    given, hours = meter.measured + meter.claimed, ~meter.explained & open_days[:, None]
    shift, best = CALIBRATION.level_shift, CALIBRATION.best_hour
    for one in meter.comparisons:
        asked = hours & meter.conditions.hourly[:, None] if one.basis is Basis.CLEAR_SKY else hours
        evidence = one.baseline.evidence(one.residual(given, asked))
        if has_grown_to(evidence, SCREEN.alarm * shift.min_likelihood * shift.penalty, since):
            return True
    mild = replace(meter.conditions, snowy=np.zeros_like(open_days))  # snow has had its say
    _, evidence = loss_evidence(meter.best_hours(given, hours), mild, best.min_loss)
    return has_grown_to(evidence, SCREEN.alarm * best.needed, since)


def may_have_recovered(meter: Subsystem, log_loss: float, since: int) -> bool:
    """From a lasting loss of that depth, by any basis that could show it."""
    shift, best, hours = CALIBRATION.level_shift, CALIBRATION.best_hour, ~meter.explained
    for one in meter.comparisons:
        residual = np.where(one.baseline.tolerance < log_loss, one.residual(meter.measured, hours), np.nan)
        if one.siblings and not quantile(residual) < -log_loss / 2:
            continue  # They share the loss.
        if has_grown_to(-one.baseline.evidence(residual), SCREEN.recovery * shift.penalty, since):
            return True
    brightest = meter.best_hours(meter.measured, hours).log_index[since:]
    return log_loss >= best.min_loss and bool((brightest > best.recovery_sigmas * best.sunny_sigma - log_loss).any())
