"""What a continuous solution proves: the fast version of `continuous_reference.py`.

The sums are the same and so are the exact results. But once it is known which arrivals are red, the
times decide a table's row and the ranks its column. So each sum is a sparse matrix on the rows and
`Rankings.wins` on the columns, whose groups are the arrivals 1 to n.
"""

from fractions import Fraction
from functools import partial, reduce
from itertools import combinations, islice, permutations
from math import comb, factorial, perm
from operator import add
from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack

from ...support.errors import TooLargeError
from ..solution_format.layout import (
    Array,
    Layout,
    count_timings,
    later_timings,
    timing_rows,
    timings,
)
from .blocks import (
    MOST_TERMS,
    WORDS_IN_A_LIMB,
    blocks,
    check_memory,
    each_block,
    matrix_of,
    rows_at_once,
)
from .claim import Proved
from .continuous_reference import input_text
from .rankings import Rankings
from .whole import Plan, cell_widths, denominator, numerators
from .wide import BITS, Wide, product

_COLUMNS_AT_ONCE = 128


def prove(layout: Layout, stops: list[Array], weights: Array) -> Proved:
    """The bounds that the file's tables of stop probabilities and of weights prove."""
    game = layout.game
    rankings = Rankings(game.n, game.target)
    counts = {
        reds: hstack(rankings.wins(reds), "csr")
        for reds in combinations(range(game.n), game.reds[-1])
    }
    below, above = _Below(layout, stops, counts), _Above(layout, weights, counts)
    return Proved(*below.worst_input(), above.worth())


class _Below:
    """The algorithm against reds that choose places among the ticks of d = greens + 1 marks."""

    def __init__(self, layout: Layout, stops: list[Array], counts: dict[Any, Any]) -> None:
        self.layout, self.counts, self.plan = layout, counts, Plan(layout, stops)
        self.n, self.reds = layout.game.n, layout.game.reds[-1]
        self.widths, length = cell_widths(layout.algorithm_knots)
        self.cells, self.greens = len(self.widths), self.n - self.reds
        self.d = self.greens + 1
        places = count_timings(self.reds, self.d * self.cells)
        if places * perm(self.n, self.reds) * self.d * self.cells**self.greens > MOST_TERMS:
            raise TooLargeError(f"on {self.cells:,} cells its algorithm has too many outcomes")
        self.certain = factorial(self.d) * length**self.greens * self.plan.scale
        columns = len(counts) * min(perm(self.n, self.reds), _COLUMNS_AT_ONCE) + 2 * factorial(
            self.n - 1
        )
        entries = 2 * columns * len(self.plan.slots[-1]) + 8 * self.cells**self.greens
        check_memory(entries + places, self.certain.bit_length())

    def worst_input(self) -> tuple[Fraction, str]:
        plan, places = self._plan_along_paths().T, timings([self.d * self.cells] * self.reds)
        cells = np.indices([self.cells] * self.greens, np.int32).reshape(self.greens, -1)
        chances = self.widths[cells].prod(axis=0)
        # The greens are alike but for their ranks, so they take the marks beside the cut in order.
        marks = [np.delete(np.arange(self.d, dtype=np.int32), cut) for cut in range(self.d)]
        ticks = [np.sort(cells * self.d + each[:, None], axis=0) for each in marks]

        def least(won: Wide, first: int, rows: slice) -> tuple[int, int, int]:
            outcomes = (self._outcomes(places[rows], cut, ticks[cut]) for cut in range(self.d))
            wins = reduce(add, (product(matrix, won, chances) for matrix in outcomes))
            value, row, column = wins.extreme(np.min)
            return value, rows.start + row, first + column

        found = []
        for columns in blocks(perm(self.n, self.reds), _COLUMNS_AT_ONCE):
            each = [product(counts[columns], plan).carried().T for counts in self.counts.values()]
            won = Wide.joined(each, axis=0)
            size = rows_at_once(won.shape[1], len(won.limbs))
            parts = blocks(len(places), min(size, WORDS_IN_A_LIMB // len(chances) + 1))
            found.append(min(each_block(partial(least, won, columns.start), parts)))
        value, row, column = min(found)
        ranks = next(islice(permutations(range(1, self.n + 1), self.reds), column, None))
        return Fraction(value, self.certain), input_text(self.layout, places[row].tolist(), ranks)

    def _plan_along_paths(self) -> Wide:
        """[timing of n − 1 slots, arrival and ranks so far]: the probability of taking it."""
        plan, last, every = self.plan, self.n - 1, slice(None)
        tables = [
            plan.stopping(k, every)[timing_rows(plan.slots[last][:, :k], self.cells)]
            for k in range(1, self.n)
        ]
        reach = plan.reaching(last, every).arranged(lambda limb: limb.repeat(last, 1))
        return Wide.joined([*tables, reach - tables[-1]], axis=1).carried()

    def _outcomes(self, places: Array, cut: int, ticks: Array) -> Any:
        """[reds' places, colouring and timing], whose entries name the greens' choices of cells."""
        d, size = self.d, len(self.plan.slots[-1])
        # The n-th arrival's slot is part of no history.
        later = np.pad(later_timings(self.n - 1, self.cells), [(0, 1), (0, 0)]).ravel()
        first_row = np.zeros(2**self.n, np.int64)
        first_row[[sum(1 << p for p in reds) for reds in self.counts]] = (
            np.arange(len(self.counts)) * size
        )
        shape, reds = (len(places), ticks.shape[1]), places.T[:, :, None]
        colouring, rows = np.zeros(shape, np.int32), np.full(shape, size - 1)
        for before, place in enumerate(reds):
            position = sum((tick < place for tick in ticks), np.int32(before))
            colouring += 1 << position
            rows -= later.take(position * (self.cells + 1) + (place - cut + d - 1) // d)
        for before, tick in enumerate(ticks):
            position = sum((place <= tick for place in reds), np.int32(before))
            rows -= later.take(position * (self.cells + 1) + (tick - cut + d - 1) // d)
        rows += first_row.take(colouring)
        choices = np.tile(np.arange(shape[1]), shape[0])
        return matrix_of(np.full(*shape), rows.ravel(), choices, size * comb(self.n, self.reds))


class _Above:
    """Backward induction over the states of each length. A table's first column is the mass, its
    last group the worth of passing, and those between the worth of stopping at each arrival."""

    def __init__(self, layout: Layout, weights: Array, counts: dict[Any, Any]) -> None:
        self.n, self.reds, self.counts = layout.game.n, layout.game.reds[-1], counts
        widths, length = cell_widths(layout.adversary_knots)
        self.cells, self.step_weights = len(widths), np.append(widths, [length])
        self.weights = numerators(weights, denominator([weights]))
        for k in range(1, self.n + 1):
            columns = sum(map(factorial, range(k))) + factorial(k - 1)
            bits = BITS * len(self.weights.limbs) + (self.n - k) * length.bit_length()
            # A table is there twice while its blocks are joined.
            check_memory(2 * columns * count_timings(k, self._end(k)), bits)

    def _end(self, arrivals: int) -> int:
        """END comes after the places 0..dM."""
        return (self.n - arrivals + 1) * self.cells + 1

    def worth(self) -> Fraction:
        table = self._densities()
        for k in reversed(range(self.n)):
            places = timings([self._end(k)] * k)
            size = rows_at_once(max(table.shape[1], self._end(k) // 4), len(table.limbs))
            work = partial(self._step_back, table, places)
            table = Wide.joined(list(each_block(work, blocks(len(places), size))), axis=0)
        return Fraction(table.item(0, 1), table.item(0, 0))

    def _densities(self) -> Wide:
        """After n arrivals, where places are slots: the sum of the weights over the colourings."""
        end, weights = self._end(self.n), self.weights.T
        slots = timings([end] * self.n)
        rankings = csr_array(np.full((weights.shape[0], 1), factorial(self.n - self.reds)))
        table = None
        for reds, counts in self.counts.items():
            by_reds = product(hstack([rankings, counts], "csr").T, weights).carried().T
            table = table or Wide.zeros(len(slots), by_reds.shape[1])
            is_possible = slots[:, max(set(range(self.n)) - set(reds))] < end
            red_rows = timing_rows(slots[:, reds], end)
            for rows in blocks(len(slots), rows_at_once(by_reds.shape[1], len(by_reds.limbs))):
                kept = is_possible[rows, None]
                table.add_at(rows, by_reds[red_rows[rows]].arranged(partial(np.multiply, kept)))
        assert table is not None
        table.carry()
        return table

    def _step_back(self, later: Wide, places: Array, rows: slice) -> Wide:
        k = places.shape[1]
        table = product(self._steps(places[rows]), later, self.step_weights)
        if k:
            group = factorial(k)
            stopping, passing = table[:, -2 * group : -group], table[:, -group:]
            worth = passing + (stopping - passing).positive_part()
            table = Wide.joined([table[:, : -2 * group], worth.column_sums(k)], axis=1)
        return table.carried()

    def _steps(self, places: Array) -> Any:
        """[state, next state]. An entry names the new arrival's cell, or M for END.

        The factor 1/d of every step is left out, as it is from the mass.
        """
        k, cells = places.shape[1], self.cells
        d, end, next_end = self.n - k + 1, self._end(k), self._end(k + 1)
        marks, every = np.arange(d)[:, None], np.arange(end)
        left = np.column_stack([every - (every - marks + d - 1) // d, np.full(d, next_end)])
        choices = np.column_stack([np.arange(cells) * d + marks, np.full(d, end)])
        later, size = later_timings(k + 1, next_end), count_timings(k + 1, next_end)
        rows = np.full((len(places), d), size - 1)
        for position in range(k):
            rows -= later[position][left.T[places[:, position]]]
        targets = rows[:, :, None] - later[k][left[marks, choices]]
        is_allowed = choices >= places.max(axis=1, initial=0)[:, None, None]
        names = np.broadcast_to(np.arange(cells + 1), targets.shape)
        return matrix_of(is_allowed.sum(axis=(1, 2)), targets[is_allowed], names[is_allowed], size)
