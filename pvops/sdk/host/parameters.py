"""Reads a model's declared parameters, and checks values against them."""

import types
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import pydantic
from pydantic.fields import FieldInfo

from pvops.sdk.models import About, Parameters
from pvops.text import InputError, Text

KINDS = {float: "number", int: "integer", bool: "boolean", date: "date", str: "text"}
LIMITS = ("ge", "gt", "le", "lt", "min_length", "max_length")


class ParameterError(InputError):
    """What is wrong with each parameter, by name."""

    def __init__(self, problems: Mapping[str, Text]) -> None:
        self.problems = dict(problems)
        text = Text.join(*(Text("{name}: {problem}", name=name, problem=one) for name, one in problems.items()))
        super().__init__(text.template, **text.values)


@dataclass(frozen=True, kw_only=True)
class Declared:
    name: str
    kind: str  # one of KINDS, choice, or list
    about: About
    default: Any
    required: bool
    optional: bool  # None is a value
    limits: Mapping[str, Any]
    choices: Mapping[Any, Text | str]

    @property
    def range(self) -> Text | None:
        ends = [
            Text(wording.template, limit=limit if isinstance(limit, date) else _readable(limit))
            for key, wording in _ENDS.items()
            if (limit := self.limits.get(key)) is not None
        ]
        return Text("{low} and {high}", low=ends[0], high=ends[1]) if len(ends) > 1 else next(iter(ends), None)

    @property
    def wanted(self) -> Text:
        """A sentence that says which values it takes."""
        if self.kind == "choice":
            return Text("Choose one of {choices}.", choices=", ".join(map(str, self.choices)))
        what = _WHAT[self.kind]
        if self.kind == "list":
            length = self.limits.get("min_length"), self.limits.get("max_length")
            if length[0] and length[0] == length[1]:
                what = Text("a list of {count} numbers", count=length[0])
            elif length[1]:
                what = Text("a list of {least} to {most} numbers", least=length[0] or 0, most=length[1])
            elif length[0]:
                what = Text("a list of {least} or more numbers", least=length[0])
        if self.range:
            return Text("Enter {what}, {range}.", what=what, range=self.range)
        return Text("Enter {what}.", what=what)


_ENDS = {
    "ge": Text("at least {limit}"),
    "gt": Text("above {limit}"),
    "le": Text("at most {limit}"),
    "lt": Text("below {limit}"),
}
_WHAT = {
    "number": Text("a number"),
    "integer": Text("a whole number"),
    "boolean": Text("true or false"),
    "date": Text("a date"),
    "text": Text("some text"),
    "list": Text("a list of numbers"),
}


def _readable(limit: float) -> Text | float:
    limit = int(limit) if limit == int(limit) else limit
    return Text("{limit:,}", limit=limit) if abs(limit) >= 10_000 else limit  # a year has no separator


def declared(parameters: type[Parameters]) -> dict[str, Declared]:
    """Raises TypeError for a parameter that no form can show."""
    return {name: _declared(name, field) for name, field in parameters.model_fields.items()}


def _declared(name: str, field: FieldInfo) -> Declared:
    marks = list(field.metadata)
    annotation, optional = _bare(field.annotation, marks)
    plain = About(Text("{name}", name=field.title or name.replace("_", " ").capitalize()), "", None, {}, False)
    about = next((mark for mark in marks if isinstance(mark, About)), plain)
    choices: dict[Any, Text | str] = {}
    if get_origin(annotation) is Literal:
        kind, choices = "choice", {one: about.choices.get(one, str(one)) for one in get_args(annotation)}
    elif get_origin(annotation) in (list, tuple, Sequence):
        kind = "list"
        _bare(get_args(annotation)[0], marks)
    elif annotation in KINDS:
        kind = KINDS[annotation]
    else:
        raise TypeError(f"the parameter {name} is of a type that no form can show")
    return Declared(
        name=name,
        kind=kind,
        about=about,
        default=None if field.is_required() else field.get_default(call_default_factory=True),
        required=field.is_required(),
        optional=optional,
        limits={key: limit for mark in marks for key in LIMITS if (limit := getattr(mark, key, None)) is not None},
        choices=choices,
    )


def _bare(annotation: Any, marks: list[Any]) -> tuple[Any, bool]:
    """The type without `| None` and `Annotated`, whose marks are added to `marks`, and whether it is optional."""
    if get_origin(annotation) is Annotated:
        inner, *found = get_args(annotation)
        marks += [one for mark in found for one in getattr(mark, "metadata", [mark])]
        return _bare(inner, marks)
    if get_origin(annotation) in (Union, types.UnionType):
        others = [one for one in get_args(annotation) if one is not type(None)]
        return _bare(float if float in others else others[0], marks)[0], type(None) in get_args(annotation)
    return annotation, False


def validate(parameters: type[Parameters], values: Mapping[str, Any]) -> Parameters:
    """Raises ParameterError, which names each bad field and its range, or the declaration's own InputError."""
    fields = declared(parameters)
    problems = {
        name: fields[name].wanted
        for name, value in values.items()
        if name in fields and isinstance(value, bool) and fields[name].kind != "boolean"  # pydantic takes it for 1
    }
    try:
        valid = parameters.model_validate(values)
    except pydantic.ValidationError as invalid:
        for error in invalid.errors():
            own = error.get("ctx", {}).get("error")
            said = own.text if isinstance(own, InputError) else Text("{text}", text=str(own or error["msg"]))
            if not error["loc"]:
                raise InputError(said.template, **said.values) from None
            name = str(error["loc"][0])
            if name not in fields:
                problems[name] = Text("There is no such parameter. There are: {names}.", names=", ".join(fields))
            else:
                problems[name] = said if isinstance(own, Exception) else fields[name].wanted
    if problems:
        raise ParameterError(problems)
    return valid
