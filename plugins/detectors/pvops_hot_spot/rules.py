"""How inspections are judged. The operator's settings, under `hot_spot`, replace any of these defaults.

They are informed by IEC TS 62446-3 and by common practice. Sources disagree on the bands.
"""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from pvops.sdk import InputError


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Bands(_Strict):
    """Kelvin at 1000 W/m² from which an anomaly is class 2 (thermal) and class 3 (a risk to safety)."""

    thermal_k: float = Field(gt=0)
    safety_k: float = Field(gt=0)
    exponent: float = Field(default=1, ge=0, le=3)  # ΔT × (1000 / irradiance) ** exponent

    @model_validator(mode="after")
    def _in_order(self) -> "Bands":
        if self.safety_k < self.thermal_k:
            raise ValueError("safety_k is below thermal_k")
        return self


class Rules(_Strict):
    least_irradiance: float = Field(default=600, gt=0)  # W/m² in the plane
    most_wind: float = Field(default=7.8, gt=0)  # m/s, which is 28 km/h
    cell: Bands = Bands(thermal_k=10, safety_k=40)
    substring: Bands = Bands(thermal_k=2, safety_k=40)
    module: Bands = Bands(thermal_k=2, safety_k=40)
    junction_box: Bands = Bands(thermal_k=3, safety_k=20)
    least_step_pct: float = Field(default=1, gt=0, lt=100)  # of the short-circuit current
    least_curve_irradiance: float = Field(default=400, gt=0)


def rules_from(settings: Mapping[str, object]) -> Rules:
    try:
        return Rules.model_validate(_merged(Rules().model_dump(), settings.get("hot_spot", {})))
    except ValidationError as error:
        first = error.errors()[0]
        name = ".".join(map(str, ("hot_spot", *first["loc"])))
        raise InputError("The setting {name} is wrong: {problem}.", name=name, problem=first["msg"]) from None


def _merged(default: Any, given: Any) -> Any:
    if isinstance(default, dict) and isinstance(given, Mapping):
        return default | {key: _merged(default.get(key), value) for key, value in given.items()}
    return given
