"""The thresholds of the grid voltage detector. An operator adjusts them under [grid_voltage]."""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical


@dataclass(frozen=True)
class GridVoltageThresholds(Thresholds):
    tolerance: float = empirical(
        0.1, "of nominal", "How far the voltage may stray: 207 to 253 V on a 230 V grid", adjustable=(0.03, 0.25)
    )
    min_hours: int = empirical(3, "h", "So many hours outside the limits are a finding", adjustable=(1, 1000))
    derating: float = empirical(0.087, "of nominal", "So far over it, inverters begin to hold back: 250 V")
    nominal_voltages: tuple[float, ...] = empirical(
        (120, 230, 277, 400, 480, 690, 800), "V", "The usual grids; some inverters report from phase to phase"
    )
    min_voltage: float = empirical(0.7, "of nominal", "An inverter that reads less is not measuring the grid")
    min_healthy_output: float = empirical(0.02, "kW/kWp", "Nor is one in less light, which is waking or asleep")
    held_back_index: float = empirical(0.88, "of healthy output", "An hour at the limit that gave less was held back")
    max_apart_days: int = empirical(21, "days", "High voltage needs sunshine, which can stay away for weeks")
    recovery_days: int = empirical(7, "days", "A finding ends after so many days within the limits")


THRESHOLDS = GridVoltageThresholds()
