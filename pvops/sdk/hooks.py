"""The hooks that a plugin may implement. Each returns a list of what the plugin adds."""

from collections.abc import Iterable

import pluggy

from pvops.sdk.detectors import Detector
from pvops.sdk.formats import Format
from pvops.sdk.models import CostModel, FailureModel

hookspec = pluggy.HookspecMarker("pvops")
hookimpl = pluggy.HookimplMarker("pvops")


@hookspec
def pvops_detectors() -> Iterable[Detector]:
    """Detectors, which turn a system's readings into findings."""
    raise NotImplementedError


@hookspec
def pvops_formats() -> Iterable[Format]:
    """Declarations that tell the table reader what one source's files leave unsaid."""
    raise NotImplementedError


@hookspec
def pvops_cost_models() -> Iterable[CostModel]:
    """Models of what a system, a fault or a change to the building costs and earns."""
    raise NotImplementedError


@hookspec
def pvops_failure_models() -> Iterable[FailureModel]:
    """Models of when parts fail."""
    raise NotImplementedError
