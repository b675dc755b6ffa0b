"""A building's need for heat and for other power, by the hour."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pvops.sdk import Text, typical
from pvops.sdk.profiles import Need, Year
from pvops.solar.series import Floats

NEEDS = (Need.PRODUCTION, Need.CONSUMPTION, Need.SPOT, Need.TEMPERATURE)
LEAST_HEATING_SHARE = 0.25  # lights alone make a smaller part of the use follow the seasons


@dataclass(frozen=True, eq=False)
class Demand:
    """kWh. Only the shapes count where they are not measured."""

    heat: Floats
    electricity: Floats
    heat_kwh: float | None  # these two if they are measured
    electricity_kwh: float | None
    notes: list[Text]

    @classmethod
    def of(cls, year: Year) -> Self:
        used, by_cold = year.consumption, typical.heating(year.temp_air)
        assumed = Text("The need for heat is spread over the year by how far the air is below 17 °C.")
        if Need.CONSUMPTION not in year.own:
            return cls(by_cold, used, None, None, [assumed])
        heat = used * _heating_share(used, by_cold)
        if heat.sum() <= LEAST_HEATING_SHARE * used.sum():
            unseen = Text(
                "The measured use rises little in the cold, so the building seems not to be heated by electricity. "
                "Its need for heat is not measured, and is priced as if it were met by electric heaters."
            )
            return cls(by_cold, used, None, float(used.sum()), [unseen, assumed])
        split = Text(
            "The {share:.0f} % of the measured use that follows the cold is taken to be electric heaters. The rest, "
            "with hot water, counts as other power.",
            share=100 * heat.sum() / used.sum(),
        )
        return cls(heat, used - heat, float(heat.sum()), float((used - heat).sum()), [split])


def scaled(shape: Floats, kwh: float) -> Floats:
    return shape * kwh / shape.sum() if shape.any() else np.full_like(shape, kwh / shape.size)


def _heating_share(used: Floats, cold: Floats) -> Floats:
    """Of each day's use, by a line through the months' use against their cold. Months even out the noise of days."""
    days, chill = np.bincount(typical.MONTH), cold.sum(axis=1, keepdims=True)
    monthly_use, monthly_chill = (np.bincount(typical.MONTH, one.sum(axis=1)) / days for one in (used, cold))
    if np.ptp(monthly_chill) < 0.1 * monthly_chill.mean():
        return np.zeros_like(chill)
    slope, base = np.polyfit(monthly_chill, monthly_use, 1).clip(min=0)
    return np.asarray(slope * chill / np.maximum(base + slope * chill, 1e-12))
