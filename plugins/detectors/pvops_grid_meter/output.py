"""What a system behind a grid meter should have given, and whether it was free to."""

import numpy as np

from pvops.sdk import Subsystem, SystemData
from pvops.solar.grid_meter import GridMeter
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Floats
from pvops.solar.stats import quantile
from pvops_grid_meter.thresholds import THRESHOLDS


def healthy_output(subsystem: Subsystem, meter: GridMeter) -> Floats:
    """A deep loss drags the calibration down, and a battery hides part of every hour, so the weather sets a floor."""
    derate, exporting = THRESHOLDS.outage.model_derate, meter.exported > 0
    reached = ratio(subsystem.measured, subsystem.modelled)[exporting]
    level = min(quantile(reached, weights=subsystem.measured[exporting]), derate)
    hidden = meter.balance.battery[:, None] & subsystem.rated & exporting.any()
    return np.fmax(subsystem.healthy, np.where(hidden, derate, level) * subsystem.modelled)


def may_not_export(data: SystemData, meter: GridMeter) -> bool:
    """By its record, or because it meets its own load far more often than it exports."""
    exporting = daily(meter.exported) > 0
    supplied = meter.without_import(data.subsystems[0].conditions.hourly).any(axis=1)
    return data.system.export_limit_kw == 0 or bool(exporting.sum() < THRESHOLDS.min_exporting * supplied.sum())
