"""What a model may know about a system. Whatever is not known, or not the reader's to see, is None or empty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from pvops.sdk.findings import Degradation
from pvops.solar.grid import Grid
from pvops.solar.series import Floats, Quantity
from pvops.solar.system import System


@dataclass(frozen=True, kw_only=True, eq=False)
class Hours:
    """The system's history, as arrays of days × 24 with NaN where nothing is known."""

    grid: Grid
    production: Floats  # kWh, as are the next three
    expected: Floats  # in good health. Without weather data, what is usual for the season and not the clear sky
    consumption: Floats | None = None  # measured, or production plus import less export
    exported: Floats | None = None
    spot_price: Floats | None = None  # for a kWh, without VAT
    weather: Mapping[Quantity, Floats] = field(default_factory=dict)
    losses: Mapping[str, Floats] = field(default_factory=dict)  # kWh by kind of finding


@dataclass(frozen=True, kw_only=True)
class Cost:
    day: date
    amount: float
    kind: str  # repair, inverter, service or fee


@dataclass(frozen=True, kw_only=True)
class InverterLife:
    """One inverter's time under observation, in years of its own age."""

    name: str
    model: str
    entered: float  # its age when it came into the records
    age: float  # now, or when it left
    failed: bool  # it reached the end of its life; one removed for another reason did not
    in_service: bool


@dataclass(frozen=True, kw_only=True)
class Trouble:
    """The finding or fault that a model is asked about."""

    kind: str
    component: str | None
    since: date
    lost_share: float | None  # of the whole system's output
    safety: bool = False
    warranty_until: date | None = None
    next_visit: date | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Records:
    system: System  # inferred sizes and angles fill those that are not on record
    today: date
    currency: str
    kwp: float | None = None
    investment: float | None = None
    kwh_worth: float | None = None  # the mean worth of a produced kWh, or else the flat tariff
    tariff: Mapping[str, float] = field(default_factory=dict)  # today's fees, taxes and support, by name
    hours: Hours | None = None
    degradation: Degradation | None = None
    costs: Sequence[Cost] = ()
    inverters: Sequence[InverterLife] = ()
    fleet_inverters: Sequence[InverterLife] = ()  # of all the systems that the reader may see
    trouble: Trouble | None = None
