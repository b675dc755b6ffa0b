"""Scores the detectors on seeded, simulated roofs at 58–70° N: `python -m benchmarks.detection`."""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from pvops import simulation as sim
from pvops.analysis import Analysis, AnalysisInput, analyse
from pvops.sdk import DATA_KINDS, Finding

FIRST_DAY, YEARS = date(2021, 1, 1), 3
WEATHERS = ("sensor", "service", "none")
Faults = Callable[[date], Sequence[sim.Event]]


def _for(start: date, days: int) -> dict[str, date]:
    return {"start": start, "end": start + timedelta(days)}


# Each takes the day on which trouble starts.
FAULTS: dict[str, Faults] = {
    "outage": lambda day: [sim.Outage(**_for(day, 6), component="inv1")],
    "step of 20 %": lambda day: [sim.StepLoss(**_for(day, 50), component="inv1", share=0.2)],
    "half for a summer": lambda day: [sim.StepLoss(**_for(day, 90), share=0.5)],
    "70 % for ten days": lambda day: [sim.StepLoss(**_for(day, 10), share=0.7)],
    "70 % for three days": lambda day: [sim.StepLoss(**_for(day, 3), share=0.7)],
    "gradual loss to 30 %": lambda day: [sim.GradualLoss(start=day, component="inv1", share=0.3, ramp_days=90)],
    "intermittent outage": lambda day: [sim.Intermittent(**_for(day, 50), component="inv1", until_hour=13)],
    "dead string": lambda day: [sim.StringLoss(**_for(day, 30), component="inv1/1")],
    "weak string": lambda day: [sim.StringLoss(**_for(day, 50), component="inv1/2", share=0.3)],
    "bypassed substring": lambda day: [sim.SubstringLoss(**_for(day, 50), component="inv1/1")],
    "grid voltage": lambda day: [sim.Overvoltage(**_for(day, 40))],
    "outage within a step": lambda day: [
        sim.StepLoss(**_for(day, 70), component="inv1", share=0.25),
        sim.Outage(**_for(day + timedelta(25), 6), component="inv1"),
    ],
    "wrong clock": lambda day: [sim.ClockShift(**_for(day, 40))],
    "stuck meter": lambda day: [sim.Stuck(**_for(day, 4))],
}
BEHIND_A_METER: dict[str, Faults] = {
    "grid meter: car and holiday": lambda day: [sim.ElectricCar(start=day, hour=10), sim.Holiday(**_for(day, 21))],
    "grid meter: outage": lambda day: [sim.Outage(**_for(day, 10))],
    "grid meter: 60 % loss": lambda day: [sim.StepLoss(**_for(day, 70), share=0.6)],
}


def rows() -> dict[str, tuple[Faults | None, dict]]:
    """Each kind of trouble, and what the plants must log to show it."""
    return {
        "healthy": (None, {"dc_readings": True}),
        **{
            name: (faults, {"dc_readings": "string" in name, "voltage_readings": "grid" in name})
            for name, faults in FAULTS.items()
        },
        **{name: (faults, {"household_kwh": 20_000}) for name, faults in BEHIND_A_METER.items()},
    }


@dataclass
class Score:
    years: float = 0
    alarms: Counter[str] = field(default_factory=Counter)  # firm, suspected and data findings that match no truth
    found: list[bool] = field(default_factory=list)
    loss_errors: list[float] = field(default_factory=list)
    covered: list[bool] = field(default_factory=list)  # whether the degradation interval held the true rate
    wrong: list[tuple[str, Finding]] = field(default_factory=list)


def analysed(run: sim.Run, weather: str) -> Analysis:
    series = [*(run.meter or run.readings), *(run.sensor if weather == "sensor" else ())]
    return analyse(
        AnalysisInput(system=run.system, series=series, service_weather=run.service if weather == "service" else ())
    )


def matches(finding: Finding, truth: sim.Truth, slack_days: int = 7) -> bool:
    slack = timedelta(slack_days)
    placed = finding.component in (truth.component, None) or truth.component is None
    begun = truth.end is None or finding.start < truth.end + slack
    return (
        finding.kind == truth.kind and placed and begun and (finding.end is None or finding.end > truth.start - slack)
    )


def runs(count: int, seed: int, faults: Faults | None = None, **changes: object) -> Iterator[sim.Run]:
    for plant in sim.plants(count, seed, per_cell=1):
        start = date(2022, 5, 10) + timedelta(int(np.random.default_rng([seed, plant.seed]).integers(45)))
        yield sim.simulate(replace(plant, **changes), FIRST_DAY, 365 * YEARS, faults(start) if faults else ())


def score(simulated: Sequence[sim.Run], weather: str) -> Score:
    result = Score()
    for run in simulated:
        analysis = analysed(run, weather)
        assert not analysis.failures, analysis.failures
        result.years += run.times.days / 365.25
        for finding in analysis.findings:
            if not any(matches(finding, truth) for truth in (*run.truth, *run.snow)):
                kind = (
                    "data"
                    if finding.kind in DATA_KINDS
                    else "suspected"
                    if finding.confidence == "suspected"
                    else "firm"
                )
                result.alarms[kind] += 1
                result.wrong.append((run.system.name, finding))
        for truth in run.truth:
            own = [finding for finding in analysis.findings if matches(finding, truth, 0)]
            result.found.append(bool(own))
            if own and truth.lost_kwh > 1 and len(run.truth) == 1:
                result.loss_errors.append(abs(sum(one.lost_kwh or 0 for one in own) / truth.lost_kwh - 1))
        if analysis.degradation:
            result.covered.append(analysis.degradation.low <= run.plant.pct_per_year <= analysis.degradation.high)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--systems", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="part of a row's name")
    parser.add_argument("--list", action="store_true", help="print each finding that matches no fault")
    options = parser.parse_args()
    print(
        "Trouble | Weather | Found | Median loss error | Other findings a year: firm, suspected, data | Rate in "
        "interval"
    )
    for name, (faults, changes) in rows().items():
        if options.only not in name:
            continue
        simulated = list(runs(options.systems, options.seed, faults, **changes))
        for weather in WEATHERS:
            result = score(simulated, weather)
            found = f"{sum(result.found)}/{len(result.found)}" if result.found else "–"
            error = f"{np.median(result.loss_errors):.0%}" if result.loss_errors else "–"
            alarms = ", ".join(f"{result.alarms[kind] / result.years:.2f}" for kind in ("firm", "suspected", "data"))
            covered = f"{sum(result.covered)}/{len(result.covered)}" if result.covered else "–"
            print(name, weather, found, error, alarms, covered, sep=" | ", flush=True)
            for system, one in result.wrong if options.list else ():
                days = one.start.date(), one.end and one.end.date()
                print(
                    "   ", system, one.kind, one.cause, one.component, *days, one.confidence, round(one.lost_kwh or 0)
                )


if __name__ == "__main__":
    main()
