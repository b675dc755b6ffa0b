"""For a model that builds on the failure models of other plugins, which `Context.failure_models` holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from pvops.sdk.host.checking import text
from pvops.sdk.host.isolation import Stopped, in_child
from pvops.sdk.host.running import starting_from
from pvops.sdk.models import FailureMode, FailureModel
from pvops.sdk.records import Records

__all__ = ["Stopped", "with_modes"]

T = TypeVar("T")


def with_modes(
    model: FailureModel,
    work: Callable[[Sequence[FailureMode]], T],
    *,
    kwp: float,
    values: Mapping[str, Any],
    records: Records | None,
    seconds: float,
) -> T:
    """What `work` makes of the model's modes, in a process of its own. `values` count before the records.

    Raises InputError for bad values, and Stopped, with a `reason`, if the model or the work fails or takes too long.
    """

    def apart(_: object) -> T:
        parameters, _origins = starting_from(model, values, records=records)
        modes = model.modes(parameters, kwp) if model.modes else ()
        return work([replace(mode, label=text(mode.label)) for mode in modes])

    return in_child(apart, seconds)
