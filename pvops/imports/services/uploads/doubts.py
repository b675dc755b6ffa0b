"""Readings that cannot be right for their system, each with its likely cause."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime

import numpy as np
from django.utils import timezone

from pvops.assets.models import System
from pvops.readings.services.exchange import CLOCK_SLACK
from pvops.solar.battery import battery_days
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import DAY, HOUR, Quantity, Series
from pvops.solar.sun import sun_over
from pvops.text import Text

Doubt = tuple[str, Text]

FROM_THE_SUN = {Quantity.PRODUCTION: Text("production"), Quantity.EXPORT: Text("export")}
MOST_KW_PER_KWP = 1.5  # Cold modules, snow on the ground and the edge of a cloud.
MOST_KWH_PER_KWP_A_DAY = 12
COUNTER_STEP_KWH = 1  # A counter in whole kWh puts a whole step in one interval.
NIGHT_SHARE = 0.02
LONGEST_SUN_CHECK = 10 * 366 * DAY


def without_future(system: System, series: Sequence[Series], notes: list[Text]) -> tuple[list[Series], list[Doubt]]:
    """Portals fill the rest of a month with zeros, which are only noted. Any other value is a doubt."""
    latest = (timezone.now() + CLOCK_SLACK).timestamp()
    ahead = [each[each.start > latest] for each in series if each.start[-1] > latest]
    past = [each[each.start <= latest] for each in series if each.start[0] <= latest]
    if not ahead:
        return past, []
    count, day = sum(map(len, ahead)), _day(system, max(each.start[-1] for each in ahead))
    notes.append(Text("Readings in the future that are left out: {count:,}.", count=count))
    if past and not any(each.values.any() for each in ahead):
        return past, []
    text = Text(
        "Readings are dated up to {day}, which is in the future, and those cannot be stored. "
        "Are day and month the wrong way round?",
        day=day,
    )
    return past, [("future", text)]


def find(system: System, series: Sequence[Series], meters: Sequence[str]) -> Iterator[Doubt]:
    own = system.metering_point_id
    if own and own not in meters and (others := [m for m in meters if len(m) == len(own) and m.isdecimal()]):
        yield (
            "meter",
            Text("The file is for metering point {other}, but this system's is {own}.", other=others[0], own=own),
        )
    has_battery = any(each.quantity.is_battery for each in series) or system.batteries.exists()
    for each in series:
        key, kwp = f"{each.quantity}:{each.component or ''}", _kwp(system, each.component)
        if each.quantity in FROM_THE_SUN:
            name = FROM_THE_SUN[each.quantity]
            name = Text("{quantity} of “{part}”", quantity=name, part=each.component) if each.component else name
            if text := _size(system, each, name, kwp):
                yield f"size:{key}", text
            elif text := _night(system, each, name, has_battery=has_battery):
                yield f"night:{key}", text
        elif each.quantity.is_energy and kwp:
            mean_kw = float(each.values.sum() / (each.end - each.start).sum() * HOUR)
            if mean_kw > max(200, 50 * kwp):
                text = Text(
                    "The building would draw {kw:,.0f} kW on average. Is the file in Wh, or a running counter?",
                    kw=mean_kw,
                )
                yield f"size:{key}", text


def _kwp(system: System, component: str | None) -> float | None:
    """The most that there has been, since the file may be from before a part was removed."""
    inverters = [each for each in system.inverters.all() if component in (None, each.name)]
    sizes: dict[str, list[float | None]] = {each.name: [] for each in inverters}
    for each in inverters:
        arrays = list(each.arrays.all())
        replaced = {array.replaces_id for array in arrays}
        sizes[each.name] += [array.kwp for array in arrays if array.pk not in replaced]
    ratings = {each.name: each.ac_kw for each in inverters}
    totals = [sum(filter(None, kwps)) if kwps and all(kwps) else ratings[name] for name, kwps in sizes.items()]
    return sum(filter(None, totals)) if totals and all(totals) else system.kwp


def _size(system: System, series: Series, name: Text, kwp: float | None) -> Text | None:
    values, hours = series.values, (series.end - series.start) / HOUR
    steps = np.diff(values)
    rises = len(steps) >= 3 and (steps >= 0).mean() > 0.95 and steps.sum() > 0
    counter = Text("The values keep rising, so the column may be a running counter.")
    if not kwp:
        lasts = rises and len(values) >= 14 and hours.sum() >= 48 and values.min() > 0
        return Text.join(Text("The {name} never falls.", name=name), counter) if lasts else None
    most = kwp * np.minimum(MOST_KW_PER_KWP * hours, MOST_KWH_PER_KWP_A_DAY * np.maximum(hours / 24, 1))
    over, worst = values > most + COUNTER_STEP_KWH, int(np.argmax(values / most))
    multiple = values[worst] / most[worst]
    if 0 < multiple < 0.002 and series.quantity is Quantity.PRODUCTION and np.count_nonzero(values) >= 20:
        return Text(
            "The {name} is only {total:,.3f} kWh, which is far too little for {kwp:,.1f} kWp. Is the unit right?",
            name=name,
            total=float(values.sum()),
            kwp=kwp,
        )
    if not over.any():
        return None
    if rises:
        cause = counter
    elif over.sum() < 0.02 * np.count_nonzero(values):
        cause = Text("The other readings fit, so this may be a fault in the meter.")
    elif 30 < multiple < 1500:
        cause = Text("They would fit if the file is in Wh or W, not kWh or kW.")
    else:
        cause = Text("Check the column's unit and kind, the system's size, and that the file is this system's.")
    fact = Text(
        "The {name} is more than {kwp:,.1f} kWp can give in {count:,} of {all:,} readings. "
        "One on {day} is {value:,.1f} kWh, where the most is {most:,.1f}.",
        name=name,
        kwp=kwp,
        count=int(over.sum()),
        all=len(values),
        day=_day(system, series.start[worst]),
        value=float(values[worst]),
        most=float(most[worst]),
    )
    return Text.join(fact, cause)


def _night(system: System, series: Series, name: Text, *, has_battery: bool) -> Text | None:
    short = series[(series.end - series.start <= HOUR) & (series.start > series.start[-1] - LONGEST_SUN_CHECK)]
    if system.latitude is None or system.longitude is None or not short.values.any():
        return None
    times = HourlyIndex.covering(int(short.start[0]), int(short.end[-1]), system.timezone)
    sun = sun_over(system.latitude, system.longitude, times)
    if has_battery and battery_days(times.total(short)[0], sun).any():
        return None
    up = sun.up.ravel()
    light = up | np.roll(up, 1) | np.roll(up, -1)
    at_night = short.values[~light[(short.start - times.origin) // HOUR]]
    share = float(at_night.sum() / short.values.sum())
    if share < NIGHT_SHARE or np.count_nonzero(at_night) < 3:
        return None
    return Text(
        "{percent:.0f} % of the {name} is at night. Check the time zone, what the column holds, "
        "and the system's location. A battery can also explain it.",
        percent=100 * share,
        name=name,
    )


def _day(system: System, seconds: int) -> date:
    return datetime.fromtimestamp(int(seconds), system.zone).date()
