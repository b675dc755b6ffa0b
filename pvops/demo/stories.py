"""What each of the demo's systems is like, and what goes wrong with it. The pattern repeats every thirty systems."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from pvops import simulation as sim
from pvops.demo.plan import Plan
from pvops.solar.system import Battery, Mounting, Tracking

PATTERN = 30
PER_TOWN = 10
SETTLING_DAYS = 45  # of healthy readings before the first fault
# No Nordic roof gives enough light to be called healthy in every week of the winter.
SOUTH = {"latitude": 38.35, "longitude": -0.48, "timezone": "Europe/Madrid"}
SOUTHERN_TOWN = "Alicante"
EXPORT_LIMIT = 0.3  # kW for each kWp


@dataclass(frozen=True, kw_only=True)
class Story:
    number: int
    plant: sim.Plant
    events: tuple[sim.Event, ...] = ()
    design: tuple[sim.Event, ...] = ()  # how it is meant to work, from its first day
    sensor: bool = True  # without one, it is judged by its neighbours
    meter_only: bool = False  # only the grid company knows of it

    def run(self, plan: Plan) -> sim.Run:
        return sim.simulate(self.plant, plan.first_day, plan.days, (*self.design, *self.events))


def stories(plan: Plan) -> Iterator[Story]:
    earliest = plan.first_day + timedelta(days=SETTLING_DAYS)
    for number, plant in enumerate(sim.plants(plan.systems, plan.seed, per_cell=PER_TOWN)):
        system = replace(plant.system, commissioned=plan.first_day, warranted_loss_pct_per_year=0.55)
        household = 9000 + 1000 * (number % 13) if number % 3 == 0 else None
        story = _told(Story(number=number, plant=replace(plant, system=system, household_kwh=household)), plan)
        yield replace(story, events=tuple(event for event in story.events if event.start >= earliest))


def _told(story: Story, plan: Plan) -> Story:
    def day(before: int) -> date:
        """Counts back from the bright day, and skips the dark half of the year."""
        when = plan.bright_day - timedelta(days=before)
        return when if when.month >= 4 else when - timedelta(days=220)

    def spell(before: int, days: int) -> dict:
        return {"start": day(before), "end": day(before) + timedelta(days=days)}

    def told(*events: sim.Event, plant: sim.Plant = story.plant, meter_only: bool = False) -> Story:
        return replace(story, plant=plant, events=events, meter_only=meter_only)

    place, system = story.number % PATTERN, story.plant.system
    logged = replace(story.plant, dc_readings=True)
    match place:
        case 0:
            return told(sim.Outage(start=day(0), component="inv2"), plant=_rebuilt(story.plant, inverters=2))
        case 1:
            return told(sim.SubstringLoss(start=day(60), component="inv1/1"), plant=_rebuilt(logged, inverters=1))
        case 2:
            south = _recorded(replace(story.plant, snow=False), name=f"{SOUTHERN_TOWN} {story.number + 1}", **SOUTH)
            return told(sim.Soiling(**spell(75, 60), rate=0.003), plant=south)
        case 3:
            kw = round(EXPORT_LIMIT * sum(one.kwp or 0 for unit in system.inverters for one in unit.arrays), 1)
            limited = told(plant=_recorded(story.plant, export_limit_kw=kw))
            return replace(limited, design=(sim.ExportLimit(start=plan.first_day, kw=kw),))
        case 4:
            return told(sim.StringLoss(start=day(20), component="inv1/2"), plant=logged)
        case 5:
            return told(plant=_in_rows(story.plant, tilt=35, azimuth=180, bifaciality=0.8))
        case 6:
            battery = Battery(name="garage", serial="SIM-B0001", capacity_kwh=10, power_kw=5)
            stopped = told(sim.BatteryFailure(start=day(10)), plant=_recorded(story.plant, batteries=(battery,)))
            return replace(stopped, design=(sim.HomeBattery(start=plan.first_day, capacity_kwh=10, power_kw=5),))
        case 7:
            return told(sim.Overvoltage(start=day(75), rise=30), plant=replace(story.plant, voltage_readings=True))
        case 9:
            return told(sim.Outage(start=day(30)), meter_only=True)
        case 10:
            return told(plant=replace(story.plant, pct_per_year=-2.5))
        case 13:
            return told(sim.StepLoss(start=day(45), share=0.25, component="inv1"))
        case 14:
            return told(plant=_in_rows(story.plant, tilt=0, azimuth=180, tracking=Tracking.BACKTRACKING))
        case 15:
            return told(sim.ElectricCar(start=day(70)), sim.Holiday(**spell(35, 21)), meter_only=True)
        case 16:
            return told(sim.DataGap(**spell(50, 9)))
        case 20:
            return told(sim.Outage(**spell(55, 12), component="inv1"))
        case 23:
            return told(sim.Stuck(**spell(40, 6), component="inv1"))
    return replace(story, sensor=place % 10 != 8)


def _rebuilt(plant: sim.Plant, inverters: int) -> sim.Plant:
    return _recorded(plant, inverters=sim.roof(inverters=inverters).inverters)


def _in_rows(plant: sim.Plant, **layout: Any) -> sim.Plant:
    (unit,) = sim.roof().inverters
    unit = replace(unit, arrays=(replace(unit.arrays[0], name="rows", **layout),))
    return _recorded(replace(plant, shade=None), inverters=(unit,), mounting=Mounting.GROUND)


def _recorded(plant: sim.Plant, **fields: Any) -> sim.Plant:
    return replace(plant, system=replace(plant.system, **fields))
