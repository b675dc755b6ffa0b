"""The names that 0.1.0 had for what is in `pvops.solar`. Programs may use them; pvops itself does not."""

from typing import Any

from pvops._aliasing import alias, alias_fields, alias_module, with_old_arguments
from pvops.solar import (
    baseline,
    baseline_fit,
    comparison,
    conditions,
    envelope,
    geometry,
    grid_meter,
    hourly,
    modelled,
    quality,
    series,
    snow,
    stats,
    sun,
    weather,
)  # fmt: skip
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.thresholds.cleaning import CLEANING

alias_module("pvops.solar.grid", hourly)
alias_module("pvops.solar.levels", baseline)
alias_module("pvops.solar.learning", baseline_fit)
alias_module("pvops.solar.expected", modelled)

alias(hourly, Grid=hourly.HourlyIndex)
alias(baseline, Days=conditions.DailyConditions, Levels=baseline.Baseline, Stretch=baseline.LevelShift)
alias(baseline.Baseline, dips=baseline.Baseline.drops)
alias(geometry, Facing=geometry.Orientation)
alias(weather, Light=weather.Irradiance, Air=weather.Weather, LIGHT=weather.IRRADIANCES)
alias(weather, on_grid=weather.hourly_weather, clear_light=weather.clearsky_irradiance)
alias(weather, light_from=weather.complete_irradiance, air_from=weather.weather_from)

alias_fields(conditions.DailyConditions, brightness="clearsky_index", span="interval_days")
alias_fields(baseline.Baseline, days="conditions", index="log_index", normal="level", noise="sigma")
alias_fields(baseline.LevelShift, evidence="log_likelihood")
alias_fields(comparison.Comparison, levels="baseline")
alias_fields(envelope.Envelope, brightness="clearsky_index", usual_share="mean_clearsky_index")
alias_fields(modelled.Modelled, ideal_kwh="reference_kwh")
alias_fields(sun.Sun, grid="times", ghi="clearsky_ghi", dni="clearsky_dni", dhi="clearsky_dhi")

_old = with_old_arguments
_FIT = {"days": "conditions", "least": "min_detectable_loss", "noise": "prior_sigma", "is_health": "is_healthy"}
_SKY = {"light": "irradiance", "air": "weather"}
alias(baseline_fit, learn_levels=_old(baseline_fit.baseline_of, (), index="log_index", **_FIT))
alias(baseline_fit, yearly_change=_old(baseline_fit.year_on_year_change, index="log_index"))
alias(comparison, compare=_old(comparison.compare, (), **_FIT))
alias(comparison, daily_index=_old(comparison.log_performance_index, cover="min_coverage"))
alias(envelope, under_same_sky=_old(envelope.under_same_sky, brightness="clearsky_index"))
alias(geometry, fit_facing=_old(geometry.fit_orientation, (), **_SKY))
alias(modelled, expected_output=_old(modelled.modelled_output, (), units="inverters", **_SKY))
alias(modelled, plane_irradiance=_old(modelled.poa_irradiance, light="irradiance"))
alias(modelled, behind_horizon=_old(modelled.behind_horizon, light="irradiance"))
alias(snow, snow_possible=_old(snow.snow_possible, air="weather"))
alias(stats, spread=stats.robust_std, stretches=_old(stats.two_state_segments, evidence="log_likelihood"))
alias(sun, sun_over=_old(sun.sun_over, grid="times"))


def _learn_envelope(measured: Any, model: Any, usable: Any, days: Any, *, rated: bool) -> envelope.Envelope:
    return envelope.fit_envelope(measured, model, usable, days, rated=rated).apply(measured, model, usable, days)


alias(envelope, learn_envelope=_learn_envelope)

_SHIFT = CALIBRATION.level_shift
alias(baseline, YEAR=series.YEAR, HOURLY=CLEANING.hourly_interval, SHADING_SUN=_SHIFT.shading_noon)
alias(baseline, PENALTY=_SHIFT.penalty, DAY_LIMIT=_SHIFT.day_limit, EDGE_DAYS=_SHIFT.edge_days)
alias(baseline_fit, FASTEST_AGEING=CALIBRATION.baseline.max_ageing)
alias(envelope, USUAL_CLEARNESS=CALIBRATION.envelope.usual_index)
alias(geometry, MOST_DAYS=CALIBRATION.orientation.days_range[1])
alias(grid_meter, MOST_PER_KWP=CLEANING.grid_meter.max_output, USUAL_LOAD=CLEANING.grid_meter.usual_load)
alias(quality, LEAST_SHIFT_DAYS=CLEANING.clock.min_days)
alias(snow, FROST=CLEANING.snow.frost, SNOW_SEASON=CLEANING.snow.season, MELTING_DEGREE_DAYS=CLEANING.snow.melting)
