"""For a plugin's own tests."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pvops.analysis import AnalysisInput, analyse
from pvops.sdk import Detector, Finding, SystemData
from pvops.sdk.host.checking import checked
from pvops.sdk.host.plugins import Installed, Plugins, load_plugins
from pvops.sdk.host.running import InstalledFailureModels, find_model, starting_from
from pvops.sdk.models import Context
from pvops.sdk.records import Records
from pvops.sdk.results import Result

__all__ = ["run_detector", "run_model"]

_UNDER_TEST = "under test"


def run_detector(detector: Detector, given: AnalysisInput, *, alone: bool = False) -> list[Finding]:
    """Analyses a system as pvops does, and returns this detector's findings. It need not be installed.

    The installed detectors of earlier stages run first, unless `alone`. The detector's own exception is raised with its
    traceback, and a finding that pvops would refuse raises ValueError.
    """
    errors: list[Exception] = []

    def run(data: SystemData) -> list[Finding]:
        try:
            return list(detector.run(data))
        except Exception as error:
            errors.append(error)
            raise

    def earlier(plugin: Installed) -> Installed:
        own = () if alone else plugin.additions.get("pvops_detectors", ())
        kept = [one for one in own if one.stage < detector.stage and one.name != detector.name]
        return replace(plugin, additions={"pvops_detectors": kept})

    tested = Installed(_UNDER_TEST, additions={"pvops_detectors": [replace(detector, run=run)]})
    analysis = analyse(given, Plugins((*map(earlier, load_plugins().installed), tested)))
    if errors:
        raise errors[0]
    for failure in analysis.failures:
        if failure.plugin == _UNDER_TEST:
            raise ValueError(failure.message)
    return [finding for finding in analysis.findings if finding.plugin == _UNDER_TEST]


def run_model(
    name: str, values: Mapping[str, Any] | None = None, *, example: bool = False, records: Records | None = None
) -> Result:
    """Runs an installed model as pvops does, but in this process, so that an error keeps its traceback."""
    model = find_model(name).model
    parameters, _ = starting_from(model, values or {}, example=example, records=records)
    return checked(model.run(parameters, Context(records=records, failure_models=InstalledFailureModels())))
