"""A system's hours as its analysis left them, and the figures that follow from them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any, Literal, Self

import numpy as np
from dateutil.relativedelta import relativedelta

from pvops.analysis.result import Analysis, mostly_estimated
from pvops.sdk import Basis
from pvops.sdk.host.kinds import snow_kinds
from pvops.solar.hourly import daily
from pvops.solar.series import DAY, HOUR, Bools, Floats, Ints

Step = Literal["hour", "day", "month"]
STEPS: tuple[Step, ...] = ("hour", "day", "month")
CLOUDLESS_SHARE = 0.1
WHOLE = ""  # the key of the whole system among its inverters


@dataclass(frozen=True, kw_only=True, eq=False)
class Totals:
    """kWh in each hour, day or month. Expected covers the same hours as measured, or all hours if there are none."""

    start: Ints  # seconds since 1970
    end: Ints
    dates: list[date]  # the local day on which each starts
    measured: Floats  # NaN without readings
    expected: Floats


@dataclass(frozen=True, kw_only=True)
class Figures:
    """Sums over the hours that have readings. What cannot be told is None."""

    measured_kwh: float | None
    expected_kwh: float | None
    yield_kwh_per_kwp: float | None
    performance_ratio: float | None  # measured over kWp × in-plane irradiation (IEC 61724-1)
    performance_index: float | None  # measured over expected
    coverage: float | None  # the share of daylight hours that have readings
    losses: dict[str, float]  # kWh by kind of finding, largest first
    unexplained_kwh: float | None  # expected less losses less measured; negative when it did better than expected


@dataclass(frozen=True, kw_only=True, eq=False)
class Performance:
    """kWh as arrays of days × 24, in local standard time. `Analysis` defines each of them."""

    first_day: date
    first_hour: int
    resolution: int
    kwp: float
    estimated: bool
    bases: tuple[Basis, ...]
    daylight: Bools
    reference_energy: Floats  # kWp × the reference yield of IEC 61724-1; NaN without weather
    measured: dict[str, Floats]  # by inverter, and under WHOLE
    expected: dict[str, Floats]
    losses: dict[str, Floats]  # by kind of finding
    estimated_days: Bools | None = None

    @property
    def days(self) -> int:
        return len(self.bases)

    @property
    def end_day(self) -> date:
        """The day after the last."""
        return self.first_day + timedelta(self.days)

    @property
    def dates(self) -> np.ndarray:
        return np.datetime64(self.first_day) + np.arange(self.days).astype("timedelta64[D]")

    @property
    def from_grid_meter(self) -> Bools:
        """The days on which production is estimated."""
        return np.full(self.days, self.estimated) if self.estimated_days is None else self.estimated_days

    @property
    def inverters(self) -> list[str]:
        return [name for name in self.measured if name != WHOLE]

    @property
    def finest_step(self) -> Step:
        """Longer readings were spread over their hours by the model, and must not be shown as if measured so."""
        return "hour" if self.resolution <= HOUR else "day" if self.resolution < 2 * DAY else "month"

    @property
    def cloudless(self) -> bool:
        """Whether so much of the expectation is for a clear sky that a healthy system falls well short of it."""
        clear = np.array([basis == Basis.CLEAR_SKY for basis in self.bases], dtype=bool)
        expected = np.where(np.isfinite(self.measured[WHOLE]), self.expected[WHOLE], 0)
        return bool(np.nansum(expected[clear]) > CLOUDLESS_SHARE * np.nansum(expected))

    def resolves(self, step: Step) -> bool:
        return STEPS.index(step) >= STEPS.index(self.finest_step)

    def between(self, first: date | None = None, end: date | None = None) -> Self:
        """The days from `first` and before `end`; there may be none."""
        low = min(max((first - self.first_day).days, 0), self.days) if first else 0
        days = slice(low, max((end - self.first_day).days, low) if end else self.days)
        return replace(
            self,
            first_day=self.first_day + timedelta(low),
            first_hour=self.first_hour + low * DAY,
            estimated=mostly_estimated(self.from_grid_meter[days]),
            estimated_days=self.from_grid_meter[days],
            bases=self.bases[days],
            daylight=self.daylight[days],
            reference_energy=self.reference_energy[days],
            measured={name: hours[days] for name, hours in self.measured.items()},
            expected={name: hours[days] for name, hours in self.expected.items()},
            losses={kind: hours[days] for kind, hours in self.losses.items()},
        )

    def last_year(self) -> Self:
        return self.between(self.end_day - relativedelta(years=1))

    def years(self) -> list[Self]:
        """One part for each calendar year."""
        years = range(self.first_day.year, (self.end_day - timedelta(1)).year + 1)
        return [self.between(date(year, 1, 1), date(year + 1, 1, 1)) for year in years]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The reverse of `years`."""

        def join(pick: Callable[[Self], dict[str, Any]]) -> dict[str, Floats]:
            return {name: np.concatenate([pick(part)[name] for part in parts]) for name in pick(parts[0])}

        kinds = dict.fromkeys(kind for part in parts for kind in part.losses)
        estimated_days = np.concatenate([part.from_grid_meter for part in parts])
        return replace(
            parts[0],
            estimated=mostly_estimated(estimated_days),
            estimated_days=estimated_days,
            bases=tuple(basis for part in parts for basis in part.bases),
            daylight=np.concatenate([part.daylight for part in parts]),
            reference_energy=np.concatenate([part.reference_energy for part in parts]),
            measured=join(lambda part: part.measured),
            expected=join(lambda part: part.expected),
            losses=join(lambda part: {kind: part.losses.get(kind, np.zeros(part.daylight.shape)) for kind in kinds}),
        )

    def month_starts(self) -> Ints:
        """The index of each month's first day here."""
        return np.unique(self.dates.astype("datetime64[M]"), return_index=True)[1]

    def totals(self, step: Step, component: str = WHOLE) -> Totals:
        measured, expected = self.measured[component].ravel(), self.expected[component].ravel()
        hours = len(measured)
        edges = self.month_starts() * 24 if step == "month" else np.arange(0, hours, 1 if step == "hour" else 24)

        def add(values: np.ndarray) -> Floats:
            return np.add.reduceat(values.astype(float), edges) if hours else np.empty(0)

        known, light = np.isfinite(measured), self.daylight.ravel()
        # Zeros at night say nothing about a day whose daylight has no readings.
        read = np.where(add(light) > 0, add(known & light), add(known)) > 0
        return Totals(
            start=self.first_hour + edges * HOUR,
            end=self.first_hour + np.append(edges, hours)[1:] * HOUR,
            dates=self.dates[edges // 24].tolist(),
            measured=np.where(read, add(np.where(known, measured, 0)), np.nan),
            expected=np.where(read, add(np.where(known, expected, 0)), add(expected)),
        )

    def daily_losses(self) -> dict[str, Floats]:
        return {kind: daily(hours) for kind, hours in self.losses.items()}

    def snow_loss(self) -> Floats:
        return snow_loss(self.losses, self.daylight.shape)

    def figures(self) -> Figures:
        hours = self.measured[WHOLE]
        known = np.isfinite(hours)
        lit = known & np.isfinite(self.reference_energy)
        measured, expected = float(hours[known].sum()), float(self.expected[WHOLE][known].sum())
        losses = {kind: float(np.nansum(lost)) for kind, lost in self.losses.items()}
        read = bool(known.any())
        return Figures(
            measured_kwh=measured if read else None,
            expected_kwh=expected if read else None,
            yield_kwh_per_kwp=_share(measured, self.kwp) if read else None,
            performance_ratio=_share(hours[lit].sum(), self.reference_energy[lit].sum()),
            performance_index=_share(measured, expected),
            coverage=_share((known & self.daylight).sum(), self.daylight.sum()),
            losses={kind: lost for kind, lost in sorted(losses.items(), key=lambda pair: -pair[1]) if lost},
            unexplained_kwh=expected - sum(losses.values()) - measured if read else None,
        )


def snow_loss(losses: Mapping[str, Floats], shape: tuple[int, ...]) -> Floats:
    """The kWh in each hour that are lost to snow, out of losses by kind."""
    return sum((losses[kind] for kind in snow_kinds() if kind in losses), np.zeros(shape))


def performance_of(analysis: Analysis) -> Performance:
    outputs = {WHOLE: analysis.output, **analysis.inverters}
    unknown = np.full(analysis.daylight.shape, np.nan)
    return Performance(
        first_day=analysis.first_day,
        first_hour=int(analysis.first_hour),
        resolution=analysis.resolution,
        kwp=analysis.kwp,
        estimated=analysis.estimated,
        estimated_days=analysis.estimated_days,
        bases=analysis.bases,
        daylight=analysis.daylight,
        reference_energy=unknown if analysis.reference_energy is None else analysis.reference_energy,
        measured={name: output.measured for name, output in outputs.items()},
        expected={name: output.expected for name, output in outputs.items()},
        losses=analysis.losses,
    )


def _share(part: float, whole: float) -> float | None:
    return float(part / whole) if whole > 0 else None
