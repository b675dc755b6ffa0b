"""Refuses a detector's nonsense while the plugin can still be named, and leaves only plain values."""

import math
from dataclasses import astuple, replace
from datetime import datetime
from numbers import Integral, Real

import numpy as np

from pvops.sdk.findings import Confidence, Degradation, Finding, Loss
from pvops.sdk.host.checking import text
from pvops.sdk.system_data import SystemData
from pvops.solar.hourly import HourlyIndex
from pvops.solar.stats import frozen
from pvops.solar.weather import Basis
from pvops.text import Text

LONGEST_KIND, LONGEST_NAME = 40, 200  # characters
YEARS = range(1900, 2200)


def checked_finding(finding: Finding, data: SystemData, plugin: str) -> Finding:
    """Raises TypeError or ValueError, or what formatting its sentences raises."""
    if not isinstance(finding, Finding):
        raise TypeError(f"a detector returned a {type(finding).__name__}, not a Finding")
    moments = [finding.start] if finding.end is None else [finding.start, finding.end]
    if not all(map(_is_moment, moments)) or moments != sorted(moments):
        raise ValueError("a finding needs a start with a time zone, and no earlier end")
    if not (finding.kind and _is_name(finding.kind, LONGEST_KIND)):
        raise ValueError(f"a finding's kind must be a word of at most {LONGEST_KIND} characters")
    if not all(_is_name(name or "", LONGEST_NAME) for name in (finding.component, finding.cause)):
        raise ValueError(f"a finding's component and cause must be names of at most {LONGEST_NAME} characters")
    most_a_day = 24 * max(sum(one.kwp for one in data.subsystems), 1)  # kWh: full power around the clock
    loss = None if finding.loss is None else _loss(finding.loss, data.times, most_a_day)
    lost_kwh = loss.total if loss and finding.lost_kwh is None else finding.lost_kwh
    days = max(data.times.days, data.times.days - data.times.day_of(finding.start))
    if not (lost_kwh is None or (isinstance(lost_kwh, Real) and abs(float(lost_kwh)) <= most_a_day * days)):
        raise ValueError("a finding's lost_kwh must be finite, and no more than the system can give")
    return replace(
        finding,
        plugin=plugin,
        cause=finding.cause or "",
        danger=bool(finding.danger),
        stands_for=tuple((component and str(component), str(cause)) for component, cause in finding.stands_for),
        loss=loss,
        lost_kwh=None if lost_kwh is None else max(float(lost_kwh), 0.0),
        summary=_sentence(finding.summary),
        advice=_sentence(finding.advice),
        confidence=Confidence(finding.confidence),
        basis=Basis(finding.basis),
    )


def checked_degradation(rate: Degradation | None) -> Degradation | None:
    if rate is None:
        return None
    if not (isinstance(rate, Degradation) and all(map(math.isfinite, astuple(rate)))):
        raise ValueError("the degradation must be a Degradation of finite numbers")
    return Degradation(pct_per_year=float(rate.pct_per_year), low=float(rate.low), high=float(rate.high))


def _is_moment(moment: object) -> bool:
    return isinstance(moment, datetime) and moment.tzinfo is not None and moment.year in YEARS


def _is_name(name: object, longest: int) -> bool:
    return isinstance(name, str) and len(name) <= longest and "\0" not in name


def _sentence(given: object) -> Text:
    return text(given if isinstance(given, Text) else str(given))


def _loss(loss: Loss, times: HourlyIndex, most_a_day: float) -> Loss:
    """A read-only copy, since the detector may go on writing in its own."""
    if not isinstance(loss, Loss) or not isinstance(loss.first, Integral):
        raise TypeError("a finding's loss must be a Loss, whose first hour is a whole number")
    copy = Loss(int(loss.first), frozen(np.array(loss.kwh, dtype=float)))
    if copy.kwh.ndim != 1 or not 0 <= copy.first <= copy.last <= times.days * 24:
        raise ValueError("a finding's loss must be a Loss, with its hours inside the analysed days")
    if not (np.abs(np.bincount(np.arange(copy.first, copy.last) // 24, copy.kwh)) <= most_a_day).all():
        raise ValueError("a finding's loss must be finite, and no more in a day than the system can give")
    return copy
