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

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from math import factorial
from operator import add
from threading import RLock

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from ..arrays import (
    Bools,
    Floats,
    Ints,
    distinct,
    expand_ranges,
    extend_sorted,
    find_rows,
    in_order,
    row_finder,
    sorted_sequences,
    sparse,
)
from ..factors import GREEN, RED, Maps, Pattern
from ..inputs import Block, InputTable, full_block
from ..tree import ROOT, GraphLayer, HistoryTree, Layer
from .game import ContinuousGame
from .knots import Knots
from .ticks import TickLaw, tails, ticks_before

_STEPS_AT_ONCE = 2**18


@dataclass(frozen=True, eq=False)
class _Arrivals:
    """The steps from `count` timings: each one's timing, the longer timing, and its weight."""

    count: int
    rows: Ints
    places: Ints
    weights: Floats

    def matrix(
        self, kept: Bools, shown: list[int] | slice, find: Callable[[Ints], Ints], size: int
    ) -> csr_array:
        """[timing, the row that is found for the places `shown`]."""
        columns = find(self.places[:, shown])[kept]
        matrix = in_order(self.rows[kept], columns, self.weights[kept], (self.count, size))
        matrix.sum_duplicates()
        return matrix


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
            find, pieces = row_finder(timings), []
            for steps in self._steps(layers[-1].slots, seen - 1):
                kept = (steps.places <= timings[-1]).all(axis=1)
                pieces.append(steps.matrix(kept, slice(None), find, len(timings)))
            links = csr_array(vstack(pieces, "csr").T)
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
        used, places = distinct(shown)
        past = in_order(rows, places, np.ones(len(rows)), (len(layer.slots), len(used)))
        scaled = []
        for block, (_, future) in zip(blocks, futures, strict=True):
            rankings = factorial(self.n - block.reds - pattern.count(GREEN))
            scaled.append(csr_array(future[used] @ diags_array(rankings / masses[block.level - 1])))
        return past, scaled

    def _end(self, seen: int) -> int:
        return (self.n - seen + 1) * self.slots + 1

    def _steps(self, timings: Ints, seen: int) -> Iterator["_Arrivals"]:
        """Every step from these timings, for a few at a time, since there are many."""
        marks, end = self.n - seen + 1, self._end(seen)
        # The ticks stop at end − 2. In their place after that, each mark has one END.
        places, ticks = np.arange(end + 1), np.arange(end - 1 + marks)
        moved = places - ticks_before(places, ticks[:, None] % marks, marks)  # [tick, place]
        moved[:, end] = self._end(seen + 1)
        arrivals = moved[ticks, np.where(ticks < end - 1, ticks, end)]
        weights = np.append(self.knots.widths, 1)[ticks // marks] / marks
        for some in np.array_split(timings, -(-len(timings) * len(ticks) // _STEPS_AT_ONCE)):
            last = some[:, -1] if some.shape[1] else np.zeros(len(some), np.int64)
            rows, own = expand_ranges(np.minimum(last, end - 1), np.full(len(last), len(ticks)))
            earlier = (moved.take(own * (end + 1) + column[rows]) for column in some.T)
            yield _Arrivals(len(some), rows, np.array([*earlier, arrivals[own]]).T, weights[own])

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
        reds, laters = keys.shape[1] - 1, []
        for is_red in (True, False)[: 1 + (seen - reds < self.n - total)]:
            later_keys, later = self._future(seen + 1, reds + is_red, total)
            shown = [*range(reds), *[-1] * (1 + is_red)]
            laters.append((is_red, shown, row_finder(later_keys), later))

        def future(steps: _Arrivals) -> csr_array:
            is_in_time = steps.places[:, -1] < self._end(seen + 1)
            parts = (
                steps.matrix(is_red | is_in_time, shown, find, later.shape[0]) @ later
                for is_red, shown, find, later in laters
            )
            return csr_array(reduce(add, parts))

        return csr_array(vstack(list(map(future, self._steps(keys, seen))), "csr"))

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
