"""Short ways to simulate a roof and analyse it."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, analyse
from pvops.solar.series import Series

FIRST, JUNE = date(2022, 1, 1), date(2023, 6, 5)


def lasting(days, start=JUNE):
    return {"start": start, "end": start + timedelta(days)}


def run_of(*events, days=730, first=FIRST, roof=None, **plant):
    return sim.simulate(sim.Plant(system=sim.roof(**roof or {}), **{"snow": False, **plant}), first, days, events)


def analysed(run, weather="sensor", *, readings=None, **evidence):
    series = [*(readings or run.meter or run.readings), *(run.sensor if weather == "sensor" else ())]
    evidence = {
        "system": run.system,
        "prices": run.prices,
        "service_weather": run.service if weather == "service" else (),
        **evidence,
    }
    analysis = analyse(AnalysisInput(series=series, **evidence))
    assert analysis.failures == ()
    return analysis


def kinds(analysis):
    return [finding.kind for finding in analysis.findings]


def with_arrays(system, **changes):
    inverters = (replace(one, arrays=tuple(replace(a, **changes) for a in one.arrays)) for one in system.inverters)
    return replace(system, inverters=tuple(inverters))


def summed(series, hours):
    """The same hourly energy in readings of so many hours."""
    rows = np.arange(0, len(series) - hours + 1, hours)
    totals = np.add.reduceat(series.values[: rows[-1] + hours], rows)
    return Series(series.quantity, series.component, series.start[rows], series.end[rows + hours - 1], totals)


def split(series, parts):
    step = 3600 // parts
    start = (series.start[:, None] + step * np.arange(parts)).ravel()
    return Series(series.quantity, series.component, start, start + step, np.repeat(series.values / parts, parts))
