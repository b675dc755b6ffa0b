"""Keeps what findings have claimed and explained, so that later detectors can leave those kWh alone."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from pvops.sdk import Finding, Subsystem, SystemData
from pvops.solar.series import Floats
from pvops.solar.stats import EPSILON, filled

NEGLIGIBLE_KWH = 1e-6


class Ledger:
    def __init__(self, data: SystemData) -> None:
        self.losses: dict[str, Floats] = defaultdict(lambda: np.zeros(data.times.shape))  # by kind of finding
        self._data = data
        self._claimed = {one: one.claimed.copy() for one in data.subsystems}
        self._explained = {one: one.explained.copy() for one in data.subsystems}
        self._has_readings = np.any([one.data_coverage > 0 for one in data.subsystems], axis=0)

    def book(self, finding: Finding, *, explains: bool) -> None:
        """Shares its loss among its subsystems by what each lacks. Hours that it `explains` go to no later one."""
        if finding.loss is None:
            return
        subsystems, hours = self._data.subsystems_of(finding.component), np.flatnonzero(finding.loss.kwh)
        kwh, at = finding.loss.kwh[hours], np.divmod(finding.loss.first + hours, 24)
        lacking = np.array([one.healthy[at] - filled(one.measured[at]) - self._claimed[one][at] for one in subsystems])
        lacking = lacking.clip(min=0) + EPSILON
        for one, share in zip(subsystems, lacking / lacking.sum(axis=0), strict=True):
            part = kwh * share * ~self._explained[one][at]
            self._claimed[one][at] += part
            self.losses[finding.kind][at] += part * self._has_readings[at]
            if explains:
                self._explained[one][at] |= part > NEGLIGIBLE_KWH

    def subsystems(self) -> tuple[Subsystem, ...]:
        """With what has been booked so far."""
        return tuple(
            replace(one, claimed=self._claimed[one].copy(), explained=self._explained[one].copy())
            for one in self._data.subsystems
        )
