"""What lost energy is worth."""

from collections.abc import Sequence
from datetime import datetime, time
from decimal import ROUND_HALF_UP, Decimal

import numpy as np

from pvops.assets.models import System
from pvops.solar.series import HOUR, Floats

CENT = Decimal("0.01")


def worth(system: System, first_hour: datetime | int, kwh: Floats | Sequence[float] | float | None) -> Decimal | None:
    """In the system's currency: kWh in each hour from `first_hour` (a time, or seconds since 1970), or one total.

    Hours that are NaN are left out. The answer is None if no hour is known, or if energy falls before the first tariff.
    """
    hours = np.asarray(kwh, dtype=float).ravel()
    known = np.isfinite(hours)
    tariffs = list(system.tariffs.all())
    if not tariffs or not known.any():
        return None
    start = first_hour.timestamp() if isinstance(first_hour, datetime) else first_hour
    begins = [datetime.combine(tariff.valid_from, time(), system.zone).timestamp() for tariff in tariffs]
    begun = np.searchsorted(begins, start + HOUR * np.flatnonzero(known), side="right")
    if hours[known][begun == 0].any():
        return None
    energy = np.bincount(begun, hours[known], len(tariffs) + 1)[1:]
    amounts = (Decimal(f"{some:.6f}") * tariff.price for some, tariff in zip(energy, tariffs, strict=True))
    return sum(amounts, Decimal()).quantize(CENT, ROUND_HALF_UP)
