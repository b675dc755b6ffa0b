"""The parameters of `inverter-life`, and what the records make of them."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field

from pvops.sdk import MONEY, InputError, InverterLife, Parameters, Records, Text, parameter, usual
from pvops_inverter_life.fitting import MEDIANS, PUBLISHED, SHAPES, Fit, Fleet
from pvops_inverter_life.weibull import Weibull

OLDEST = 100
Age = Annotated[float, Field(ge=0, le=OLDEST)]


def _list(label: Text, unit: Text | str, help: Text) -> Any:
    return parameter(None, label, unit, help=help, advanced=True, max_length=100_000)


class Inputs(Parameters):
    age_years: float = parameter(
        0.0, Text("Age of the inverter"), Text("years"), help=Text("The oldest, if there are several."), ge=0, le=OLDEST
    )
    horizon_years: float = parameter(5.0, Text("Years to look ahead"), Text("years"), ge=0, le=100)
    median_life_years: float = parameter(
        PUBLISHED.median,
        Text("Typical life"),
        Text("years"),
        help=Text("The age by which half of such inverters have failed."),
        ge=MEDIANS[0],
        le=MEDIANS[1],
    )
    weibull_shape: float = parameter(
        PUBLISHED.shape,
        Text("How much age matters"),
        help=Text("The Weibull shape. At 1, old and new fail equally often; higher means that they wear out."),
        ge=SHAPES[0],
        le=SHAPES[1],
    )
    lifetime_years: float = parameter(30.0, Text("Life of the whole system"), Text("years"), gt=0, le=100)
    inverter_cost: float | None = parameter(
        None,
        Text("Cost of one replacement"),
        MONEY,
        help=Text("For the lifetime cost. If empty, a usual price for its size."),
        advanced=True,
        ge=0,
        le=1e12,
    )
    downtime_days: float = parameter(
        21.0,
        Text("Time to replace one"),
        Text("days"),
        help=Text("For the lifetime cost."),
        advanced=True,
        ge=0,
        le=365,
    )
    other_ages_years: list[Age] | None = _list(
        Text("Ages of the system's other inverters"), Text("years"), Text("For the lifetime cost.")
    )
    fleet_ages: list[Age] | None = _list(
        Text("Ages in a fleet of your own"),
        Text("years"),
        Text("To learn the life from a list: each inverter's age now, or when it failed."),
    )
    fleet_failed: list[Annotated[int, Field(ge=0, le=1)]] | None = _list(
        Text("Which of them failed"), "", Text("1 for each that failed for good, and 0 for the others.")
    )
    fleet_entered: list[Age] | None = _list(
        Text("Their ages when the records began"), Text("years"), Text("If empty, all were followed from new.")
    )
    krone_worth: float = usual.krone_worth()

    @property
    def life(self) -> Weibull:
        return Weibull(self.median_life_years, self.weibull_shape)

    def typed_fleet(self) -> list[InverterLife]:
        ages, failed = self.fleet_ages or [], self.fleet_failed or []
        entered = self.fleet_entered or [0.0] * len(ages)
        for name, given in (("fleet_failed", failed), ("fleet_entered", entered)):
            if len(given) != len(ages):
                raise InputError("{name}: give a value for each of the {n} in fleet_ages.", name=name, n=len(ages))
        lives = [
            InverterLife(name=str(row), model="", entered=first, age=age, failed=bool(dead), in_service=not dead)
            for row, (first, age, dead) in enumerate(zip(entered, ages, failed, strict=True), 1)
        ]
        if wrong := next((one for one in lives if one.entered > one.age), None):
            raise InputError("fleet_entered: number {row} is above its age in fleet_ages.", row=wrong.name)
        return lives


def working(lives: Sequence[InverterLife]) -> list[InverterLife]:
    """Oldest first."""
    return sorted((one for one in lives if one.in_service and not one.failed), key=lambda one: -one.age)


def own_fit(fleet: Fleet, records: Records) -> Fit | None:
    """The fit that speaks for the system's oldest inverter."""
    own = working(records.inverters)
    return fleet.of(own[0].model if own else "")


def as_shown(fit: Fit | None) -> Weibull:
    return Weibull(round(fit.life.median, 2), round(fit.life.shape, 2)) if fit else PUBLISHED


def fill(records: Records) -> dict[str, Any]:
    values: dict[str, Any] = {"krone_worth": usual.KRONE_WORTH.get(records.currency)}
    if ages := [round(min(max(one.age, 0), OLDEST), 2) for one in working(records.inverters)]:
        values |= {"age_years": ages[0], "other_ages_years": ages[1:] or None}
    if fit := own_fit(Fleet.fitted(records.fleet_inverters), records):
        values |= {"median_life_years": as_shown(fit).median, "weibull_shape": as_shown(fit).shape}
    if paid := [cost for cost in records.costs if cost.kind == "inverter" and cost.amount > 0]:
        values["inverter_cost"] = max(paid, key=lambda cost: cost.day).amount
    return values
