"""How an air-source heat pump performs in each hour."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pvops.solar.series import Floats

# Table 4.16: down to each temperature, the share lost is intercept + slope × °C.
FROST = (
    (-8.8, 0, 0),
    (-11.7, -0.05766, -0.006552),
    (-15.2, -0.1749, -0.01657),
    (-17.8, -0.2328, -0.02038),
    (-19.3, -0.2379, -0.02067),
)
DEEP_FROST_LOSS = 0.16


@dataclass(frozen=True, eq=False)
class Running:
    """kWh in each hour."""

    needed: Floats
    delivered: Floats
    power: Floats  # that the pump takes

    @property
    def drawn(self) -> Floats:
        """With the electric heaters that cover the rest."""
        return self.power + self.needed - self.delivered

    @property
    def seasonal_cop(self) -> float:
        return float(self.delivered.sum() / self.power.sum())

    @property
    def coverage_pct(self) -> float:
        return float(100 * self.delivered.sum() / self.needed.sum())


def max_input_kw(investment: float) -> float:
    return 0.8927 + 5.459e-5 * investment


def refrigerant_kg(investment: float) -> float:
    return max(0, -0.303 + 6.285e-5 * investment)


def frost_loss(celsius: ArrayLike) -> Floats:
    air = np.asarray(celsius, dtype=float)
    lines = [intercept + slope * air for _, intercept, slope in FROST]
    return np.asarray(np.select([air >= coldest for coldest, _, _ in FROST], lines, DEEP_FROST_LOSS).clip(min=0))


def cop(celsius: Floats, supply_c: float) -> Floats:
    """Ruhnau et al. 2019, less frost. The parabola turns at a lift of 90 K."""
    lift = (supply_c - celsius).clip(0, 90)
    return (6.08 - 0.09 * lift + 0.0005 * lift**2) * (1 - frost_loss(celsius))


def operate(needed: Floats, cops: Floats, input_kw: float, seasonal_cop: float | None = None) -> Running:
    """With a seasonal COP, each hour's gain over an electric heater is scaled until the year comes to it."""

    def scaled(gain: float) -> Running:
        hourly = 1 + gain * (cops - 1)
        delivered = np.minimum(needed, input_kw * hourly)
        return Running(needed, delivered, delivered / hourly)

    if seasonal_cop is None:
        return scaled(1)
    low, high = 0.0, (seasonal_cop - 1) / float(cops.min() - 1)
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if scaled(middle).seasonal_cop < seasonal_cop else (low, middle)
    return scaled(high)
