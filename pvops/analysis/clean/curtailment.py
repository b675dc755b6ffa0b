"""The hours in which output was held back on purpose. They tell nothing of the system's health."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pvops.analysis.calibration import ExportLimit
from pvops.analysis.clean.meters import Meter, rated_kwp
from pvops.analysis.clean.series import SeriesByKey
from pvops.analysis.inputs import AnalysisInput
from pvops.solar import curtailment
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import HOUR, Bools, Floats, Quantity
from pvops.solar.stats import Span, added, filled, first_known, quantile
from pvops.solar.sun import Sun
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.thresholds.curtailment import CURTAILMENT
from pvops.text import Text


@dataclass(frozen=True, kw_only=True, eq=False)
class Curtailment:
    """For the whole system. Hourly arrays are days × 24."""

    limited: Bools  # at an export limit
    unpaid: Bools  # switched off or turned down at a negative price
    room: Floats  # the further kWh that an export limit surely had room for; infinite without one
    load_known: Bools  # elsewhere the building may have had use for more
    recognised: tuple[ExportLimit, ...]  # limits that are not on record
    notes: tuple[Text, ...]

    def held(self, meter: Meter) -> Bools:
        """The hours in which this meter was held back. An export limit stops no inverter while others run."""
        return self.unpaid | (self.limited & (meter.kwh > 0))


def curtailment_of(
    given: AnalysisInput,
    series: SeriesByKey,
    meters: Sequence[Meter],
    sun: Sun,
    light: Floats,
    known: Sequence[ExportLimit] | None,
) -> Curtailment:
    """`light` is the best guess at the irradiance. `known` are limits that an earlier fit recognised."""
    times, recorded = sun.times, given.system.export_limit_kw
    read, hourly = np.any([meter.complete for meter in meters], axis=0), meters[0].hourly
    output = np.where(read, added(filled(meter.kwh) for meter in meters), np.nan)
    rated = rated_kwp([one for meter in meters for one in meter.inverters])
    kwp = rated or filled(quantile(output, CALIBRATION.clipping.top_quantile)) / CALIBRATION.peak_output or 1
    by_hour = np.where(hourly, output, np.nan)
    fed_in = _fed_in(series, by_hour, times)

    if known is None:
        found = _limits(given, by_hour, fed_in, sun, light, kwp) if recorded != 0 else ()
        under = CURTAILMENT.ceiling.under_top * (recorded or np.inf)  # the record may be too high
        known = [_dated(kw, *days, times) for kw, days in found if kw < under]
    limited, room = np.zeros(times.shape, dtype=bool), np.full(times.shape, np.inf)
    for limit in (*known, *([] if recorded is None else [ExportLimit(kw=recorded)])):
        # A day on which more was exported shows that the limit did not hold then.
        passed = (fed_in > limit.kw + CURTAILMENT.zero.spill * np.maximum(output, limit.kw)).sum(axis=1) > 1
        days = (times.during(limit.first, limit.until) & ~passed)[:, None]
        limited |= days & curtailment.at_limit(output, fed_in, limit.kw, kwp)
        room = np.fmin(room, np.where(days, limit.kw - first_known((fed_in, output), times.shape), np.inf))

    # A battery that takes the surplus keeps the meter at the limit while nothing is held back.
    charging = _hourly(series, Quantity.BATTERY_CHARGE, times) > CURTAILMENT.zero.exact * output
    limited, room = limited & ~charging, np.where(charging, np.inf, room)

    unpaid = np.zeros(times.shape, dtype=bool)
    if given.prices:
        prices = times.mean(given.prices)
        unpaid = curtailment.turned_down_for_price(by_hour, prices, sun.clearsky_ghi)
        for meter in meters:
            own = np.where(meter.hourly, meter.kwh, np.nan)
            unpaid |= curtailment.stopped_for_price(own, prices, sun.clearsky_ghi, rated_kwp(meter.inverters) or kwp)
    is_blind = (recorded == 0 or any(one.kw == 0 for one in known)) and not np.isfinite(fed_in).any()
    return Curtailment(
        limited=limited & sun.up,
        unpaid=unpaid & sun.up,
        room=np.where(limited, 0, room.clip(min=0)),
        load_known=np.isfinite(fed_in),
        recognised=tuple(known),
        notes=tuple(_notes(known, unpaid, is_blind=is_blind)),
    )


def _fed_in(series: SeriesByKey, output: Floats, times: HourlyIndex) -> Floats:
    """Export less import, from whichever of the building's meters have hourly readings."""
    sold, bought, used = (
        _hourly(series, one, times) for one in (Quantity.EXPORT, Quantity.IMPORT, Quantity.CONSUMPTION)
    )
    stored = filled(_hourly(series, Quantity.BATTERY_CHARGE, times))
    return first_known((sold - bought, output - used - stored, np.where(sold > 0, sold, np.nan)), times.shape)


def _hourly(series: SeriesByKey, quantity: Quantity, times: HourlyIndex) -> Floats:
    fine = [one[one.end - one.start <= HOUR] for (its, _), one in series.items() if its is quantity]
    return added([times.mean(one) for one in fine if one] or [np.full(times.shape, np.nan)])


def _limits(
    given: AnalysisInput, output: Floats, fed_in: Floats, sun: Sun, light: Floats, kwp: float
) -> Iterator[tuple[float, Span]]:
    """Those that the readings show, in kW, each with its days."""
    inverters = [one for one in given.system.inverters if not one.removed]
    rated, ratings = rated_kwp(inverters), [one.ac_kw or 0 for one in inverters]
    metered = np.isfinite(fed_in).any()
    if metered:
        # From the grid meter alone, a dead system and an empty house would look the same for a while.
        measured = any(one.quantity is Quantity.PRODUCTION for one in given.series)
        # A battery that takes all of a weak surplus looks the same too, in any season without export.
        battery_nights = ((fed_in > -CURTAILMENT.zero.min_import) & ~sun.up).any(axis=1).sum()
        has_battery = bool(given.system.batteries) or battery_nights >= CURTAILMENT.zero.min_days
        shortest = sun.times.days if has_battery else 0 if measured else CURTAILMENT.zero.min_days_by_grid
        for first, last in curtailment.without_export(output, fed_in, ~sun.up, kwp):
            if last - first >= min(shortest, sun.times.days):
                yield 0, (first, last)
    elif rated and curtailment.follows_load(output, sun.clearsky_ghi, rated):
        yield 0, (0, sun.times.days)
        return
    capacity = sum(ratings) if all(ratings) else CURTAILMENT.ceiling.min_rating * (rated or 0)
    capacity = max(min(capacity, CALIBRATION.peak_output * (rated or np.inf)), filled(output).max())
    for kw, days in curtailment.ceilings(fed_in if metered else output, kwp):
        # Seen in production alone, a low ceiling is likelier an inverter that derates than any grid company's limit.
        is_plausible = metered or (
            kw >= CURTAILMENT.ceiling.min_unmetered * kwp
            and curtailment.is_only_capped(output, light, kw, days, sun.noon_elevation)
        )
        if kw < CURTAILMENT.ceiling.under_top * capacity and is_plausible:
            yield kw, days


def _dated(kw: float, first: int, last: int, times: HourlyIndex) -> ExportLimit:
    until = times.date_of(last) if last < times.days else None
    return ExportLimit(kw=kw, first=times.date_of(first) if first else None, until=until)


def _notes(limits: Sequence[ExportLimit], unpaid: Bools, *, is_blind: bool) -> Iterator[Text]:
    for kw in dict.fromkeys(round(limit.kw, 1) for limit in limits):
        yield Text(
            "The readings show an export limit of {kw:.1f} kW, which is not on record. If there is one, record it. "
            "If there is none, ask your installer what holds the output back.",
            kw=kw,
        )
    if is_blind:
        yield Text(
            "With no export, output follows the building's load. Without hourly readings of import or consumption, "
            "only a standstill can be told from that."
        )
    if unpaid.any():
        yield Text("Output was switched off or turned down at negative prices. That counts as curtailment.")
