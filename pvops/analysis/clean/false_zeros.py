"""A logger that has lost its inverter often writes zeros. Export on the same day shows that they are no outage."""

from dataclasses import replace

import numpy as np

from pvops.analysis.clean.series import by_quantity, hourly_index
from pvops.analysis.inputs import AnalysisInput
from pvops.solar.hourly import daily
from pvops.solar.series import DAY, Quantity
from pvops.solar.stats import added, filled, quantile, spread_through
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.text import Text

_LIMITS = CLEANING.meterings


def without_false_zeros(given: AnalysisInput) -> tuple[AnalysisInput, list[Text]]:
    """Without production on the days when none was logged, and yet the usual export went out. With a note, if so."""
    series, system = by_quantity(given.series), given.system
    outputs = [one for one in series.values() if one.quantity is Quantity.PRODUCTION]
    export, logged = series.get((Quantity.EXPORT, None)), {one.component for one in outputs}
    # A battery, or an inverter that is not read, can export while the others stand still.
    has_battery = system.batteries or any(quantity.is_battery for quantity, _ in series)
    if not (export and outputs) or has_battery or not (None in logged or logged >= set(system.inverter_names)):
        return given, []
    times = hourly_index(system, [*outputs, export])
    (sold, _), totals = times.total(export[export.end - export.start <= DAY]), [times.total(one) for one in outputs]
    sold, made = daily(sold), added(daily(kwh) for kwh, _ in totals)
    all_read = np.all([daily(coverage) > 0 for _, coverage in totals], axis=0)
    least = _LIMITS.telling_export * filled(quantile(sold[sold > 0]), np.inf)
    false = all_read & (sold > least) & (made < _LIMITS.false_zero * sold)
    if false.sum() < _LIMITS.min_false_days:
        return given, []
    # Dull days beside them have no export to tell by, and go with them.
    nothing = made < _LIMITS.false_zero * np.fmax(sold, least)
    false = spread_through(false, nothing) & all_read
    for one in outputs:
        series[one.quantity, one.component] = one[~false[((one.start - times.origin) // DAY).clip(0, times.days - 1)]]
    note = Text(
        "On {days} days from {since} no production was logged, although the grid meter shows export. Those zeros are "
        "left out. Check the logger's link to the inverter.",
        days=int(false.sum()),
        since=times.date_of(int(false.argmax())),
    )
    return replace(given, series=[one for one in series.values() if len(one)]), [note]
