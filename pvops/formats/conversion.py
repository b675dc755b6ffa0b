"""One channel's values as a series: units, power, counters, signs and repeated rows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pvops.formats.channels import Channel
from pvops.formats.counters import increases, tell_kind
from pvops.formats.reading import Reading
from pvops.formats.tables import parse_stamps
from pvops.formats.units import CURRENCIES, Measure, units_of
from pvops.formats.words import Role
from pvops.sdk.formats import Kind
from pvops.solar.series import HOUR, Bools, Floats, Ints, Quantity, Series
from pvops.text import InputError, Text

MM_PER_CM = 10
_POSSIBLE = {"W/m²": (-100, 2500), "°C": (-90, 130), "m/s": (0, 120), "cm": (-1, 2000), "mm": (-1, 5000), "%": (0, 100)}


def settle_kind(channel: Channel) -> Kind | None:
    assert channel.quantity
    if channel.unit and channel.unit.measure is Measure.POWER:
        return Kind.POWER
    if not channel.quantity.is_energy:
        return Kind.INTERVAL
    if channel.said.kind and channel.said.kind is not Kind.POWER:
        return channel.said.kind
    timeline, values = channel.timeline, channel.raw
    known = np.flatnonzero(np.isfinite(values))
    by_interval = channel.heading.own or channel.heading.two_way
    if by_interval or not len(known) or timeline.times.layout.is_grid or timeline.times.lengths is not None:
        return Kind.INTERVAL
    if channel.unit and channel.source.units:
        values = channel.source.converted(timeline.rows, channel.unit, channel.name, by_row=not channel.said.unit)
    known = known[np.unique(timeline.stamps[known], return_index=True)[1]]
    has_ends = bool(timeline.times.end)
    return tell_kind(
        values[known], timeline.wall[known], channel.heading.words, daily_rows=timeline.daily, has_ends=has_ends
    )


def to_series(channel: Channel, reading: Reading) -> Series | None:
    """None if a question has to be answered first."""
    name, quantity, unit, timeline = channel.name, channel.quantity, channel.unit, channel.timeline
    assert quantity
    if not unit:
        reading.ask("unit", Text("Which unit is “{column}” in?", column=name), units_of(quantity), name)
        return None
    if quantity is Quantity.PRICE and not unit.currency:
        reading.ask("currency", Text("Which currency are the prices in?"), CURRENCIES)
        return None
    if not channel.kind:
        text = Text("“{column}” only rises. Is it a running counter, or the energy of each interval?", column=name)
        reading.ask("kind", text, (Kind.COUNTER.value, Kind.INTERVAL.value), name)
        return None
    by_row = not channel.said.unit and not channel.heading.unit and quantity is not Quantity.PRICE
    if quantity.unit == "mm":  # other depths are held in centimetres
        unit, by_row = replace(unit, factor=unit.factor * MM_PER_CM), False
    values = channel.source.converted(timeline.rows, unit, name, by_row=by_row) * _sign(channel, reading)
    if channel.heading.two_way:
        values = values.clip(0)
    if channel.kind in (Kind.COUNTER, Kind.DAILY_COUNTER):
        return _from_counter(channel, values, reading)
    start, end = timeline.intervals
    numbers = timeline.times.layout.numbers[timeline.rows]
    if (backwards := np.isfinite(values) & (end <= start)).any():
        raise InputError("Row {row}: the end is not after the start.", row=int(numbers[backwards][0]))
    rows = np.flatnonzero(np.isfinite(values))
    start, end, values = start[rows], end[rows], values[rows]
    if unit.measure is Measure.POWER:
        values = values * ((end - start) / HOUR)
        reading.note(Text("“{column}” is power, and was turned into energy.", column=name))
    elif unit.measure is Measure.IRRADIATION:
        values = values / ((end - start) / HOUR)
    series = Series(quantity, channel.component, start, end, values, unit.currency)
    possible = _possible(series, numbers[rows], name, reading)
    series = _without_repeats(_not_negative(series[possible], name, reading), channel, rows[possible], reading)
    return finest(series, reading)


def _sign(channel: Channel, reading: Reading) -> int:
    assert channel.quantity
    if channel.said.sign or not channel.quantity.is_energy:
        return channel.said.sign or 1
    values = np.nan_to_num(channel.raw)
    above, below = values.clip(0).sum(), -values.clip(None, 0).sum()
    if below and not above and channel.quantity is not Quantity.PRODUCTION:
        reading.note(Text("“{column}” is written with minus signs, which were dropped.", column=channel.name))
        return -1
    standby = np.ptp(values[values < 0]) < 0.5 * -values.min() if below else True
    if below > above and not standby:
        text = Text(
            "“{column}” is mostly negative. Do its positive (1) or its negative (-1) values count?", column=channel.name
        )
        reading.ask("sign", text, (1, -1), channel.name)
    return 1


def _from_counter(channel: Channel, values: Floats, reading: Reading) -> Series:
    assert channel.quantity
    timeline, name = channel.timeline, channel.name
    rows = np.flatnonzero(values >= 0)[::-1]
    rows = rows[np.unique(timeline.moments[rows], return_index=True)[1]]
    found = increases(
        timeline.moments[rows], timeline.wall[rows], values[rows], daily=channel.kind is Kind.DAILY_COUNTER
    )
    reading.note(Text("“{column}” is a counter: its increases were read as energy.", column=name))
    if timeline.dates_only and timeline.moments is timeline.stamps:
        reading.note(Text("The counter was taken to be read at the start of each date."))
    if found.rescaled:
        reading.note(Text("“{column}” changes to a unit a thousand times larger on the way.", column=name))
    if found.dropouts:
        reading.note(
            Text("Stray readings of “{column}” that were passed over: {count}.", column=name, count=found.dropouts)
        )
    if found.breaks:
        reading.note(
            Text("Intervals left out because “{column}” was reset or leapt: {count}.", column=name, count=found.breaks)
        )
    return Series(channel.quantity, channel.component, found.start, found.end, found.values)


def _possible(series: Series, numbers: Ints, name: str, reading: Reading) -> Bools:
    low, high = _POSSIBLE.get(series.quantity.unit, (-np.inf, np.inf))
    possible = (series.values >= low) & (series.values <= high)
    if count := int((~possible).sum()):
        first = int(possible.argmin())
        if count > 0.05 * len(series):
            raise InputError(
                "Row {row}, column “{column}”: {value:g} {unit} is not possible. Check the unit.",
                row=int(numbers[first]),
                column=name,
                value=float(series.values[first]),
                unit=series.quantity.unit,
            )
        text = Text(
            "Impossible values left out of “{column}”: {count}, the first in row {row}.",
            column=name,
            count=count,
            row=int(numbers[first]),
        )
        reading.note(text)
    return possible


def _not_negative(series: Series, name: str, reading: Reading) -> Series:
    if series.quantity.unit not in ("kWh", "W/m²", "cm", "mm") or not (count := int((series.values < 0).sum())):
        return series
    reading.note(Text("Negative values in “{column}” that were read as zero: {count}.", column=name, count=count))
    return replace(series, values=series.values.clip(0))


def _without_repeats(series: Series, channel: Channel, rows: Ints, reading: Reading) -> Series:
    """One value for each interval."""
    if (np.diff(series.start) > 0).all():
        return series
    timeline = channel.timeline
    table = pd.DataFrame(
        {"start": series.start, "end": series.end, "value": series.values, "skipped": timeline.skipped[rows]}
    )
    if registered := timeline.times.layout.first(Role.REGISTERED):
        cells = registered.take(timeline.rows[rows])
        table = table.iloc[np.argsort(parse_stamps(cells.texts).wall[cells.codes], kind="stable")]
    groups = table.groupby(["start", "end", "skipped"])["value"]
    repeated, differing = int((groups.size() > 1).sum()), int((groups.nunique() > 1).sum())
    rule = reading.answers.get("duplicates")
    if differing > 0.4 * groups.ngroups and not rule and not registered:
        text = Text(
            "Many times come more than once in “{column}”, with different values. Does the last count, the first, "
            "or their sum?",
            column=channel.name,
        )
        reading.ask("duplicates", text, ("last", "first", "sum"))
    if differing and rule in (None, "last"):
        reading.note(
            Text(
                "Times with more than one value in “{column}”, of which the latest was kept: {count}.",
                column=channel.name,
                count=differing,
            )
        )
    elif repeated and not rule:
        reading.note(
            Text("Repeated rows in “{column}” that were counted once: {count}.", column=channel.name, count=repeated)
        )
    if table["value"][table["skipped"]].any():
        reading.note(
            Text(
                "Some readings lie in the hour that the clock skips in spring, and were put in the next. "
                "If this clock has no summer time, give its time zone as UTC+01:00 or the like."
            )
        )
    values = groups.agg(rule or "last").groupby(["start", "end"]).agg("sum" if series.quantity.is_summed else "first")
    start, end = (values.index.get_level_values(level).to_numpy() for level in (0, 1))
    return replace(series, start=start, end=end, values=values.to_numpy())


def finest(series: Series, reading: Reading) -> Series:
    """Intervals, sorted by start, without overlaps: a long one gives way to the shorter ones within it."""
    if (series.start[1:] >= series.end[:-1]).all():
        return series
    lengths = series.end - series.start
    kept = np.ones(len(series), bool)
    reach, holder = np.iinfo(np.int64).min, 0
    for index, (start, end) in enumerate(zip(series.start.tolist(), series.end.tolist(), strict=True)):
        if start < reach and lengths[index] > lengths[holder]:
            kept[index] = False
        else:
            kept[holder] &= start >= reach
            reach, holder = end, index
    reading.note(
        Text("Rows left out because others cover their time in more detail: {count}.", count=int((~kept).sum()))
    )
    return series[kept]
