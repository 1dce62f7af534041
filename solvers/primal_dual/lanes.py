"""Which numbers the method keeps for each timing: its *lanes*.

Above the last decision there is a lane for each rank sequence. At the last decision, with A the
gain of stopping and B that of passing, a plan gains Σ reach · B + Σ stopping · (A − B). So only A −
B is needed, and only where its sign depends on the input; elsewhere the answer is fixed. All that
does not depend on the open decisions is summed over siblings, into one lane for each parent that
always stops. Two or more picks take both last elements, so each such number adds a lane for each
parent, with the sum of A + B.

For n = 3, a second arrival that is best so far is big, so only the other rank sequence is open:

>>> from byzsec.discretize import FiniteGame
>>> from byzsec.discretize.finite.ties import game_payoff
>>> last = lanes_of(game_payoff(FiniteGame(3)).rank_maps)[-1]
>>> last.columns, last.fixed_stops, last.parent_columns
(array([1]), array([ True, False]), array([0, 0], dtype=uint32))
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import factorial
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Bools, Ints, Numbers, sparse

if TYPE_CHECKING:
    from ...support.vectors import Width  # It loads numba.


@dataclass(frozen=True, eq=False)
class Lanes:
    """The lanes of one layer."""

    columns: Ints
    """The rank sequences that are open. They have the first lanes."""
    fixed_stops: Bools
    """For each rank sequence, whether it is fixed to stop."""
    parent_columns: Numbers
    """For each lane in use, its parent's lane. The parents' lanes run by the picks left."""
    ranks: list[csr_array]
    """For each block, [red ranks, pattern × lane]."""
    count: int
    """The lanes, with those that only fill up a vector."""

    @property
    def width(self) -> "Width":
        return (0,) * next(width for width in (32, 16, 8, 4) if self.count % width == 0)


def lanes_of(rank_maps: Sequence[Sequence[csr_array]], picks: int = 1) -> list[Lanes]:
    """The lanes of each layer, from the maps of each table of a plan and each block."""
    *upper, stopping, passing = rank_maps
    last = _last_decision(stopping, passing, len(upper) + 1, picks)
    # Each width is compiled anew, so the small layers do without one of their own.
    least = min(last.count, 8)
    layers = [_all_open(maps, length, least) for length, maps in enumerate(upper, 1)]
    left, parents = np.divmod(last.parent_columns, factorial(len(upper)))
    parents += left * (layers[-1].count if layers else 1)
    return [*layers, replace(last, parent_columns=parents)]


def _padded(used: int) -> int:
    width = 4 if used <= 4 else 8 if used <= 8 else 16
    return -(-used // width) * width


def _all_open(maps: Sequence[csr_array], length: int, least: int) -> Lanes:
    columns = np.arange(factorial(length))
    count = _padded(max(len(columns), least))
    ranks = [_moved(each, columns, count) for each in maps]
    return Lanes(columns, columns < 0, (columns // length).astype(np.uint32), ranks, count)


def _last_decision(
    stopping: Sequence[csr_array], passing: Sequence[csr_array], length: int, picks: int
) -> Lanes:
    width = factorial(length)
    advantages = [csr_array(a - b) for a, b in zip(stopping, passing, strict=True)]
    can_gain, can_lose = np.zeros((2, width), bool)
    for each in advantages:
        can_gain[each.indices[each.data > 0] % width] = True
        can_lose[each.indices[each.data < 0] % width] = True
    is_open, stops = can_gain & can_lose, can_gain & ~can_lose
    columns, parents = np.flatnonzero(is_open), np.arange(picks * width // length)
    own_lane, parents_lane = np.cumsum(is_open) - 1, len(columns) + np.arange(width) // length
    targets = np.select([is_open, stops], [own_lane, parents_lane], -1)
    # This layer takes most of the memory, and with n = 5 has 24 lanes.
    count = used if (used := len(columns) + len(parents)) == 24 else _padded(used)
    ranks = [
        csr_array(_moved(advantage, targets, count) + _moved(base, parents_lane, count))
        for advantage, base in zip(advantages, passing, strict=True)
    ]
    for more in range(1, picks):
        lane = parents_lane + more * width // length
        both = (_moved(a + b, lane, count) for a, b in zip(stopping, passing, strict=True))
        ranks = [csr_array(own + each) for own, each in zip(ranks, both, strict=True)]
    parent_columns = np.append(columns // length, parents).astype(np.uint32)
    return Lanes(columns, stops, parent_columns, ranks, count)


def _moved(ranks: csr_array, targets: Ints, count: int) -> csr_array:
    """A rank map with each rank sequence sent to its target lane, or dropped for −1."""
    entries = ranks.tocoo()
    patterns, columns = np.divmod(entries.col, len(targets))
    kept = targets[columns] >= 0
    moved = entries.row[kept], (patterns * count + targets[columns])[kept], entries.data[kept]
    return sparse([moved], (ranks.shape[0], ranks.shape[1] // len(targets) * count))
