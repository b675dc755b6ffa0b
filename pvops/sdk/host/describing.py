"""A model's declaration as JSON, for the command and the REST API."""

from typing import Any

from pydantic_core import to_jsonable_python

from pvops.sdk.host.parameters import declared
from pvops.sdk.host.rendering import Say, words
from pvops.sdk.host.running import Runner
from pvops.sdk.models import CostModel


def describe(runner: Runner, say: Say = str) -> dict[str, Any]:
    model = runner.model
    parameters = [
        {
            "name": name,
            "type": field.kind,
            "label": words(field.about.label, "money", say),
            "unit": words(field.about.unit, "money", say),
            "help": words(field.about.help or "", "money", say),
            "default": field.default,
            "required": field.required,
            "optional": field.optional,
            "advanced": field.about.advanced,
            "limits": field.limits,
            "choices": list(field.choices),
        }
        for name, field in declared(model.parameters).items()
    ]
    return {
        "name": model.name,
        "kind": "cost" if isinstance(model, CostModel) else "failure",
        "title": words(model.title, "", say),
        "question": words(model.question, "", say),
        "source": model.source,
        "plugin": runner.plugin.name,
        "version": runner.plugin.version,
        "judges_trouble": isinstance(model, CostModel) and model.judges_trouble,
        "parameters": to_jsonable_python(parameters, fallback=lambda array: array.tolist()),
        "example": to_jsonable_python(dict(model.example), fallback=lambda array: array.tolist()),
    }
