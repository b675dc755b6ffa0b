"""Finds losses of any depth: a two-state change-point search for each of many depths, of which the likeliest win."""

from dataclasses import dataclass

import numpy as np

from pvops.solar.series import Floats
from pvops.solar.stats import filled, two_state_segments


@dataclass(frozen=True)
class Dip:
    """A span of days or hours in which output was a steady share of the healthy level."""

    first: int
    last: int  # the one after its last; the length of the record while it lasts
    log_loss: float  # −ln of that share
    log_likelihood: float  # of this loss against none


def likeliest_dips(log_likelihood: Floats, log_losses: Floats, *, penalty: float, needed: float) -> list[Dip]:
    """In time order, and without overlap. Each row of `log_likelihood` says how far each step speaks for one loss.

    A start or an end costs `penalty`, and a dip must gather `needed`. What is left beside a dip is searched again, so
    a loss that deepens gives several dips in a row.
    """
    dips, searches = [], [(0, filled(log_likelihood), log_losses)]
    while searches:
        offset, said, losses = searches.pop()
        running = np.pad(said.cumsum(axis=1), ((0, 0), (1, 0)))
        possible = (running - np.minimum.accumulate(running, axis=1)).max(axis=1) >= needed
        spans = (
            (running[row, last] - running[row, first], first, last, losses[row])
            for row in np.flatnonzero(possible)
            for first, last in two_state_segments(said[row], penalty)
        )
        gathered, first, last, loss = max(spans, default=(0, 0, 0, 0))
        if gathered >= needed:
            dips.append(Dip(offset + first, offset + last, float(loss), float(gathered)))
            said, losses = said[possible], losses[possible]
            searches += [(offset, said[:, :first], losses), (offset + last, said[:, last:], losses)]
    return sorted(dips, key=lambda dip: dip.first)
