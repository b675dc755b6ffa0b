from datetime import UTC, date, datetime

import numpy as np

from pvops.analysis.performance import WHOLE, Performance
from pvops.sdk import Basis


def made_up(**changes):
    """December and January with 4 kWh due each day: snow on days 10 to 12 and 40, and no readings on day 20."""
    daylight = np.zeros((62, 24), dtype=bool)
    daylight[:, 10:14] = True
    expected, snow = daylight * 1.0, np.zeros(daylight.shape)
    snow[[10, 11, 12, 40]] = expected[0]
    measured = expected - snow
    measured[20, 10:14] = np.nan
    values = {
        "first_day": date(2024, 12, 1),
        "first_hour": int(datetime(2024, 11, 30, 23, tzinfo=UTC).timestamp()),
        "resolution": 3600,
        "kwp": 2.0,
        "estimated": False,
        "bases": (Basis.SENSOR,) * 31 + (Basis.CLEAR_SKY,) * 31,
        "daylight": daylight,
        "reference_energy": expected * 1.25,
        "measured": {WHOLE: measured, "west": measured / 3, "east": measured},
        "expected": {WHOLE: expected, "west": expected / 3, "east": expected},
        "losses": {"snow": snow},
    }
    return Performance(**values | changes)
