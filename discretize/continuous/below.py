"""The game below: a strategy's worst input here is a guarantee in continuous time.

The d = g + 1 marks are the cut and the g greens (`ticks.py`, docs/continuous.md). An input gives
each red a place. Chance picks the cut's mark, and a cell for each other mark. An arrival's slot is
the number of the cut's ticks before it. So with q greens seen, a timing has the weight

    (g − q)!/(d · g!) · Σ over the cut and the marks of those greens of
        Π widths of their cells · Π tails of the other marks at the last arrival,

where the terms count only if the reds' places fit the slots and the order. A key holds what is
needed to tell that: the marks left, the place after the last arrival, and a range of places for
each red seen. The first factor shares the greens' ranks out among those seen.

With one cell, a lone green is in slot 0 if its mark is before the cut's, and else in slot 1:

>>> from byzsec.discretize import ContinuousGame, Knots
>>> rule = Below(ContinuousGame(n=2), Knots([0, 1]))
>>> past, (future,) = rule.maps(rule.tree().levels[0], (GREEN,), rule.inputs().blocks)
>>> (past @ future).toarray().T * 6  # The first of two greens is before the cut 2 times in 3.
array([[2., 1.]])
"""

from collections.abc import Sequence
from math import perm

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats, Ints, distinct_rows, expand_ranges, find_rows, sparse
from ..inputs import Block, InputTable, full_block
from ..payoff.rule import GREEN, RED, Maps, Pattern
from ..tree import HistoryTree, Level, slot_tree
from .ticks import TickRule, tails

# The columns of a state. From _LEFT on it is a key; each red seen adds its first and last place.
_ROW, _CUT, _LEFT, _AFTER, _RANGES = range(5)


class Below(TickRule):
    """The algorithm sees shifted slots; the adversary sees the marks, but not whose they are."""

    @property
    def marks(self) -> int:
        return self.greens + 1

    def tree(self) -> HistoryTree:
        return slot_tree((self.slots,) * (self.n - 1))

    def inputs(self) -> InputTable:
        return InputTable([full_block(self.n, self.reds, self.marks * self.slots)])

    def maps(self, level: Level, pattern: Pattern, blocks: Sequence[Block]) -> Maps:
        rows, cuts = np.divmod(np.arange(len(level.slots) * self.marks), self.marks)
        states = np.column_stack([rows, cuts, 2**self.marks - 1 - 2**cuts, np.zeros_like(rows)])
        weights = np.full(len(rows), 1 / (self.marks * perm(self.greens, pattern.count(GREEN))))
        for slots, colour in zip(level.slots.T, pattern, strict=True):
            arrive = self._red if colour == RED else self._green
            states, weights = arrive(states, weights, slots[states[:, _ROW]])
        if pattern[-1:] == (RED,):
            states[:, _AFTER] = 0  # The last red's own place says more, so these keys may merge.
        keys, places = distinct_rows(states[:, _LEFT:])
        past = sparse([(states[:, _ROW], places, weights)], (len(level.slots), len(keys)))
        return past, [self._future(keys, block) for block in blocks]

    def _red(self, states: Ints, weights: Floats, slots: Ints) -> tuple[Ints, Floats]:
        """A red lies between two of the cut's ticks, and after the last green."""
        cut = self.marks * slots + states[:, _CUT]
        first = np.maximum(cut - self.marks + 1, states[:, _AFTER])
        last = np.minimum(cut, self.marks * self.slots)
        return np.column_stack([states, first, last])[first <= last], weights[first <= last]

    def _green(self, states: Ints, weights: Floats, slots: Ints) -> tuple[Ints, Floats]:
        """A green takes any mark that is left; its slot then tells its cell."""
        old, marks = np.nonzero(states[:, [_LEFT]] >> np.arange(self.marks) & 1)
        states = states[old]
        cells = slots[old] - (marks > states[:, _CUT])
        ticks = self.marks * cells + marks
        possible = (states[:, _AFTER] <= ticks) & (cells < self.slots)
        if states.shape[1] > _RANGES:
            possible &= states[:, -2] <= ticks
            states[:, -1] = np.minimum(states[:, -1], ticks)
        states[:, _LEFT] -= 2**marks
        states[:, _AFTER] = ticks + 1
        states, places = distinct_rows(states[possible])
        products = weights[old[possible]] * self.knots.widths[cells[possible]]
        return states, np.bincount(places, products, len(states)).astype(float)

    def _future(self, keys: Ints, block: Block) -> csr_array:
        """Give the reds all the places that a key allows, and the greens to come their tails."""
        left, after = keys[:, 0], keys[:, 1]
        ranges = keys[:, 2:].reshape(len(keys), keys.shape[1] // 2 - 1, 2)
        owners = np.arange(len(keys))
        places = np.zeros((len(keys), 1), np.int64)
        for first, last in ranges.transpose(1, 2, 0):
            old, new = expand_ranges(np.maximum(places[:, -1], first[owners]), last[owners] + 1)
            owners, places = owners[old], np.column_stack([places[old], new])
        now, weights = np.maximum(places[:, -1], after[owners]), np.ones(len(owners))
        for mark, tail in enumerate(tails(self.knots.widths, self.marks)):
            weights *= np.where(left[owners] >> mark & 1, tail[now], 1)
        kept = np.flatnonzero(weights)
        places, now = places[kept, 1:], now[kept]
        for _ in range(ranges.shape[1], self.reds):
            old, now = expand_ranges(now, np.full(len(now), self.marks * self.slots + 1))
            kept, places = kept[old], np.column_stack([places[old], now])
        entries = owners[kept], find_rows(block.slots, places), weights[kept]
        return sparse([entries], (len(keys), len(block.slots)))
