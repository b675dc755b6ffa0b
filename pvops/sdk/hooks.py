"""The hooks that a plugin may implement. Each returns a list of what the plugin adds."""

from collections.abc import Iterable

import pluggy

from pvops.sdk.detectors import Detector
from pvops.sdk.formats import Format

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
