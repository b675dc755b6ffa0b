"""The terms that are tables rather than single values: deadlines, and recurring maintenance."""

from typing import Annotated, Any

import holidays
import pydantic
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from pvops.maintenance.domain.catalogue import Priority

PRIORITIES = dict(Priority.choices)
STAGES = {"acknowledge": _("Acknowledge"), "on_site": _("On site"), "repair": _("Repair")}
MOST_HOURS = 2000
MOST_VISITS = 12

Hours = Annotated[float, pydantic.Field(gt=0, le=MOST_HOURS, strict=True)]
Line = Annotated[str, pydantic.StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


class Response(pydantic.BaseModel, extra="forbid"):
    """Hours from the report of a fault. Null promises nothing."""

    acknowledge: Hours | None = None
    on_site: Hours | None = None
    repair: Hours | None = None
    working_hours: bool = True


class ResponseTimes(pydantic.BaseModel, extra="forbid"):
    """The deadlines for each priority of fault."""

    safety: Response = Response()
    high: Response = Response()
    normal: Response = Response()
    low: Response = Response()


class Visit(pydantic.BaseModel, extra="forbid"):
    """Maintenance that comes back, counted from a month of the year."""

    title: Line
    every_months: int = pydantic.Field(12, ge=1, le=120)
    month: int = pydantic.Field(5, ge=1, le=12)
    checklist: list[Line] = pydantic.Field([], max_length=50)


class Visits(pydantic.RootModel[list[Visit]]):
    root: list[Visit] = pydantic.Field(max_length=MOST_VISITS)


def default_deadlines() -> dict[str, Any]:
    """After IEA PVPS Task 13, and in working hours so that a small firm can keep them."""
    return ResponseTimes(
        safety=Response(acknowledge=4, on_site=8, working_hours=False),
        high=Response(acknowledge=8, on_site=24, repair=80),
        normal=Response(acknowledge=16, on_site=40, repair=160),
        low=Response(acknowledge=40),
    ).model_dump()


def default_weekdays() -> list[int]:
    return [1, 2, 3, 4, 5]


def clean_deadlines(value: Any) -> dict[str, Any]:
    deadlines = _parsed(ResponseTimes, value)
    for priority, response in deadlines.items():
        hours = [response[stage] for stage in STAGES if response[stage] is not None]
        if hours != sorted(hours):
            message = gettext("%(priority)s: all hours count from the report, so a later step cannot have fewer.")
            raise ValidationError(message % {"priority": PRIORITIES[priority]})
    return deadlines


def clean_visits(value: Any) -> list[dict[str, Any]]:
    visits = _parsed(Visits, value)
    if len({visit["title"].casefold() for visit in visits}) < len(visits):
        raise ValidationError(gettext("Give each kind of recurring work its own title."))
    return visits


def clean_weekdays(value: Any) -> list[int]:
    if not (isinstance(value, list) and value and all(type(day) is int and 1 <= day <= 7 for day in value)):
        raise ValidationError(gettext("Choose at least one day, from 1 for Monday to 7 for Sunday."))
    return sorted(set(value))


def validate_region(region: str) -> None:
    country, dash, part = region.partition("-")
    known = holidays.list_supported_countries()
    if country not in known or (dash and part not in known[country]):
        raise ValidationError(gettext("No holidays are known for this. Use a code such as NO, SE or DE-BY."))


def _parsed(shape: type[pydantic.BaseModel], value: Any) -> Any:
    try:
        return shape.model_validate(value).model_dump()
    except pydantic.ValidationError as error:
        problems = [(".".join(map(str, one["loc"])), one["msg"]) for one in error.errors()]
        raise ValidationError([f"{place}: {message}" if place else message for place, message in problems]) from None
