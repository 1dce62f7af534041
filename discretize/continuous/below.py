"""The game below: a strategy's worst input here is a guarantee in continuous time.

The d = g + 1 marks are the cut and the g greens (`ticks.py`, docs/mathematics/continuous.md). An
input gives each red a place. Chance picks the cut's mark, and a cell for each other mark. An
arrival's slot is the number of the cut's ticks before it. So with q greens seen, a timing has the
weight

    (g − q)!/(d · g!) · Σ over the cut and the marks of those greens of
        Π widths of their cells · Π tails of the other marks at the last arrival,

where the terms count only if the reds' places fit the slots and the order. The places that fit a
term form a *box*, a range for each red, and the boxes are the keys. The first factor shares the
greens' ranks out among those seen.

With one cell, a lone green is in slot 0 if its mark is before the cut's, and else in slot 1:

>>> from byzsec.discretize import ContinuousGame, Knots
>>> law = Below(ContinuousGame(n=2), Knots([0, 1]))
>>> past, (future,) = law.maps(law.tree().layers[0], (GREEN,), law.inputs().blocks)
>>> (past @ future).toarray().T * 6  # The first of two greens is before the cut 2 times in 3.
array([[2., 1.]])
"""

from collections.abc import Sequence
from functools import cached_property
from math import perm

import numpy as np
from scipy.sparse import csr_array

from ..arrays import (
    Floats,
    Ints,
    Numbers,
    distinct_rows,
    expand_ranges,
    find_rows,
    sorted_sequences,
    sparse,
)
from ..factors import GREEN, RED, Maps, Pattern
from ..inputs import Block, InputTable, full_block
from ..tree import HistoryTree, Layer, slot_tree
from .boxes import members, tightened
from .game import ContinuousGame
from .knots import Knots
from .ticks import TickLaw, tails

# The columns of a state: its timing's row, the cut's mark, the marks left as bits, and the place
# after the last green. Each red seen adds its first and last place.
_ROW, _CUT, _LEFT, _AFTER, _RANGES = range(5)

_Terms = tuple[Ints, Floats]
"""States, and their weights."""


class Below(TickLaw):
    """The algorithm sees shifted slots; the adversary sees the marks, but not whose they are.

    The marks depend on the greens, so each level is a law of its own, over one tree.
    """

    def __init__(self, game: ContinuousGame, knots: Knots, level: int = 1) -> None:
        super().__init__(game, knots)
        self.level, self.reds = level, game._most_reds(level)
        self.greens = self.n - self.reds
        self.marks = self.greens + 1
        self._last_place = self.marks * self.slots
        cuts = np.arange(self.marks)
        start = np.column_stack([0 * cuts, cuts, 2**self.marks - 1 - 2**cuts, 0 * cuts])
        self._beginnings: dict[Pattern, _Terms] = {(): (start, np.ones(self.marks))}

    def at_levels(self) -> list["Below"]:
        """The law of each level, of which this must be the first."""
        return [self, *(Below(self.game, self.knots, level) for level in self.game._levels[1:])]

    def tree(self) -> HistoryTree:
        return slot_tree((self.slots,) * (self.n - 1), self.game.picks)

    def inputs(self) -> InputTable:
        return InputTable([full_block(self.n, self.reds, self._last_place, self.level)])

    def uniform_places(self) -> Floats:
        """For each row of the reds' places, its chance if they come at uniform times.

        The marks cut every cell into the same d + 1 gaps, and the mean of a product of their
        lengths is in proportion to the factorials of its powers. With one cell, a lone red is as
        likely to come in any gap:

        >>> Below(ContinuousGame(n=3), Knots([0, 1])).uniform_places()
        array([0.25, 0.25, 0.25, 0.25])
        """
        pieces = sorted_sequences(self.reds, (self.marks + 1) * self.slots - 1)
        cells, gaps = np.divmod(pieces, self.marks + 1)
        chances = self.knots.widths[cells].prod(axis=1)
        for red in range(1, self.reds):
            gap, piece = ((each[:, :red] == each[:, [red]]).sum(axis=1) for each in (gaps, pieces))
            chances *= (gap + 1) / (piece + 1)
        rows = find_rows(self.inputs().blocks[0].slots, pieces - cells)
        return np.asarray(np.bincount(rows, chances) / chances.sum())

    def maps(self, layer: Layer, pattern: Pattern, blocks: Sequence[Block]) -> Maps:
        past, boxes = self.boxes(layer, pattern)
        return past, [members(boxes, block.slots) for block in blocks]

    def boxes(self, layer: Layer, pattern: Pattern) -> tuple[csr_array, Ints]:
        """The weights [timing, box], and the boxes."""
        states, weights = self._terms(pattern)
        is_red = pattern[-1:] == (RED,)
        if is_red and pattern.count(GREEN) < self.greens:  # The tails depend on its very place.
            old, places = expand_ranges(states[:, -2], states[:, -1] + 1)
            states, weights = states[old], weights[old]
            states[:, -2] = states[:, -1] = places
        now = states[:, -2 if is_red else _AFTER]
        weights = weights * self._tails[states[:, _LEFT], now]
        weights /= self.marks * perm(self.greens, pattern.count(GREEN))
        boxes: Numbers = np.empty((len(states), self.reds, 2), np.int32)
        seen = pattern.count(RED)
        boxes[:, :seen] = states[:, _RANGES:].reshape(len(states), seen, 2)
        boxes[:, seen:, 0], boxes[:, seen:, 1] = now[:, None], self._last_place
        kept = np.flatnonzero(tightened(boxes) & (weights > 0))
        keys, places = distinct_rows(boxes[kept].reshape(len(kept), 2 * self.reds))
        past = sparse([(states[kept, _ROW], places, weights[kept])], (len(layer.slots), len(keys)))
        return past, keys.reshape(len(keys), self.reds, 2)

    @cached_property
    def _tails(self) -> Floats:
        """[marks as bits, place]: the product of their tails."""
        products = np.ones((1, self._last_place + 2))
        for tail in tails(self.knots.widths, self.marks):
            products = np.vstack([products, products * tail])
        return products

    def _terms(self, pattern: Pattern) -> _Terms:
        """Those of the pattern's beginning, each with every slot for one more arrival."""
        if pattern in self._beginnings:
            return self._beginnings[pattern]
        states, weights = self._terms(pattern[:-1])
        layer, parents = self.tree().layers[len(pattern) - 1], states[:, _ROW]
        old, rows = expand_ranges(layer.sibling_starts[parents], layer.sibling_starts[parents + 1])
        states = states[old]
        states[:, _ROW] = rows
        arrive = self._red if pattern[-1] == RED else self._green
        states, weights = arrive(states, weights[old], layer.slots[rows, -1])
        if pattern[-1] == GREEN and pattern.count(GREEN) > 2:  # The earlier ones may swap marks.
            states, places = distinct_rows(states)
            weights = np.bincount(places, weights, len(states)).astype(float)
        if len(pattern) < self.n - 1:
            self._beginnings[pattern] = states, weights
        return states, weights

    def _red(self, states: Ints, weights: Floats, slots: Ints) -> _Terms:
        """A red lies between two of the cut's ticks, and after the last green."""
        cut = self.marks * slots + states[:, _CUT]
        first = np.maximum(cut - self.marks + 1, states[:, _AFTER])
        last = np.minimum(cut, self._last_place)
        return np.column_stack([states, first, last])[first <= last], weights[first <= last]

    def _green(self, states: Ints, weights: Floats, slots: Ints) -> _Terms:
        """A green takes any mark that is left; its slot then tells its cell."""
        old, marks = np.nonzero(states[:, [_LEFT]] >> np.arange(self.marks) & 1)
        cells = slots[old] - (marks > states[old, _CUT])
        ticks, has_reds = self.marks * cells + marks, states.shape[1] > _RANGES
        possible = (states[old, _AFTER] <= ticks) & (cells < self.slots)
        if has_reds:
            possible &= states[old, -2] <= ticks
        old, marks, cells, ticks = (each[possible] for each in (old, marks, cells, ticks))
        states = states[old]
        if has_reds:
            states[:, -1] = np.minimum(states[:, -1], ticks)
        states[:, _LEFT] -= 1 << marks
        states[:, _AFTER] = ticks + 1
        return states, weights[old] * self.knots.widths[cells]
