"""The game above: no algorithm in continuous time wins more than a best response does here.

After k arrivals there are d = n − k + 1 marks: the cut and the arrivals to come (`ticks.py`,
docs/mathematics/continuous.md). A timing is the k places, with d·M + 1 for END. A step picks a
mark, with weight 1/d, and then one of its ticks, with the width of the cell, or END. The mark's
ticks then go. So a timing has several parents, and the layers form a graph.

A key is the places of the r reds seen, and the last place. Its weight F(k, r) on a row of the
adversary's table sums over the steps that remain:

    F(k, r) = green steps · F(k + 1, r) + red steps · F(k + 1, r + 1),
    F(k, m) = Σ over the cut of Π tails of the other marks / d!,   on the row of the reds' slots.

The inputs are the table's entries, each scaled to mass 1. Each level has a table, with its own
number m of reds; the marks do not depend on that. With one cell and one red, the slots 0 and 1 each
last half of the time, and END has the weight 1:

>>> from byzsec.discretize import ContinuousGame, Knots
>>> Above(ContinuousGame(n=3), Knots([0, 1])).masses[0].round(9)
array([0.5, 0.5, 1. ])
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from math import factorial
from threading import RLock

import numpy as np
from scipy.sparse import csr_array, diags_array

from ..arrays import Floats, Ints, expand_ranges, extend_sorted, find_rows, sorted_sequences, sparse
from ..factors import GREEN, RED, Maps, Pattern
from ..inputs import Block, InputTable, full_block
from ..tree import ROOT, GraphLayer, HistoryTree, Layer
from .game import ContinuousGame
from .knots import Knots
from .ticks import TickLaw, tails, ticks_before


class Above(TickLaw):
    """The algorithm sees the places of its arrivals among the marks of all that is unknown."""

    def __init__(self, game: ContinuousGame, knots: Knots) -> None:
        super().__init__(game, knots)
        end = knots.cells + 1
        self._blocks = [full_block(self.n, game._most_reds(j), end, j) for j in game._levels]
        self._timings = {block.reds: block.slots for block in self._blocks}
        self._trees: list[HistoryTree] = []
        self._futures: dict[tuple[int, int, int], tuple[Ints, csr_array]] = {}
        self._lock = RLock()

    def on_orders(self, orders: Sequence[Ints]) -> "Above":
        """The game with only these orders at each level. It shares what is built."""
        fewer, pairs = copy(self), zip(self._blocks, orders, strict=True)
        fewer._blocks = [replace(block, ranks=block.ranks[own]) for block, own in pairs]
        return fewer

    def inputs(self) -> InputTable:
        return InputTable(self._blocks)

    def tree(self) -> HistoryTree:
        if not self._trees:
            self._trees.append(self._graph())
        return self._trees[0]

    def _graph(self) -> HistoryTree:
        layers = [ROOT]
        for seen in range(1, self.n):
            timings = ROOT.slots
            for position in range(1, seen + 1):
                can_be_end = self.n - position < self.game.reds[-1]
                timings = extend_sorted(timings, self._end(seen) - (not can_be_end))[0]
            parents, places, weights = self._step(layers[-1].slots, seen - 1)
            kept = (places <= timings[-1]).all(axis=1)
            entries = find_rows(timings, places[kept]), parents[kept], weights[kept]
            links = sparse([entries], (len(timings), len(layers[-1].slots)))
            layers.append(GraphLayer.of(timings, links))
        return HistoryTree(layers[1:], self.game.picks)

    @cached_property
    def masses(self) -> list[Floats]:
        """The mass of a 1 in each row of each level's table."""
        return [
            factorial(self.n - block.reds) * self._future(0, 0, block.reds)[1].toarray().ravel()
            for block in self._blocks
        ]

    def maps(self, layer: Layer, pattern: Pattern, blocks: Sequence[Block]) -> Maps:
        is_red = np.array(pattern, np.int64) == RED
        with self._lock:
            futures = [self._future(layer.length, pattern.count(RED), each.reds) for each in blocks]
            keys, masses = futures[0][0], self.masses
        rows = np.flatnonzero((layer.slots[:, ~is_red] < self._end(layer.length)).all(axis=1))
        last = layer.slots[:, -1] if pattern else [0]
        shown = find_rows(keys, np.column_stack([layer.slots[:, is_red], last])[rows])
        used, places = np.unique(shown, return_inverse=True)
        past = sparse([(rows, places, np.ones(len(rows)))], (len(layer.slots), len(used)))
        scaled = []
        for block, (_, future) in zip(blocks, futures, strict=True):
            rankings = factorial(self.n - block.reds - pattern.count(GREEN))
            scaled.append(csr_array(future[used] @ diags_array(rankings / masses[block.level - 1])))
        return past, scaled

    def _end(self, seen: int) -> int:
        return (self.n - seen + 1) * self.slots + 1

    def _step(self, timings: Ints, seen: int) -> tuple[Ints, Ints, Floats]:
        """Every step from these timings: its timing's row, the longer timing, and its weight."""
        marks, end = self.n - seen + 1, self._end(seen)
        last = timings[:, -1] if timings.shape[1] else np.zeros(len(timings), np.int64)
        # The ticks stop at end − 2. In their place after that, each mark has one END.
        rows, ticks = expand_ranges(np.minimum(last, end - 1), np.full(len(last), end - 1 + marks))
        # [tick, place]: what is left of the place when the tick's mark has gone.
        every, own = np.arange(end + 1), np.arange(end - 1 + marks)
        moved = np.where(
            every == end,
            self._end(seen + 1),
            every - ticks_before(every, own[:, None] % marks, marks),
        )
        places, firsts = np.empty((timings.shape[1] + 1, len(rows)), np.int64), ticks * (end + 1)
        for earlier, column in zip(timings.T, places, strict=False):
            column[:] = moved.take(firsts + earlier[rows])
        places[-1] = moved[own, np.where(own < end - 1, own, end)][ticks]
        return rows, places.T, (np.append(self.knots.widths, 1)[own // marks] / marks)[ticks]

    def _future(self, seen: int, reds: int, total: int) -> tuple[Ints, csr_array]:
        """The keys after `seen` arrivals with `reds` of the `total` reds, and F(seen, reds)."""
        if (seen, reds, total) not in self._futures:
            if seen == reds:
                keys = sorted_sequences(reds, self._end(seen))
                keys = np.column_stack([keys, keys[:, -1] if reds else [0]])
            else:
                keys = sorted_sequences(reds + 1, self._end(seen))
            find = self._only_greens_remain if reds == total else self._by_steps
            self._futures[seen, reds, total] = keys, find(keys, seen, total)
        return self._futures[seen, reds, total]

    def _by_steps(self, keys: Ints, seen: int, total: int) -> csr_array:
        reds = keys.shape[1] - 1
        rows, places, weights = self._step(keys, seen)
        future = csr_array((len(keys), len(self._timings[total])))
        for is_red in (True, False)[: 1 + (seen - reds < self.n - total)]:
            later_keys, later = self._future(seen + 1, reds + is_red, total)
            kept = is_red | (places[:, -1] < self._end(seen + 1))
            shown = places[kept][:, [*range(reds), *[-1] * (1 + is_red)]]
            entries = rows[kept], find_rows(later_keys, shown), weights[kept]
            future = csr_array(future + sparse([entries], (len(keys), len(later_keys))) @ later)
        return future

    def _only_greens_remain(self, keys: Ints, seen: int, total: int) -> csr_array:
        marks, parts = self.n - seen + 1, []
        tail = tails(self.knots.widths, marks)[:, keys[:, -1]]
        at_end = keys[:, :-1] == self._end(seen)
        for cut in range(marks):
            weights = np.delete(tail, cut, axis=0).prod(axis=0) / factorial(marks)
            slots = np.where(at_end, self.slots + 1, ticks_before(keys[:, :-1], cut, marks))
            rows = np.flatnonzero(weights)
            parts.append((rows, find_rows(self._timings[total], slots[rows]), weights[rows]))
        return sparse(parts, (len(keys), len(self._timings[total])))
