"""Deep losses of hours to a few days, weighed hour by hour against how far the reference errs in such light."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.solar.comparison import Comparison
from pvops.solar.depth_scan import Dip, likeliest_dips
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import EPSILON, filled, flags_of, robust_std, runs
from pvops_underperformance.thresholds import BriefThresholds


def hourly_sigma(residual: Floats, light: Floats, limits: BriefThresholds) -> Floats:
    """Each hour's scatter, from the hours with like `light`. Faults are too few to move it."""
    known = np.isfinite(residual)
    order = np.argsort(light[known])
    lights, errors = (np.array_split(values[known][order], limits.light_groups) for values in (light, residual))
    return np.interp(light, [one.mean() for one in lights], [robust_std(one) for one in errors])


def hours_as_one(errors: Floats, limits: BriefThresholds) -> float:
    """How many hours err as one: the variance of a day's summed errors, over what independent hours would give."""
    errors = errors.clip(-limits.max_error, limits.max_error)
    return float(max(np.sum(daily(errors) ** 2) / (np.nansum(errors**2) + EPSILON), limits.min_hours_as_one))


def loss_log_likelihood(residual: Floats, sigma: Floats, losses: Floats, limits: BriefThresholds) -> Floats:
    """A row for each of `losses`: what each hour says for it. Errors follow Student's t, whose tails are heavy."""
    spread = limits.degrees_of_freedom * sigma**2
    odds = (spread + residual**2) / (spread + (residual + losses[:, None]) ** 2)
    return ((limits.degrees_of_freedom + 1) / 2 * np.log(odds)).clip(-limits.hour_limit, limits.hour_limit)


def brief_losses(
    data: SystemData, subsystem: Subsystem, by: Comparison, judged: Bools, limits: BriefThresholds
) -> Iterator[Finding]:
    """In the `judged` hours. Dips that come close together are one finding."""
    given = subsystem.measured + subsystem.claimed
    judged = judged & (subsystem.conditions.interval_days <= 1)[:, None]
    lit = by.usable & (by.healthy > limits.min_light * subsystem.kwp)
    judged &= lit & (given > 0)
    if judged.sum() < limits.min_known_hours:
        return
    residual = np.log(ratio(np.where(judged, given, np.nan), by.healthy))
    sigma = hourly_sigma(residual, filled(ratio(by.healthy, subsystem.envelope.kwh)), limits)
    sigma = np.maximum(sigma, np.interp(data.sun.elevation, *limits.min_sigma))
    lacking = np.where(judged, by.healthy - given, 0).ravel()
    dips = [
        dip
        for dip in _dips(residual, sigma, limits)
        if judged.ravel()[dip.first : dip.last].sum() >= limits.min_hours
        and lacking[dip.first : dip.last].sum() >= limits.min_loss * subsystem.kwp
    ]
    inside = flags_of([(dip.first, dip.last) for dip in dips], len(lacking))
    for first, last in runs(inside, bridge=24 * limits.max_apart_days):
        own = [dip for dip in dips if first <= dip.first < last]
        loss = Loss.within((lacking * inside).reshape(judged.shape), first, last)
        share = loss.total / by.healthy.ravel()[first:last][(inside & judged.ravel())[first:last]].sum()
        yield Finding(
            kind="underperformance",
            cause="brief",
            component=subsystem.name,
            start=data.times.hour_start(first),
            end=data.hour_end(last) if lit.ravel()[last + 1 :].any() else None,
            confidence=(
                Confidence.LIKELY if sum(dip.log_likelihood for dip in own) >= limits.likely else Confidence.SUSPECTED
            ),
            basis=by.basis,
            summary=Text(
                "{what} gave {share:.0f} % less than it should for {hours} hours of daylight from {since}.",
                what=subsystem.label,
                share=100 * share,
                hours=int((inside & data.sun.up.ravel())[first:last].sum()),
                since=data.times.date_of(first // 24),
            ),
            advice=Text(
                "Read the inverter's error log for those hours. Heat, a loose contact or a string that drops out can "
                "each hold output down for a while."
            ),
            loss=loss,
        )


def _dips(residual: Floats, sigma: Floats, limits: BriefThresholds) -> Iterator[Dip]:
    """Only the days around a markedly low one are searched, which spares nearly all the work."""
    errors, losses = residual / sigma, np.arange(*limits.losses)
    as_one = hours_as_one(errors, limits)
    low = ((errors < -limits.max_error) & (residual < -losses[0] / 2)).sum(axis=1) >= limits.min_hours
    for first, last in runs(np.convolve(low, np.ones(limits.window_days), "same")[: len(low)] > 0):
        said = loss_log_likelihood(residual[first:last].ravel(), sigma[first:last].ravel(), losses, limits) / as_one
        for dip in likeliest_dips(said, losses, penalty=limits.penalty, needed=limits.needed):
            # Dull hours at either end say little, and may as well be cloud.
            gathered = filled(said[np.searchsorted(losses, dip.log_loss), dip.first : dip.last]).cumsum()
            edges = np.argmax(gathered > limits.edge), np.argmax(gathered > gathered[-1] - limits.edge) + 1
            start, end = (int(24 * first + dip.first + edge) for edge in edges)
            yield Dip(start, end, dip.log_loss, dip.log_likelihood)
