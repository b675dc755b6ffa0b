"""The hooks that a plugin may implement. Each returns a list of what the plugin adds."""

from collections.abc import Iterable

import pluggy

from pvops.sdk.detectors import Detector
from pvops.sdk.formats import Format
from pvops.sdk.kinds import FindingKind
from pvops.sdk.models import CostModel, FailureModel
from pvops.sdk.sources import PriceSource, ReadingSource, WeatherSource

hookspec = pluggy.HookspecMarker("pvops")
hookimpl = pluggy.HookimplMarker("pvops")


@hookspec
def pvops_detectors() -> Iterable[Detector]:
    """Detectors, which turn a system's readings into findings."""
    raise NotImplementedError


@hookspec
def pvops_finding_kinds() -> Iterable[FindingKind]:
    """The kinds of finding that the plugin's detectors give, and what each means."""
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


@hookspec
def pvops_weather_sources() -> Iterable[WeatherSource]:
    """Services that give a place's weather, typical year or horizon."""
    raise NotImplementedError


@hookspec
def pvops_price_sources() -> Iterable[PriceSource]:
    """Services that give spot prices."""
    raise NotImplementedError


@hookspec
def pvops_reading_sources() -> Iterable[ReadingSource]:
    """Portals and devices that a feed can poll for readings."""
    raise NotImplementedError
