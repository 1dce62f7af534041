"""The worst input of the game below, where the reds choose places among the ticks of d marks.

The wins are added up by boxes (`continuous_outcomes.py`). In the order of the places, the members
of a box that differ only in the last red form a run. So a box adds its sum where each run starts
and takes it away where that ends, and running sums give the wins.

A first pass in floats, with a bound on its error, rules out most orders of the reds' ranks. The
others are worked out exactly.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import islice, permutations
from math import factorial, perm
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..support.errors import TooLargeError
from .blocks import MOST_TERMS, blocks, check_memory, each_block, matrix_of
from .continuous_outcomes import box_numbers, outcomes, ranges
from .continuous_reference import input_text
from .layout import Array, Layout, count_timings, timing_rows, timings
from .whole import Plan, cell_widths
from .wide import Wide, product

_COLUMNS_AT_ONCE = 32
_WORDS_IN_A_TERM = 8


class LowerProof:
    def __init__(self, layout: Layout, stops: Sequence[Array], counts: dict[Any, Any]) -> None:
        self.layout, self.counts, self.plan = layout, counts, Plan(layout, stops)
        self.n, self.reds = n, reds = layout.game.length, layout.game.reds[-1]
        self.widths, length = cell_widths(layout.knots)
        self.cells, self.greens = cells, greens = len(self.widths), n - reds
        self.last_place, self.orders = (greens + 1) * cells, perm(n, reds)
        self.places, self.timings = count_timings(reds, self.last_place), len(self.plan.slots[-1])
        self.all_chances = factorial(greens + 1) * length**greens
        self._check_size(self.places * (greens + 1))
        columns = len(counts) * min(self.orders, _COLUMNS_AT_ONCE) + 2 * factorial(n - 1)
        bits = (self.all_chances * self.plan.scale).bit_length()
        check_memory(2 * columns * self.timings + self.places, bits)

    def _check_size(self, terms: int) -> None:
        if terms * self.orders > MOST_TERMS:
            raise TooLargeError(f"on {self.cells:,} cells its algorithm has too many outcomes")
        check_memory(terms * _WORDS_IN_A_TERM, 0)

    def worst_input(self) -> tuple[Fraction, str]:
        plan = self._plan_along_paths().T
        to_boxes, chances, firsts, lasts = self._boxes()
        to_runs = self._runs(firsts, lasts)

        def least(columns: Array) -> tuple[int, int, int]:
            each = [product(counts[columns], plan).carried().T for counts in self.counts.values()]
            sums = product(to_boxes, Wide.joined(each, axis=0), chances)
            value, row, column = product(to_runs, sums).running_sums()[:-1].extreme(np.min)
            return value, row, int(columns[column])

        doubtful = self._doubtful_orders(plan, chances, to_boxes, to_runs)
        parts = blocks(len(doubtful), _COLUMNS_AT_ONCE // 4)
        value, row, column = min(each_block(lambda part: least(doubtful[part]), parts))
        places = timings([self.last_place] * self.reds)[row].tolist()
        ranks = next(islice(permutations(range(1, self.n + 1), self.reds), column, None))
        certain = self.all_chances * self.plan.scale
        return Fraction(value, certain), input_text(self.layout, places, ranks)

    def _doubtful_orders(self, plan: Wide, chances: Array, to_boxes: Any, to_runs: Any) -> Array:
        """The columns that may hold the worst input.

        No box's sum and no win exceeds 1, and no row of runs adds or takes away more than 1. So
        each operation adds an error of at most 2⁻⁵², and a result's is at most their number's.
        """
        floats = plan.over(self.plan.scale)
        weights = (chances / self.all_chances).astype(float)[to_boxes.data]
        to_boxes = csr_array((weights, to_boxes.indices, to_boxes.indptr), to_boxes.shape)
        to_runs = to_runs.astype(float)
        parts = blocks(self.orders, _COLUMNS_AT_ONCE)
        work = partial(self._least_in_floats, floats, to_boxes, to_runs)
        least = np.concatenate(list(each_block(work, parts)))
        in_plan = 3 * len(plan.limbs) + self.n * factorial(self.greens)
        error = 2.0**-52 * (2 * (in_plan + to_boxes.nnz + to_runs.nnz) + self.places + 8)
        return np.flatnonzero(least <= least.min() + 2 * error)

    def _least_in_floats(self, plan: Array, to_boxes: Any, to_runs: Any, columns: slice) -> Array:
        won = np.vstack([(counts[columns] @ plan).T for counts in self.counts.values()])
        wins: Array = np.cumsum(to_runs @ (to_boxes @ won), axis=0)[:-1].min(axis=0)
        return wins

    def _plan_along_paths(self) -> Wide:
        """[timing of n − 1 slots, arrival and ranks so far]: the probability of taking it."""
        plan, last, every = self.plan, self.n - 1, slice(None)
        tables = [
            plan.stopping(k, every)[timing_rows(plan.slots[last][:, :k], self.cells)]
            for k in range(1, self.n)
        ]
        reach = plan.reaching(last, every).arranged(lambda limb: limb.repeat(last, 1))
        return Wide.joined([*tables, reach - tables[-1]], axis=1).carried()

    def _boxes(self) -> tuple[Any, Array, Array, Array]:
        """[box, colouring and timing], whose entries point to chances; those; and the corners."""
        first_rows = {reds: place * self.timings for place, reds in enumerate(self.counts)}
        widths = self.widths.astype(np.int64) if self.all_chances < 2**62 else self.widths
        parts = []
        for found in outcomes(self.n, self.reds, widths):
            columns = first_rows[found.positions] + found.rows
            parts.append((box_numbers(found, self.last_place), columns, found.chances))
            self._check_size(sum(len(each) for each, _, _ in parts))
        boxes, columns, chances = map(np.concatenate, zip(*parts, strict=True))
        del parts
        order = np.argsort(boxes)
        boxes = boxes[order]
        starts = np.flatnonzero(np.diff(boxes, prepend=-1))
        counts, width = np.diff(starts, append=len(boxes)), len(self.counts) * self.timings
        places = timings([self.last_place] * self.reds)
        firsts, lasts = (places[rows] for rows in np.divmod(boxes[starts], self.places))
        return matrix_of(counts, columns[order], order, width), chances, firsts, lasts

    def _runs(self, firsts: Array, lasts: Array) -> Any:
        """[places and one row more, box]: 1 where a run starts, and −1 just after it."""
        widths = (lasts - firsts + 1)[:, :-1]
        self._check_size(int(widths.prod(axis=1, dtype=float).sum()))
        boxes, places = np.arange(len(firsts)), np.zeros((len(firsts), 1), np.int32)
        for red in range(self.reds - 1):
            old, new = ranges(np.maximum(places[:, -1], firsts[boxes, red]), lasts[boxes, red])
            boxes, places = boxes[old], np.column_stack([places[old], new])
        starts, lengths = np.zeros(len(boxes), np.int64), 1
        if self.reds:
            first = np.maximum(places[:, -1], firsts[boxes, -1])
            starts = timing_rows(np.column_stack([places[:, 1:], first]), self.last_place)
            lengths = lasts[boxes, -1] - first + 1
        entries = np.append(starts, starts + lengths), np.tile(boxes, 2)
        signs = np.repeat([1, -1], len(boxes))
        runs = coo_array((signs, entries), (self.places + 1, len(firsts))).tocsr()
        runs.eliminate_zeros()
        return runs
