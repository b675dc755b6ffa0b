"""The light on modules that stand in rows: bifacial ones and trackers, by pvlib's infinite sheds."""

import numpy as np

from pvops.solar.series import Bools, Floats
from pvops.solar.sun import Sun
from pvops.solar.system import Array, Tracking
from pvops.solar.weather import Irradiance

ROW_HEIGHT = 0.75  # of a row's middle over the ground, in row widths
REAR_SHADE = 0.02  # what the rack takes of the light on the back: pvlib's default


def surface(array: Array, sun: Sun, hours: Bools) -> tuple[Floats | float, Floats | float]:
    """The tilt and azimuth of the modules' front in the given hours."""
    from pvlib import tracking  # here, since pvlib takes seconds to import and most pages never need it

    assert array.tilt is not None and array.azimuth is not None
    if array.tracking is Tracking.FIXED:
        return array.tilt, array.azimuth
    turned = tracking.singleaxis(
        90 - sun.elevation[hours],
        sun.azimuth[hours],
        axis_tilt=array.tilt,
        axis_azimuth=array.azimuth,
        max_angle=array.max_rotation,
        backtrack=array.tracking is Tracking.BACKTRACKING,
        gcr=array.ground_coverage,
    )
    return turned["surface_tilt"], turned["surface_azimuth"]


def row_irradiance(
    array: Array, sun: Sun, irradiance: Irradiance, hours: Bools, albedo: float
) -> tuple[Floats, Floats]:
    """`poa_global` on the front, and the effective irradiance of both faces together, in W/m², in the given hours."""
    from pvlib import iam
    from pvlib.bifacial.infinite_sheds import get_irradiance_poa
    from pvlib.irradiance import aoi

    position = 90 - sun.elevation[hours], sun.azimuth[hours]
    rows = array.ground_coverage, ROW_HEIGHT, 1 / array.ground_coverage
    light = irradiance.ghi[hours], irradiance.dhi[hours], irradiance.dni[hours]

    def face(*angles: Floats | float) -> tuple[Floats, Floats]:
        poa = get_irradiance_poa(*angles, *position, *rows, *light, albedo, "haydavies", sun.dni_extra[hours])
        effective = poa["poa_direct"] * iam.martin_ruiz(aoi(*angles, *position)) + poa["poa_diffuse"]
        unknown = np.isnan(sum(light))
        return np.where(unknown, np.nan, poa["poa_global"]), np.where(unknown, np.nan, effective)

    tilt, azimuth = surface(array, sun, hours)
    poa_global, effective = face(tilt, azimuth)
    if array.bifaciality:
        effective += array.bifaciality * (1 - REAR_SHADE) * face(180 - tilt, (azimuth + 180) % 360)[1]
    return poa_global, effective
