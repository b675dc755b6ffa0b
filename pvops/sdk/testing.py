"""For a plugin's own tests."""

from collections.abc import Mapping
from typing import Any

from pvops.sdk.host.checking import checked
from pvops.sdk.host.running import InstalledFailureModels, find_model, starting_from
from pvops.sdk.models import Context
from pvops.sdk.records import Records
from pvops.sdk.results import Result

__all__ = ["run_model"]


def run_model(
    name: str, values: Mapping[str, Any] | None = None, *, example: bool = False, records: Records | None = None
) -> Result:
    """Runs an installed model as pvops does, but in this process, so that an error keeps its traceback."""
    model = find_model(name).model
    parameters, _ = starting_from(model, values or {}, example=example, records=records)
    return checked(model.run(parameters, Context(records=records, failure_models=InstalledFailureModels())))
