"""Finds dead and badly weakened systems from export and import alone."""

from pvops.sdk import Detector, Stage, hookimpl
from pvops_grid_meter import outage, weakness


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [
        Detector("grid_meter_outage", outage.detect, Stage.OUTAGE, screen=outage.detect),
        Detector("grid_meter_weakness", weakness.detect, Stage.OUTPUT, screen=weakness.detect),
    ]
