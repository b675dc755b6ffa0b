"""Tells a string that was moved from one that died: an input fell silent, and one that had been vacant took over."""

from collections.abc import Sequence
from dataclasses import dataclass

from pvops.solar.series import Floats


@dataclass(frozen=True)
class Silence:
    """Hours in which an input carried nothing while others did."""

    input: str
    first: int
    last: int  # the hour after its last
    is_first: bool = False  # the input had never carried current
    on_record: bool = False  # the records put modules on it


@dataclass(frozen=True)
class Move:
    left: Silence  # of the input that the string was taken from
    taken: Silence  # of the one that it was put on, which ends with the move
    was_dead: bool  # the string had been silent for long, so the move mended it


def moves_among(silences: Sequence[Silence], light: Floats, max_light: float) -> list[Move]:
    """Pairs each vacant input that comes into use with the silence that began nearest to that.

    `light` is the running total of hours at full current, by hour. Time is told by it, since a gap in the readings or
    a dark month hides when something happened.
    """
    moves: list[Move] = []
    for taken in sorted((one for one in silences if one.last < len(light)), key=lambda one: one.last):
        vacated = [move.left for move in moves]
        if not (taken.is_first or taken in vacated):
            continue
        # An input on record that comes to life had a dead string, unless another falls silent just then.
        may_mend = taken.is_first and not taken.on_record
        lead = {
            one: light[taken.last] - light[one.first]
            for one in silences
            if one.input != taken.input and one.last > taken.last and not one.is_first and one not in vacated
        }
        near = [one for one in lead if lead[one] >= -max_light and (may_mend or lead[one] <= max_light)]
        if near:
            left = min(near, key=lambda one: (max(abs(lead[one]), max_light), -one.last, abs(lead[one])))
            moves.append(Move(left, taken, was_dead=lead[left] > max_light))
    return moves


def occasions(moves: Sequence[Move], light: Floats, max_light: float) -> list[list[Move]]:
    """The moves, which are in order, grouped by the visit on which they were made."""
    groups: list[list[Move]] = []
    for move in moves:
        if groups and light[move.taken.last] - light[groups[-1][-1].taken.last] <= max_light:
            groups[-1].append(move)
        else:
            groups.append([move])
    return groups
