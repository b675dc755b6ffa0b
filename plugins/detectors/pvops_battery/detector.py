"""A battery has stopped when it lets days pass on which there was both a surplus and a use for it."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Confidence, Finding, SystemData, Text
from pvops.solar.battery import recorded_days
from pvops.solar.hourly import daily
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import added, filled, quantile
from pvops_battery.cycles import daily_use, day_totals, stops
from pvops_battery.thresholds import THRESHOLDS, BatteryThresholds


def detect(data: SystemData) -> Iterator[Finding]:
    limits, battery = THRESHOLDS.adjusted(data.settings, "battery"), data.battery
    there = recorded_days(data.system, data.times) | (not data.system.batteries)
    if battery is None:
        if data.system.batteries and there[-1]:
            data.note(Text("There are no readings of the battery, so it is not known whether it works."))
        return
    use, usual_kwh = daily_use(battery, limits)
    if there[-1] and np.isnan(use[-limits.silent_days - 1 :]).all():
        data.note(Text("The battery's readings are too few or too old to show whether it works now."))
    if np.isnan(usual_kwh):
        usual_kwh = limits.usual_kwh * sum(one.kwp for one in data.subsystems)
    exported, imported = day_totals(battery.exported, limits), day_totals(battery.imported, limits)
    chance = there & _surplus(data, exported, use, usual_kwh, limits) & ~(imported < limits.need * usual_kwh)
    for first, last in stops(use, chance, limits):
        last = first + int(np.argmin(np.append(there[first:last], False)))  # or until it was taken out
        missed = int((chance & (use < limits.idle))[first:last].sum())
        summary = Text(
            "From {since}, the battery has hardly charged or discharged, although there was a surplus on {days} days.",
            since=data.times.date_of(first),
            days=missed,
        )
        # The energy is not lost, so it is no loss: it costs the difference between the two prices.
        idle = (use < limits.idle)[first:last]
        if (kwh := np.nansum(np.minimum(exported, imported).clip(max=usual_kwh)[first:last][idle])) >= 1:
            sold = Text("About {kwh:,.0f} kWh that it would have stored were sold, and bought back.", kwh=float(kwh))
            summary = Text.join(summary, sold)
        yield Finding(
            kind="battery",
            component=None,
            start=data.times.day_start(first),
            end=data.day_end(last),
            confidence=Confidence.LIKELY if missed >= limits.likely_days * limits.min_days else Confidence.SUSPECTED,
            basis=data.subsystems[0].basis_of(slice(first, last)),
            summary=summary,
            advice=Text(
                "Look for an error in the battery's app, and check its switch and its mode. If it is now kept as a "
                "reserve, dismiss this. A battery that is left empty for months can be damaged."
            ),
        )


def _surplus(data: SystemData, exported: Floats, use: Floats, usual_kwh: float, limits: BatteryThresholds) -> Bools:
    """The days with export to store. Where export is not read or not allowed, those as bright as when it cycled."""
    made = added(daily(filled(one.measured)) for one in data.subsystems)
    held = data.system.export_limit_kw == 0
    if held:  # Output then falls with the battery, so the weather must tell, on the days when the roof works.
        made = np.maximum(made, added(daily(one.modelled, ~one.explained) for one in data.subsystems))
    bright = made > quantile(made[use > limits.cycling], limits.bright_quantile)
    return np.where(np.isnan(exported) | held, bright, exported > limits.surplus * usual_kwh)
