"""Runs each installed failure model in a process of its own, so that a broken one is named and the rest still count."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any
from zlib import crc32

import numpy as np

from pvops.sdk import Context, FailureModel, InputError, Records, Text
from pvops.sdk.failures import Stopped, with_modes
from pvops_lifetime_cost.inputs import Inputs
from pvops_lifetime_cost.simulation import Futures, simulate

SECONDS = 15  # for each failure model


def gather(inputs: Inputs, context: Context) -> tuple[Futures, dict[str, Text | None]]:
    """All the models' failures together, and for each model by name why it failed, or None."""
    models = {model.name: model for model in context.failure_models if model.modes}
    left_out = {_known("leave_out", name, models) for name in inputs.leave_out.replace(",", " ").split()}
    settings = _settings(inputs.failure_settings, models)
    repairs, lost_days = np.zeros((2, inputs.runs, inputs.years))
    causes = []
    reasons: dict[str, Text | None] = {}
    for done, name in enumerate(chosen := sorted(models.keys() - left_out)):
        context.progress(done, len(chosen))
        try:
            one = _simulate(models[name], settings.get(name, {}), inputs, context.records)
        except Stopped as stopped:
            reasons[name] = stopped.reason
        except InputError as error:
            if name in settings:
                raise InputError("failure_settings: {model}: {problem}", model=name, problem=error.text) from None
            reasons[name] = error.text
        else:
            repairs += one.repairs
            lost_days += one.lost_days
            causes += one.causes
            reasons[name] = None
    return Futures(repairs, lost_days, causes), reasons


def _simulate(model: FailureModel, settings: Mapping[str, Any], inputs: Inputs, records: Records | None) -> Futures:
    shared = {"krone_worth": inputs.krone_worth} if "krone_worth" in model.parameters.model_fields else {}
    seed = (inputs.seed, crc32(model.name.encode()))
    draw = partial(simulate, runs=inputs.runs, years=inputs.years, seed=seed, warranty=inputs.warranty_years)
    return with_modes(model, draw, kwp=inputs.kwp, values={**shared, **settings}, records=records, seconds=SECONDS)


def _known(field: str, name: str, models: Mapping[str, FailureModel]) -> str:
    if name not in models:
        raise InputError(
            "{field}: “{name}” is no failure model that can be simulated. There are: {names}.",
            field=field,
            name=name,
            names=", ".join(sorted(models)) or "–",
        )
    return name


def _settings(typed: str, models: Mapping[str, FailureModel]) -> dict[str, dict[str, Any]]:
    settings: dict[str, dict[str, Any]] = {}
    for setting in filter(None, map(str.strip, typed.split(";"))):
        key, equals, value = (part.strip() for part in setting.partition("="))
        model, dot, name = key.rpartition(".")
        if not (equals and dot):
            raise InputError("failure_settings: write MODEL.PARAMETER=VALUE, not “{given}”.", given=setting)
        values = settings.setdefault(_known("failure_settings", model, models), {})
        try:
            values[name] = json.loads(value)
        except (ValueError, RecursionError):
            values[name] = value
    return settings
