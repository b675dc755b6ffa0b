"""Runs a cost or failure model. The command and the jobs both come through here."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from enum import StrEnum
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from pvops.sdk.host.checking import checked
from pvops.sdk.host.isolation import Progress, Stopped, in_child
from pvops.sdk.host.overruling import overruled
from pvops.sdk.host.parameters import validate
from pvops.sdk.host.plugins import Installed, Plugins, load_one_by_one, load_plugins
from pvops.sdk.models import Context, CostModel, FailureModel, Model, Parameters
from pvops.sdk.records import Records
from pvops.sdk.results import Result
from pvops.text import InputError, Text

T = TypeVar("T")
FILL_SECONDS = 10


class Origin(StrEnum):
    MEASURED = "measured"
    RECORDS = "records"
    ASSUMED = "assumed"
    TYPED = "typed"


class ModelFailed(Exception):
    """The plugin's fault and not the user's: it raised, returned nonsense or took too long."""

    def __init__(self, plugin: str, model: str, reason: Text) -> None:
        self.plugin, self.model, self.reason = plugin, model, reason
        self.text = Text(
            "The model {model} of the plugin {plugin} failed. {reason}", model=model, plugin=plugin, reason=reason
        )
        super().__init__(str(self.text))


@dataclass(frozen=True)
class Outcome:
    inputs: Mapping[str, Any]  # every parameter, as JSON holds it
    origins: Mapping[str, Origin]
    result: Result


@dataclass(frozen=True)
class Runner:
    """An installed model. Its code runs only in a child process."""

    plugin: Installed
    model: Model
    plugins: Plugins | None = None  # None for those that are installed

    def fill(self, records: Records) -> dict[str, tuple[Any, Origin]]:
        """The parameters that a system gives, and where each comes from."""
        return self._apart(lambda _: _fill(self.model, records), FILL_SECONDS) if self.model.fill else {}

    def run(
        self,
        values: Mapping[str, Any],
        *,
        example: bool = False,
        records: Records | None = None,
        progress: Progress | None = None,
    ) -> Outcome:
        """`values` count before the records, those before the example, and that before the defaults.

        Raises InputError for bad values, and ModelFailed.
        """

        def work(report: Progress) -> Outcome:
            parameters, origins = starting_from(self.model, values, example=example, records=records)
            context = Context(records=records, failure_models=InstalledFailureModels(self.plugins), progress=report)
            result = checked(self.model.run(parameters, context))
            if isinstance(self.model, CostModel) and self.model.judges_trouble:
                result = overruled(result, records)
            return Outcome(parameters.model_dump(mode="json"), origins, result)

        return self._apart(work, self.model.seconds, progress)

    def check(self, values: Mapping[str, Any], *, example: bool = False, records: Records | None = None) -> None:
        """Raises what `run` would for bad values, without running the model."""
        self._apart(lambda _: starting_from(self.model, values, example=example, records=records)[1], FILL_SECONDS)

    def _apart(self, work: Callable[[Progress], T], seconds: float, progress: Progress | None = None) -> T:
        try:
            return in_child(work, seconds, progress)
        except Stopped as stopped:
            raise ModelFailed(self.plugin.name, self.model.name, stopped.reason) from None


class InstalledFailureModels(Sequence[FailureModel]):
    """Loads the other plugins only for a model that asks for them."""

    def __init__(self, plugins: Plugins | None = None) -> None:
        self.plugins = plugins

    @cached_property
    def models(self) -> list[FailureModel]:
        return [one.model for one in installed_models(self.plugins).values() if isinstance(one.model, FailureModel)]

    def __getitem__(self, index: Any) -> Any:
        return self.models[index]

    def __len__(self) -> int:
        return len(self.models)


def models_of(plugin: Installed) -> list[Model]:
    return [*plugin.additions.get("pvops_cost_models", ()), *plugin.additions.get("pvops_failure_models", ())]


def _claim(plugin: str, model: str) -> tuple[float, str]:
    """Sorts first the plugin whose name is most like the model's. It is searched first, and wins a clash."""
    return -SequenceMatcher(None, plugin.replace("_", "-"), model).ratio(), plugin


def installed_models(plugins: Plugins | None = None) -> dict[str, Runner]:
    plugins = plugins or load_plugins()
    runners = [Runner(plugin, model, plugins) for plugin in plugins.installed for model in models_of(plugin)]
    runners.sort(key=lambda one: _claim(one.plugin.name, one.model.name), reverse=True)
    return dict(sorted({one.model.name: one for one in runners}.items()))


def find_model(name: str, plugins: Plugins | None = None) -> Runner:
    if plugins is None:
        for plugin in load_one_by_one(lambda plugin: _claim(plugin, name)):
            if model := next((one for one in models_of(plugin) if one.name == name), None):
                return Runner(plugin, model)
    plugins = plugins or load_plugins()
    models = installed_models(plugins)
    if name in models:
        return models[name]
    missing = Text("There is no model “{name}”. There are: {names}.", name=name, names=", ".join(sorted(models)) or "–")
    broken = [
        Text("The plugin {plugin} could not be loaded: {error}", plugin=one.name, error=one.error)
        for one in plugins.installed
        if one.error
    ]
    raise InputError("{reasons}", reasons=Text.join(missing, *broken))


def starting_from(
    model: Model, values: Mapping[str, Any], *, example: bool = False, records: Records | None = None
) -> tuple[Parameters, dict[str, Origin]]:
    """A run's valid parameters, and where each comes from."""
    filled = _fill(model, records) if records else {}
    start = {**(model.example if example else {}), **{name: one[0] for name, one in filled.items()}}
    parameters = validate(model.parameters, {**start, **values})
    origins = dict.fromkeys(model.parameters.model_fields, Origin.ASSUMED)
    origins |= {name: one[1] for name, one in filled.items()} | dict.fromkeys(values, Origin.TYPED)
    return parameters, origins


def _fill(model: Model, records: Records) -> dict[str, tuple[Any, Origin]]:
    if model.fill is None:
        return {}
    values = _plain(model.fill(records))
    if unknown := set(values) - set(model.parameters.model_fields):
        raise ValueError(f"fill gives {', '.join(sorted(unknown))}, which is no parameter")
    # A value is measured if it would be another without the measurements.
    unmeasured = {}
    with suppress(Exception):
        unmeasured = _plain(model.fill(replace(records, hours=None, degradation=None)))
    return {
        name: (value, Origin.RECORDS if unmeasured.get(name) == value else Origin.MEASURED)
        for name, value in values.items()
    }


def _plain(values: Mapping[str, Any]) -> dict[str, Any]:
    plain = {name: one.tolist() if isinstance(one, np.ndarray | np.generic) else one for name, one in values.items()}
    return {name: one for name, one in plain.items() if one is not None and one == one}  # None and NaN are not known
