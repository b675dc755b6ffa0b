"""Reads [hot_spot]. Its released checks go beyond a range: zero is refused, and a pattern's bands must be in order."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from pvops.sdk import InputError
from pvops_hot_spot.thresholds import THRESHOLDS, HotSpotThresholds


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class _Bands(_Strict):
    thermal_k: float = Field(gt=0)
    safety_k: float = Field(gt=0)
    exponent: float = Field(ge=0, le=3)

    @model_validator(mode="after")
    def _in_order(self) -> "_Bands":
        if self.safety_k < self.thermal_k:
            raise ValueError("safety_k is below thermal_k")
        return self


class _Table(_Strict):
    least_irradiance: float = Field(gt=0)
    most_wind: float = Field(gt=0)
    cell: _Bands
    substring: _Bands
    module: _Bands
    junction_box: _Bands
    least_step_pct: float = Field(gt=0, lt=100)
    least_curve_irradiance: float = Field(gt=0)


def adjusted_thresholds(settings: Mapping[str, object]) -> HotSpotThresholds:
    defaults = {key: value for key, value in asdict(THRESHOLDS).items() if key in _Table.model_fields}
    try:
        table = _Table.model_validate(_merged(defaults, settings.get("hot_spot", {})))
    except ValidationError as error:
        first = error.errors()[0]
        name = ".".join(map(str, ("hot_spot", *first["loc"])))
        raise InputError("The setting {name} is wrong: {problem}.", name=name, problem=first["msg"]) from None
    return THRESHOLDS.adjusted({"hot_spot": table.model_dump()}, "hot_spot")


def _merged(default: Any, given: Any) -> Any:
    if isinstance(default, dict) and isinstance(given, Mapping):
        return default | {key: _merged(default.get(key), value) for key, value in given.items()}
    return given
