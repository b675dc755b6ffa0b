"""Which channels to read, when several tell of the same thing, and which part of the system each is for."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from pvops.formats import words
from pvops.formats.batteries import with_battery_settled
from pvops.formats.channels import Channel
from pvops.formats.conversion import finest, settle_kind, to_series
from pvops.formats.reading import Reading
from pvops.formats.tables import fold
from pvops.formats.units import Measure
from pvops.sdk.formats import Kind
from pvops.solar.series import Quantity, Series
from pvops.text import Text

UNNAMED_INVERTER = "inverter"
_DC = (Quantity.DC_VOLTAGE, Quantity.DC_CURRENT)
_PREFERENCE = (Kind.INTERVAL, Kind.COUNTER, Kind.DAILY_COUNTER, Kind.POWER, None)


def choose_series(channels: list[Channel], reading: Reading) -> list[Series]:
    for channel in channels:
        if channel.quantity and not np.isfinite(channel.raw).any() and channel.unit:
            channel.source.converted(channel.timeline.rows, channel.unit, channel.name, by_row=False)
    live = [channel for channel in channels if channel.quantity and np.isfinite(channel.raw).any()]
    for channel in live:
        channel.kind = settle_kind(channel)
    counted = {channel.quantity for channel in live if channel.kind is Kind.COUNTER}
    for channel in live:
        # A register that stood still, beside one that moved.
        still = channel.quantity in counted and np.nanmin(channel.raw) == np.nanmax(channel.raw)
        if still and channel.kind is Kind.INTERVAL and not channel.said.kind:
            channel.kind = Kind.COUNTER
    live = _without_hybrid_output(with_battery_settled(live, reading), reading)
    _place(live)
    live = _without_unused_inputs(live)
    _match_inverters(live, reading)
    rivals = defaultdict(list)
    for channel in live:
        rivals[channel.quantity, channel.component].append(channel)
    found = [series for group in rivals.values() if (series := _read(group, reading))]
    return _without_echoes(found, live)


def _without_hybrid_output(channels: list[Channel], reading: Reading) -> list[Channel]:
    """A hybrid inverter's output holds the battery's discharge and lacks its charge, so PV yield comes first."""
    production = [one for one in channels if one.quantity is Quantity.PRODUCTION and one.heading.dc_input is None]
    output = [one for one in production if words.INVERTER_SIDE.search(one.heading.words) and not one.corrected]
    modules = [one for one in production if one not in output and "pv" in one.heading.words.split()]
    output = [one for one in output if not one.heading.component]
    if not modules or not any(one.quantity is Quantity.BATTERY_DISCHARGE and np.nansum(one.raw) for one in channels):
        return channels
    for one in output:
        reading.note(Text("“{column}” may include the battery, and was left out.", column=one.name))
    return [one for one in channels if one not in output]


def _standing(channel: Channel) -> tuple[object, ...]:
    """Lower is better: what the caller named, then the whole, then the fuller, then the more direct measurement."""
    partial = channel.heading.dc_input == ""
    return (
        not channel.corrected,
        partial,
        not np.nan_to_num(channel.raw).any(),
        not channel.unit,
        _PREFERENCE.index(channel.kind),
    )


def _place(channels: list[Channel]) -> None:
    for channel in channels:
        of_inverter = channel.quantity in (Quantity.PRODUCTION, Quantity.AC_VOLTAGE, *_DC)
        named = (
            channel.heading.component
            if of_inverter or channel.heading.own or channel.quantity is Quantity.PRICE
            else None
        )
        channel.component = named or (channel.device if of_inverter else None) or None
        if channel.quantity is Quantity.PRICE and not channel.component:
            layout = channel.source.layout
            area = words.AREA.search(" ".join([*layout.headings, layout.table.file]).lower())
            channel.component = area[0].upper() if area else None
    # "Production east" and "Production west" are two parts, and so are two columns of one name.
    whole = [
        c for c in channels if c.quantity is Quantity.PRODUCTION and not c.component and c.heading.dc_input is None
    ]
    parts = {channel: channel.heading.rest or "".join(re.findall(r" #(\d+)$", channel.name)) for channel in whole}
    for channel, part in parts.items():
        if part and any(other not in ("", part) and each.kind is channel.kind for each, other in parts.items()):
            channel.component = part
    inputs: dict[object, int] = defaultdict(int)
    for channel in channels:
        if channel.quantity in _DC and not (channel.heading.own and "/" in (channel.component or "")):
            inputs[channel.quantity, channel.component] += 1
            number = channel.heading.dc_input or inputs[channel.quantity, channel.component]
            channel.component = f"{channel.component or UNNAMED_INVERTER}/{number}"
        elif channel.quantity is Quantity.AC_VOLTAGE and not channel.heading.own:
            channel.component = channel.component or UNNAMED_INVERTER
        if (said := channel.said.component) is not None:
            keeps_input = said and "/" not in said and channel.quantity in _DC
            channel.component = said + "/" + str(channel.component).rpartition("/")[2] if keeps_input else said or None


def _without_unused_inputs(channels: list[Channel]) -> list[Channel]:
    """Portals list every input that any model has."""
    alive = {c.component for c in channels if c.quantity in _DC and (c.heading.own or np.nan_to_num(c.raw).any())}
    return [channel for channel in channels if channel.quantity not in _DC or channel.component in alive]


def _match_inverters(channels: list[Channel], reading: Reading) -> None:
    """Rename the file's inverters to the system's. An answer for one column holds for all of that inverter's."""
    if not reading.inverters:
        return
    known = {fold(name).replace(" ", ""): name for name in reading.inverters} | {
        name: name for name in reading.inverters
    }
    groups = defaultdict(list)
    for channel in channels:
        if channel.component and channel.quantity in (Quantity.PRODUCTION, Quantity.AC_VOLTAGE, *_DC):
            named = channel.device or channel.heading.component or channel.component
            groups[named.partition("/")[0]].append(channel)
    for written, group in groups.items():
        answered = next((channel.said.component.partition("/")[0] for channel in group if channel.said.component), None)
        name = known.get(answered or written) or known.get(fold(answered or written).replace(" ", ""))
        if not name and not answered and len(groups) == len(reading.inverters) == 1 and not group[0].heading.own:
            name = reading.inverters[0]
            reading.note(Text("The file's inverter was taken to be the system's only one, “{name}”.", name=name))
        if not name:
            text = Text(
                "The system has no inverter named “{name}”. Which of its inverters ({inverters}) is “{column}” from?",
                name=answered or written,
                inverters=", ".join(reading.inverters),
                column=group[0].name,
            )
            reading.ask("component", text, list(reading.inverters), group[0].name)
        for channel in group:
            if name and (not channel.said.component or channel.said.component.partition("/")[0] == answered):
                channel.component = name + "".join(str(channel.component).partition("/")[1:])


def _read(rivals: list[Channel], reading: Reading) -> Series | None:
    if _take_turns(rivals):
        return _combine(rivals, "first", reading)
    counts = {channel: np.isfinite(channel.raw).sum() for channel in rivals}
    full = [channel for channel in rivals if channel.corrected or counts[channel] >= 0.5 * max(counts.values())]
    best = min(
        full, key=lambda channel: (_standing(channel), bool(re.search("annual|month|year", channel.heading.words)))
    )
    if best.kind is Kind.COUNTER and not best.corrected:
        # A lifetime counter often counts in whole kWh, where the day's has decimals.
        finer = (each for each in full if each.kind is Kind.DAILY_COUNTER and _rises(each) > 1.3 * _rises(best))
        best = next((each for each in finer if each.heading.dc_input is None), best)
    equals = [channel for channel in full if _standing(channel) == _standing(best)]
    quantity = best.quantity
    assert quantity
    if quantity is Quantity.BATTERY_SOC:
        return _combine(equals, "mean", reading)
    if quantity is Quantity.AC_VOLTAGE:
        return _combine(equals, "max", reading)  # the highest phase is the one that trips the inverter
    shares = [each for each in equals if _is_share(each, equals)]
    if quantity.is_energy and len(shares) == len(equals) > 1:
        reading.note(
            Text("These columns were added together: {columns}.", columns=", ".join(each.name for each in shares))
        )
        return _combine(shares, "sum", reading)
    best = next((each for each in (best, *equals) if each not in shares and not each.heading.rest), best)
    best.used = True
    if best.heading.dc_input == "":
        reading.note(Text("“{column}” is the DC side or one phase, as the file has no total.", column=best.name))
    if best.kind in (Kind.INTERVAL, Kind.POWER) and quantity.is_metered:
        for other in equals:
            is_part = other in shares or (other.heading.rest and not best.heading.rest)
            if other is not best and not is_part and _disagree(best, other):
                text = Text(
                    "Both “{column}” and “{other}” look like {quantity}, but they differ. "
                    "Should “{other}” be skipped? If not, skip “{column}” or give each its inverter.",
                    column=best.name,
                    other=other.name,
                    quantity=quantity.value,
                )
                reading.ask("skip", text, ("true",), other.name)
    return to_series(best, reading)


def _is_share(channel: Channel, rivals: list[Channel]) -> bool:
    """Whether it is one of several parts that add up to the quantity."""
    if channel.quantity and channel.quantity.is_battery:
        own_battery = len({each.device for each in rivals}) == len(rivals)
        if own_battery or words.ONE_FLOW.search(channel.heading.words):
            return True
    return bool(words.TARIFF.search(channel.heading.words) or channel.heading.dc_input == "" or channel.corrected)


def _take_turns(rivals: list[Channel]) -> bool:
    """Whether one takes over from another, as when "KWH 60" becomes "KWH 15"."""
    if len(rivals) < 2 or len({(each.kind, each.heading.dc_input) for each in rivals}) > 1:
        return False
    stamps = np.concatenate([each.timeline.stamps[np.isfinite(each.raw)] for each in rivals])
    return rivals[0].kind in (Kind.INTERVAL, Kind.POWER) and len(np.unique(stamps)) == len(stamps)


def _rises(channel: Channel) -> int:
    return int(np.count_nonzero(np.diff(channel.raw) > 0))


def _disagree(a: Channel, b: Channel) -> bool:
    totals = [
        np.nansum(each.raw) * each.unit.factor
        for each in (a, b)
        if each.unit and each.unit.measure is not Measure.OTHER
    ]
    return len(totals) == 2 and bool(min(totals) < 0.5 * max(totals))


def _combine(channels: list[Channel], how: str, reading: Reading) -> Series | None:
    parts = [series for channel in channels if (series := to_series(channel, reading))]
    for channel in channels:
        channel.used = True
    if len(parts) < 2:
        return parts[0] if parts else None
    if how == "sum" and not all(np.array_equal(part.start, parts[0].start) for part in parts):
        return _added(parts)
    values = (
        pd.concat([pd.Series(part.values, [part.start, part.end]) for part in parts]).groupby(level=[0, 1]).agg(how)
    )
    start, end = (values.index.get_level_values(level).to_numpy() for level in (0, 1))
    return finest(replace(parts[0], start=start, end=end, values=values.to_numpy()), reading)


def _added(parts: list[Series]) -> Series:
    """The sum of series whose intervals differ, over the times that any of them covers."""
    edges = np.unique(np.concatenate([edge for part in parts for edge in (part.start, part.end)]))
    total, covered = np.zeros(len(edges) - 1), np.zeros(len(edges) - 1, bool)
    for part in parts:
        holder = np.maximum(np.searchsorted(part.start, edges[:-1], side="right") - 1, 0)
        inside = (part.start[holder] <= edges[:-1]) & (edges[:-1] < part.end[holder])
        total += inside * part.values[holder] * np.diff(edges) / (part.end - part.start)[holder]
        covered |= inside
    return replace(parts[0], start=edges[:-1], end=edges[1:], values=total)[covered]


def _without_echoes(found: list[Series], channels: list[Channel]) -> list[Series]:
    """The only inverter's production is left out when a total repeats it."""
    production = sorted((s for s in found if s.quantity is Quantity.PRODUCTION), key=lambda s: bool(s.component))
    if len(production) != 2 or production[0].component or any(c.heading.own or c.corrected for c in channels):
        return found
    total, part = production
    if not np.isclose(total.values.sum(), part.values.sum(), rtol=0.001):
        return found
    for channel in channels:
        channel.used &= (channel.quantity, channel.component) != (part.quantity, part.component)
    return [series for series in found if series is not part]
