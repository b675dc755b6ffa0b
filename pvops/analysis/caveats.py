"""Tells the reader what these readings cannot show."""

from collections.abc import Iterator, Sequence

import numpy as np

from pvops.analysis.clean import CleanReadings
from pvops.sdk import Basis, Subsystem
from pvops.solar.series import DAY, HOUR
from pvops.text import Text

DAYS_WORTH_A_NOTE = 7  # without weather; more than this are mentioned


def caveats(readings: CleanReadings, subsystems: Sequence[Subsystem]) -> Iterator[Text]:
    sun = readings.sun
    on_envelope = np.all([one.rests_on(Basis.CLEAR_SKY) for one in subsystems], axis=0)[sun.noon_elevation > 0]
    if on_envelope.all():
        yield Text(
            "There is no weather data, so expected output is the clear-sky envelope: the most that the system "
            "gives on a cloudless day. Clouds account for most of the difference."
        )
    elif not any((np.isfinite(one.modelled) & sun.up).any() for one in subsystems):
        yield Text(
            "There is no weather data, so the inverters are compared with each other and with the clear-sky "
            "envelope. A small loss that strikes them all alike can go unseen."
        )
    elif on_envelope.sum() > DAYS_WORTH_A_NOTE:
        yield Text(
            "On {days} days there is no weather data, and expected output is the clear-sky envelope.",
            days=int(on_envelope.sum()),
        )
    if readings.grid_meter and readings.metering.alone:
        yield Text(
            "Production is estimated from the grid meter. That shows dead and badly weakened systems, but not "
            "snow, degradation or small faults."
        )
    yield from readings.curtailment.notes
    if readings.resolution > 2 * DAY:
        yield Text(
            "With monthly totals, only long outages and large lasting losses show, and their dates are rough. "
            "Short outages, hot spots and wrong clocks do not."
        )
    elif readings.resolution > 2 * HOUR:
        yield Text(
            "With daily totals, outages of a few hours, shade, wrong clocks and the roof's angles cannot be seen."
        )
