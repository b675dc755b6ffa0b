"""The records of a system, as cost and failure models are given them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from pvops.sdk.findings import Degradation
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import Floats, Quantity
from pvops.solar.system import System


@dataclass(frozen=True, kw_only=True, eq=False)
class Hours:
    """The system's history, as arrays of days × 24 with NaN where nothing is known."""

    times: HourlyIndex  # the days and their time zone
    production: Floats  # kWh
    expected: Floats  # kWh in good health. Without weather data, what is usual for the season and not the clear sky
    consumption: Floats | None = None  # kWh, measured or as production plus import less export
    exported: Floats | None = None  # kWh sent to the grid
    spot_price: Floats | None = None  # for a kWh, without VAT
    weather: Mapping[Quantity, Floats] = field(default_factory=dict)  # hourly, in each quantity's own unit
    losses: Mapping[str, Floats] = field(default_factory=dict)  # kWh by kind of finding


@dataclass(frozen=True, kw_only=True)
class Cost:
    """Something that has been paid for the system."""

    day: date
    amount: float  # in the records' currency
    kind: str  # repair, inverter, service or fee


@dataclass(frozen=True, kw_only=True)
class InverterLife:
    """One inverter's time under observation, in years of its own age."""

    name: str
    model: str
    entered: float  # its age when it came into the records
    age: float  # now, or when it left
    failed: bool  # it reached the end of its life; one removed for another reason did not
    in_service: bool  # it is still there


@dataclass(frozen=True, kw_only=True)
class Trouble:
    """The finding or fault that a model is asked about."""

    kind: str  # a kind of finding, or for a logged fault that has none its symptom or kind of failure
    component: str | None  # INVERTER, INVERTER/INPUT, or None for the whole system
    since: date  # the local day on which it began
    lost_share: float | None  # of the whole system's output
    safety: bool = False  # it is a danger
    over: bool = False  # the readings show that it has ended, so it loses nothing more
    warranty_until: date | None = None  # the end of the longest warranty that surely covers it
    next_visit: date | None = None  # the first planned visit for other work


@dataclass(frozen=True, kw_only=True, eq=False)
class Records:
    """What a model may know about a system. What is unknown, or not the reader's to see, is None or empty."""

    system: System  # inferred sizes and angles fill those that are not on record
    today: date
    currency: str  # of every amount here, such as NOK
    kwp: float | None = None  # the modules' rated power
    investment: float | None = None  # what the system cost
    kwh_worth: float | None = None  # the mean worth of a produced kWh, or else the flat tariff
    tariff: Mapping[str, float] = field(default_factory=dict)  # today's fees, taxes and support, by name
    hours: Hours | None = None  # None until it has been analysed
    degradation: Degradation | None = None  # as measured; None if the readings cannot tell
    costs: Sequence[Cost] = ()  # past repairs, service and fees
    inverters: Sequence[InverterLife] = ()  # this system's, past and present
    fleet_inverters: Sequence[InverterLife] = ()  # of all the systems that the reader may see
    trouble: Trouble | None = None  # set when the model is asked about a finding or fault
