"""Output that is held back on purpose. It calls for no finding."""

from dataclasses import dataclass

import numpy as np

from pvops.simulation.events import Event
from pvops.simulation.plant import State


@dataclass(frozen=True, kw_only=True)
class ExportLimit(Event):
    """The inverters give no more than `kw` and the household's load. List it after any faults."""

    kw: float = 0.0

    def happen(self, state: State) -> None:
        _hold(state, self.days(state.times)[:, None], self.kw + (0 if state.load is None else state.load))


@dataclass(frozen=True, kw_only=True)
class NegativePrices(Event):
    """While the price is negative, the inverters are switched off, or with `kw` turned down to that."""

    kw: float = 0.0

    def happen(self, state: State) -> None:
        _hold(state, self.days(state.times)[:, None] & (state.prices < 0), self.kw)


def _hold(state: State, hours: np.ndarray, most: np.ndarray | float) -> None:
    share = np.where(hours, np.minimum(most / np.maximum(state.total(), 1e-9), 1), 1)
    for running in state.running.values():
        running *= share
