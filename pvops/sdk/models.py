"""How a cost or failure model is declared. From this alone it gets a form, a page, a REST route and a command."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pydantic
from numpy.random import Generator

from pvops.sdk.records import Records
from pvops.sdk.results import Result
from pvops.solar.series import Floats
from pvops.text import Text


class Parameters(pydantic.BaseModel):
    """A model's inputs: numbers, booleans, dates, choices as `Literal`, or lists of numbers, each maybe optional."""

    model_config = pydantic.ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


@dataclass(frozen=True)
class About:
    label: Text
    unit: Text | str
    help: Text | None
    choices: Mapping[str, Text]  # labels for a Literal's values
    advanced: bool  # folded away in the form


def parameter(
    default: Any,
    label: Text,
    unit: Text | str = "",
    *,
    help: Text | None = None,
    choices: Mapping[str, Text] | None = None,
    advanced: bool = False,
    **limits: Any,
) -> Any:
    """Declares a field of `Parameters`. The limits are pydantic's: ge, gt, le, lt, min_length and max_length."""
    declared = pydantic.Field(default, title=str(label), description=str(help) if help else None, **limits)
    declared.metadata.append(About(label, unit, help, choices or {}, advanced))
    return declared


@dataclass(frozen=True)
class FailureMode:
    """One way in which a system fails, for models that simulate its life."""

    name: str
    label: Text
    # (generator, the ages that the parts have reached) -> the age at which each fails, in years
    draw_life: Callable[[Generator, Floats], Floats]
    cost: float  # of each failure
    lost_days: float = 0  # of the whole system's output
    age: float = 0  # of the part now
    count: int = 1  # such parts in the system


@dataclass(frozen=True, kw_only=True)
class Context:
    """What a run has beside its parameters."""

    records: Records | None = None  # None unless it was opened from a system
    failure_models: Sequence["FailureModel"] = ()  # all that are installed
    progress: Callable[[int, int], None] = lambda done, total: None


@dataclass(frozen=True, kw_only=True)
class Model:
    name: str  # public, in lower case with hyphens
    title: Text
    question: Text  # what it answers
    parameters: type[Parameters]
    run: Callable[[Any, Context], Result]  # raises InputError for inputs that make no sense together
    example: Mapping[str, Any] = field(default_factory=dict)  # where the published case differs from the defaults
    fill: Callable[[Records], Mapping[str, Any]] | None = None  # the parameters that records and measurements give
    source: str = ""  # the publication
    seconds: float = 20  # the longest that it may take


@dataclass(frozen=True, kw_only=True)
class CostModel(Model):
    judges_trouble: bool = False  # it is offered on findings and faults, and its `fix_by` orders the queue


@dataclass(frozen=True, kw_only=True)
class FailureModel(Model):
    # (its own parameters, filled from the records where there are any; the system's kWp) -> what can fail
    modes: Callable[[Any, float], Sequence[FailureMode]] | None = None
