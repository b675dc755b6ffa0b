"""One aligned year of hours for a what-if model: the system's own where it has enough, and typical otherwise."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from enum import StrEnum

import numpy as np

from pvops.sdk import measured, typical, usual
from pvops.sdk.records import Hours, Records
from pvops.solar.hourly import standard_offset
from pvops.solar.series import Bools, Floats, Quantity
from pvops.solar.weather import Irradiance
from pvops.text import Text

LEAST_HOURS = 20  # of a day must be known; the rest are interpolated
TYPICAL_TILT = 35


class Need(StrEnum):
    """The series, in the order in which they are kept when they do not all overlap."""

    PRODUCTION = "production"
    CONSUMPTION = "consumption"
    SPOT = "spot"
    TEMPERATURE = "temperature"
    IRRADIANCE = "irradiance"


NAMES = {
    Need.PRODUCTION: Text("production"),
    Need.CONSUMPTION: Text("consumption"),
    Need.SPOT: Text("spot prices"),
    Need.TEMPERATURE: Text("air temperature"),
    Need.IRRADIANCE: Text("sunlight"),
}
MONTHS = (
    *(Text("January"), Text("February"), Text("March"), Text("April"), Text("May"), Text("June")),
    *(Text("July"), Text("August"), Text("September"), Text("October"), Text("November"), Text("December")),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Year:
    """Arrays of 365 days × 24 hours from 1 January, in local standard time and without gaps."""

    production: Floats  # kWh
    consumption: Floats  # kWh. Measured, it is all that the building uses; typical, it has no hot water in it
    spot: Floats  # for a kWh, without VAT. Typical ones have a mean of 1; `billing.Market` gives them a level
    temp_air: Floats  # °C
    light: Irradiance  # W/m²
    sky: typical.Sky
    latitude: float
    own: frozenset[Need]  # the series that are the system's own
    notes: Sequence[Text]  # which are which, and what is missing

    def kwh_per_kwp(self, tilt: float, azimuth: float) -> Floats:
        """What modules at these angles would make in this year's weather. Azimuth is 180 for south."""
        return self.sky.kwh_per_kwp(self.light, self.temp_air, tilt, azimuth)


def year_of(
    records: Records | None,
    needs: Collection[Need] = tuple(Need),
    *,
    kwp: float | None = None,
    yield_kwh_per_kwp: float | None = None,
    consumption_kwh: float = 6000,
    heating_share: float = 0,
    latitude: float = 60,
) -> Year:
    """The series in `needs` come from the same days of the records, as far as those reach. The rest is typical.

    `kwp` scales production of either kind. The other values shape only what is typical: `heating_share` is the part
    of `consumption_kwh` that follows the cold.
    """
    ahead = 0.0
    if records:
        system = records.system
        latitude, kwp = system.latitude, records.kwp if kwp is None else kwp
        now = datetime.combine(records.today, time(), UTC).timestamp()
        ahead = system.longitude / 15 - standard_offset(system.timezone, now) / 3600
    own, notes = _own(records, [need for need in Need if need in needs], kwp)
    sky = typical.Sky.over(latitude, ahead)
    temp_air = own.get(Need.TEMPERATURE, typical.temp_air(latitude))
    light = sky.split(own.get(Need.IRRADIANCE, typical.ghi(sky, latitude)).clip(min=0))
    made = sky.kwh_per_kwp(light, temp_air, TYPICAL_TILT, 180 if latitude >= 0 else 0)
    yearly = (1 if kwp is None else kwp) * (
        usual.yield_at(latitude) if yield_kwh_per_kwp is None else yield_kwh_per_kwp
    )
    use = heating_share * typical.heating(temp_air) + (1 - heating_share) * typical.appliances(latitude)
    return Year(
        production=own.get(Need.PRODUCTION, made * yearly / max(made.sum(), 1e-9)).clip(min=0),
        consumption=own.get(Need.CONSUMPTION, consumption_kwh * use).clip(min=0),
        spot=own.get(Need.SPOT, typical.spot(latitude)),
        temp_air=temp_air,
        light=light,
        sky=sky,
        latitude=latitude,
        own=frozenset(own),
        notes=notes,
    )


def _own(records: Records | None, needs: Sequence[Need], kwp: float | None) -> tuple[dict[Need, Floats], list[Text]]:
    own: dict[Need, Floats] = {}
    notes: list[Text] = []
    if records and (hours := records.hours):
        months, shared = measured.calendar_months(hours), np.ones(hours.times.days, dtype=bool)
        for need, values in _recorded(records, hours, kwp).items():
            if need not in needs or values is None or not np.isfinite(values).any():
                continue
            whole = np.isfinite(values).sum(axis=1) >= LEAST_HOURS
            if short := _short_months(months, whole):
                notes.append(_too_short(need, short))
            elif short := _short_months(months, whole & shared):
                notes.append(_apart(need, list(own), short))
            else:
                own[need], shared = values, shared & whole
        if own:
            days, borrowed = _calendar(hours, shared)
            own = {need: _bridged(values[days]) for need, values in own.items()}
            notes.insert(
                0, _source(list(own), hours.times.date_of(days.min()), hours.times.date_of(days.max()), borrowed)
            )
    if made_up := [NAMES[need] for need in needs if need not in own]:
        label = Text(
            "A typical profile, made by formula and not measured, stands in for: {series}.", series=_listed(made_up)
        )
        notes.insert(0, label)
    return own, notes


def _recorded(records: Records, hours: Hours, kwp: float | None) -> Mapping[Need, Floats | None]:
    read = np.nansum(np.where(np.isfinite(hours.production), hours.expected, 0), axis=1)
    enough = read >= measured.LEAST_READ * np.nansum(hours.expected, axis=1)
    production = np.where(enough[:, None] & np.isfinite(hours.production).any(), measured.completed(hours), np.nan)
    if records.kwp and kwp is not None:
        production = production * kwp / measured.kwp_by_day(records, hours, records.kwp)[:, None]
    return {
        Need.PRODUCTION: production,
        Need.CONSUMPTION: hours.consumption,
        Need.SPOT: hours.spot_price,
        Need.TEMPERATURE: hours.weather.get(Quantity.TEMP_AIR),
        Need.IRRADIANCE: hours.weather.get(Quantity.GHI),
    }


def _short_months(months: np.ndarray, days: Bools) -> list[Text]:
    return [MONTHS[month] for month in np.flatnonzero(np.bincount(months[days], minlength=12) < measured.LEAST_DAYS)]


def _calendar(hours: Hours, usable: Bools) -> tuple[np.ndarray, int]:
    """For each day of the year its latest usable day, or else the nearest in season; and how many are such loans."""
    days = np.flatnonzero(usable)[::-1]
    dates, month = hours.times.dates[days], measured.calendar_months(hours)[days]
    day_of_month = (dates - dates.astype("datetime64[M]")).astype(int)
    place = np.searchsorted(typical.MONTH, month) + day_of_month
    apart = np.abs((place - typical.DAY + 182) % typical.DAYS - 182)
    return days[apart.argmin(axis=1)], int((apart.min(axis=1) > 0).sum())


def _bridged(values: Floats) -> Floats:
    flat = values.ravel()
    known = np.flatnonzero(np.isfinite(flat))
    return np.interp(np.arange(flat.size), known, flat[known]).reshape(values.shape)


def _listed(words: Sequence[Text]) -> Text:
    return words[0] if len(words) == 1 else Text("{first}, {rest}", first=words[0], rest=_listed(words[1:]))


def _source(own: Sequence[Need], first: date, last: date, borrowed: int) -> Text:
    return Text.join(
        Text(
            "From this system's own hours between {first} and {last}: {series}.",
            first=first,
            last=last,
            series=_listed([NAMES[need] for need in own]),
        ),
        Text("Days without readings repeat the nearest day that has them ({days} of 365).", days=borrowed)
        if borrowed
        else None,
    )


def _too_short(need: Need, months: Sequence[Text]) -> Text:
    return Text(
        "The record of {series} is too short to use. It takes {days} whole days of every month, and these have "
        "fewer: {months}.",
        series=NAMES[need],
        days=measured.LEAST_DAYS,
        months=_listed(months),
    )


def _apart(need: Need, others: Sequence[Need], months: Sequence[Text]) -> Text:
    return Text(
        "The record of {series} does not overlap enough with that of {others}. They must share {days} whole days of "
        "every month, and these have fewer: {months}.",
        series=NAMES[need],
        others=_listed([NAMES[other] for other in others]),
        days=measured.LEAST_DAYS,
        months=_listed(months),
    )
