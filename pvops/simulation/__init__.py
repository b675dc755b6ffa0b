"""Seeded, simulated Nordic systems whose faults are known. For the demo, and for testing detectors. No Django.

plant = Plant(system=roof(latitude=63.4, inverters=2), dc_readings=True, seed=1)
run = simulate(plant, date(2023, 1, 1), days=730, events=[Outage(start=date(2024, 6, 3), component="inv2")])
AnalysisInput(system=plant.system, series=run.readings, service_weather=run.service)  # to be held against run.truth
"""

from pvops.simulation.curtailment import ExportLimit, NegativePrices
from pvops.simulation.events import Event, Truth
from pvops.simulation.faults import (
    GradualLoss,
    Intermittent,
    Outage,
    Overvoltage,
    Soiling,
    StepLoss,
    StringLoss,
    SubstringLoss,
)
from pvops.simulation.glitches import ClockShift, DataGap, SensorDrift, Spikes, Stuck
from pvops.simulation.household import BatteryFailure, ElectricCar, Holiday, HomeBattery
from pvops.simulation.local_cloud import LocalCloud
from pvops.simulation.places import fleet, plants, roof
from pvops.simulation.plant import Plant, Shade
from pvops.simulation.run import Run, simulate

__all__ = [
    "BatteryFailure",
    "ClockShift",
    "DataGap",
    "ElectricCar",
    "Event",
    "ExportLimit",
    "GradualLoss",
    "Holiday",
    "HomeBattery",
    "Intermittent",
    "LocalCloud",
    "NegativePrices",
    "Outage",
    "Overvoltage",
    "Plant",
    "Run",
    "SensorDrift",
    "Shade",
    "Soiling",
    "Spikes",
    "StepLoss",
    "StringLoss",
    "Stuck",
    "SubstringLoss",
    "Truth",
    "fleet",
    "plants",
    "roof",
    "simulate",
]  # fmt: skip

from pvops.simulation import _aliases  # noqa: F401
