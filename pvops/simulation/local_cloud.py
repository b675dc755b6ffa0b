"""Weather that only part of a town has. It calls for no finding."""

from dataclasses import dataclass

import numpy as np

from pvops.simulation.events import Event
from pvops.simulation.plant import State
from pvops.simulation.weather import persistent


@dataclass(frozen=True, kw_only=True)
class LocalCloud(Event):
    """A bank of cloud or sea fog that comes and goes, and takes more light the thicker it lies, up to `share`.

    Roofs that are given the same event lie under the same bank. A weather service does not see it.
    """

    share: float = 0.9
    hours_covered: float = 0.6  # as a share of all

    def happen(self, state: State) -> None:
        rng, shape = np.random.default_rng([state.plant.weather_seed, self.start.toordinal()]), state.times.shape
        thickness = 0.6 * persistent(rng, shape, 30) + 0.8 * persistent(rng, shape, 2)
        cover = -np.expm1(-(thickness - np.quantile(thickness, 1 - self.hours_covered)).clip(min=0))
        through = 1 - self.share * cover * self.days(state.times)[:, None]
        state.passing = state.passing * through
        for one in state.inputs.values():
            one.amps *= through
