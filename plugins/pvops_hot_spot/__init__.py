"""Finds signs of hot spots: suspected from output, likely from voltage or an I-V curve, confirmed by thermography."""

from pvops.sdk import Detector, Stage, hookimpl
from pvops_hot_spot import readings


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [
        Detector("hot_spot_voltage", readings.from_voltage, Stage.PARTS + 2),
        Detector("hot_spot_output", readings.from_output, Stage.PARTS + 4),
    ]
