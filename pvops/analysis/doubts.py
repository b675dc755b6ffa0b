"""When what the readings say of an array is not to be believed unchecked, and how the reader is told."""

from collections.abc import Iterable, Iterator

from pvops.analysis.calibration import InferredArray
from pvops.solar.geometry import is_poleward
from pvops.solar.system import Array, Mounting, System
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.text import Text

_LIMITS = CALIBRATION.nameplate
DOUBTS = {
    "poor_fit": Text(
        "The inferred angles are uncertain, since none fit the readings well. The modules may face several ways or "
        "be shaded, or the clock or the place may be wrong."
    ),
    "two_faces": Text(
        "The modules seem to face two ways, roughly east and west, so no single direction is right. Record each face "
        "as an array of its own."
    ),
    "steep": Text(
        "The inferred tilt is implausible for a roof. Unless the modules are on a wall, the cause may be shade or a "
        "fault."
    ),
    "poleward": Text(
        "The inferred direction is implausible, since it faces away from the midday sun. The cause may be shade, or "
        "a wrong clock or place."
    ),
    "smaller": Text(
        "The readings show a smaller size than the record. If the record is right, part of the array is not working."
    ),
}


def doubt_about(fitted: Array, misfit: float, system: System) -> str | None:
    """Why a fitted geometry is implausible, if it is."""
    assert fitted.tilt is not None and fitted.azimuth is not None
    if misfit > _LIMITS.poor_misfit:
        return "poor_fit"
    if not fitted.is_plain:
        return None
    if is_poleward(fitted.tilt, fitted.azimuth, system.latitude):
        return "poleward"
    return "steep" if fitted.tilt > _LIMITS.steep_tilt and system.mounting is not Mounting.FACADE else None


def warnings_about(offers: Iterable[InferredArray]) -> Iterator[Text]:
    for one in offers:
        if one.doubt:
            yield Text.join(Text("{array} on {inverter}:", array=one.array, inverter=one.inverter), DOUBTS[one.doubt])
