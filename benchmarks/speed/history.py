"""A whole history analysed by pvops, and by pvlib's ModelChain with RdTools' TrendAnalysis."""

import time
import warnings
from dataclasses import replace

import pandas as pd
import rdtools
from django.db import transaction
from pvlib import irradiance, location, modelchain, pvsystem, temperature

from benchmarks.speed import fleet
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import run_now
from pvops.monitoring.models import Summary
from pvops.monitoring.services.analyses import queue_analyses
from pvops.simulation import Run
from pvops.solar.series import Series

GAMMA = -0.0037
WEATHER = ("ghi", "dni", "dhi", "temp_air", "wind_speed")


def compare(systems: int, years: float, per_cell: int, *, sensor: bool = False) -> dict[str, float]:
    """CPU seconds for each system, and how the rates of degradation differ in points a year."""
    runs = list(fleet.runs(systems, years, per_cell, faults=False))
    with transaction.atomic():
        stored = (replace(run, readings=run.readings + run.sensor) if sensor else run for run in runs)
        ids = [fleet.add(run, run.times.end).pk for run in stored]
        Job.objects.all().delete()
    # Neither side is charged for its first imports.
    run_now(queue_analyses(system_ids=ids[-1:])[0])
    _baseline(runs[0], sensor)

    started = time.process_time()
    for job in queue_analyses(full=True):
        run_now(job)
    between = time.process_time()
    theirs = [_baseline(run, sensor) for run in runs]
    ended = time.process_time()

    summaries = Summary.objects.in_bulk(ids)
    ours = pd.Series([summaries[pk].degradation_pct_per_year for pk in ids], dtype=float)
    truth = pd.Series([run.plant.pct_per_year for run in runs])
    apart = (ours - theirs).abs()
    return {
        "product": (between - started) / systems,
        "baseline": (ended - between) / systems,
        "median_apart": apart.median(),
        "most_apart": apart.max(),
        "within": int((apart <= 0.1).sum()),
        "our_error": (ours - truth).abs().mean(),
        "their_error": (truth - theirs).abs().mean(),
    }


def baseline(systems: int = 5, years: float = 5) -> float:
    """The CPU seconds that the baseline takes for one system."""
    first, *runs = fleet.runs(systems + 1, years, faults=False)
    _baseline(first, sensor=False)
    started = time.process_time()
    for run in runs:
        _baseline(run, sensor=False)
    return (time.process_time() - started) / systems


def _baseline(run: Run, sensor: bool) -> float:
    """Per cent a year. It is handed its data in memory and stores nothing, which favours it."""
    system = run.system
    place, given = location.Location(system.latitude, system.longitude), run.sensor if sensor else run.service
    weather = pd.DataFrame({one.quantity.value: _pandas(one) for one in given if one.quantity.value in WEATHER})
    if sensor:
        split = irradiance.erbs(weather["ghi"], place.get_solarposition(weather.index)["zenith"], weather.index)
        weather = weather.assign(dni=split["dni"], dhi=split["dhi"])
    power = sum(_pandas(series) for series in run.readings) * 1000
    cooling = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["close_mount_glass_glass"]
    arrays = [
        pvsystem.Array(
            pvsystem.FixedMount(array.tilt, array.azimuth),
            module_parameters={"pdc0": array.kwp * 1000, "gamma_pdc": GAMMA},
            temperature_model_parameters=cooling,
        )
        for inverter in system.inverters
        for array in inverter.arrays
    ]
    rating = sum(inverter.ac_kw for inverter in system.inverters) * 1000 / 0.96
    chain = modelchain.ModelChain(
        pvsystem.PVSystem(arrays, inverter_parameters={"pdc0": rating}),
        place,
        aoi_model="physical",
        spectral_model="no_loss",
    )
    with warnings.catch_warnings(action="ignore"):
        results = chain.run_model(weather).results
        light, heat = (_first(one) for one in (results.total_irrad, results.cell_temperature))
        trend = rdtools.TrendAnalysis(
            power, poa_global=light["poa_global"], temperature_cell=heat, power_expected=results.ac, gamma_pdc=GAMMA
        )
        trend.sensor_analysis(analyses=["yoy_degradation"])
    return float(trend.results["sensor"]["yoy_degradation"]["p50_rd"])


def _first(result: pd.Series | pd.DataFrame | tuple) -> pd.Series | pd.DataFrame:
    return result[0] if isinstance(result, tuple) else result


def _pandas(series: Series) -> pd.Series:
    middles = pd.to_datetime((series.start + series.end) // 2, unit="s", utc=True).as_unit("ns")
    return pd.Series(series.values, middles).asfreq("h")
