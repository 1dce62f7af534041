"""Which numbers the method keeps for each timing: its *lanes*.

Above the last decision there is a lane for each rank sequence. At the last decision, with A the
gain of stopping and B that of passing, a plan gains Σ reach · B + Σ stopping · (A − B). So only A −
B is needed, and only where its sign depends on the input; elsewhere the answer is fixed. All that
does not depend on the open decisions is summed over siblings, into one lane for each parent that
always stops.

For n = 3, a second arrival that is best so far is big, so only the other rank sequence is open:

>>> from byzsec.discretize import FiniteGame
>>> from byzsec.discretize.finite.ties import game_payoff
>>> last = lanes_of(game_payoff(FiniteGame(3)))[-1]
>>> last.columns, last.fixed_stops, last.parent_columns
(array([1]), array([ True, False]), array([0, 0], dtype=uint32))
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Bools, Ints, Numbers, sparse
from ...discretize.payoff.factors import Factors
from ...discretize.payoff.payoff import Payoff

Width = tuple[int, ...]
"""A tuple as long as a vector, since a tuple's length is known when compiling."""


@dataclass(frozen=True, eq=False)
class Lanes:
    """The lanes of one level."""

    columns: Ints
    """The rank sequences that are open. They have the first lanes."""
    fixed_stops: Bools
    """For each rank sequence, whether it is fixed to stop."""
    parent_columns: Numbers
    """For each lane in use, its parent's rank sequence."""
    ranks: list[csr_array]
    """For each block, [red ranks, pattern × lane]."""

    @property
    def count(self) -> int:
        return _padded(len(self.parent_columns))

    @property
    def width(self) -> Width:
        return (0,) * next(width for width in (32, 16, 8, 4) if self.count % width == 0)


def lanes_of(payoff: Payoff) -> list[Lanes]:
    """The lanes of each level."""
    *upper, stopping, passing = payoff.factors
    lanes = [_all_open(factors, length) for length, factors in enumerate(upper, 1)]
    return [*lanes, _last_decision(stopping, passing, payoff.n - 1)]


def _padded(used: int) -> int:
    width = 4 if used <= 4 else 8 if used <= 8 else 16 if used <= 16 else 32
    return -(-used // width) * width


def _all_open(factors: Factors, length: int) -> Lanes:
    columns = np.arange(factors.width)
    ranks = [_moved(each, columns, factors.width) for each in factors.ranks]
    return Lanes(columns, columns < 0, (columns // length).astype(np.uint32), ranks)


def _last_decision(stopping: Factors, passing: Factors, length: int) -> Lanes:
    width = stopping.width
    advantages = [csr_array(a - b) for a, b in zip(stopping.ranks, passing.ranks, strict=True)]
    can_gain, can_lose = np.zeros((2, width), bool)
    for each in advantages:
        can_gain[each.indices[each.data > 0] % width] = True
        can_lose[each.indices[each.data < 0] % width] = True
    is_open, stops = can_gain & can_lose, can_gain & ~can_lose
    columns, parents = np.flatnonzero(is_open), np.arange(width // length)
    own_lane, parents_lane = np.cumsum(is_open) - 1, len(columns) + np.arange(width) // length
    targets = np.select([is_open, stops], [own_lane, parents_lane], -1)
    used = len(columns) + len(parents)
    ranks = [
        csr_array(_moved(advantage, targets, used) + _moved(base, parents_lane, used))
        for advantage, base in zip(advantages, passing.ranks, strict=True)
    ]
    return Lanes(columns, stops, np.append(columns // length, parents).astype(np.uint32), ranks)


def _moved(ranks: csr_array, targets: Ints, used: int) -> csr_array:
    """A rank map with each rank sequence sent to its target lane, or dropped for −1."""
    entries, count = ranks.tocoo(), _padded(used)
    patterns, columns = np.divmod(entries.col, len(targets))
    kept = targets[columns] >= 0
    moved = entries.row[kept], (patterns * count + targets[columns])[kept], entries.data[kept]
    return sparse([moved], (ranks.shape[0], ranks.shape[1] // len(targets) * count))
