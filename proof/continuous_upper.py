"""The worth of the start in the game above, by backward induction over the states of each length.

A table's first column is the mass, its last group the worth of passing, and those between the worth
of stopping at each arrival. The factor 1/d of every step is left out, as it is from the mass.

The states after n arrivals are never listed. The last step has two marks, and what it adds up is
known for each colouring: if the n-th arrival is green, a row of the adversary's table times a tail;
if it is red, a sum over the rows that differ only in that red's slot.
"""

from fractions import Fraction
from functools import partial
from math import factorial
from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from .blocks import blocks, check_memory, each_block, matrix_of, rows_at_once
from .continuous_outcomes import ranges
from .layout import (
    Array,
    Layout,
    count_timings,
    later_timings,
    timing_rows,
    timings,
)
from .whole import cell_widths, denominator, numerators
from .wide import BITS, Wide, product

_LEAST_STATES = 16


class UpperProof:
    def __init__(self, layout: Layout, weights: Array, counts: dict[Any, Any]) -> None:
        self.n, self.reds, self.counts = layout.game.length, layout.game.reds[-1], counts
        widths, length = cell_widths(layout.knots)
        self.cells, self.step_weights = len(widths), np.append(widths, [length])
        self.tails = np.append(np.cumsum(widths[::-1])[::-1], [0, 1])
        """From each cell on, and from none; then the factor 1."""
        self.orders = np.flatnonzero((weights != 0).any(axis=0))
        used = weights[:, self.orders]
        self.weights = numerators(used, denominator([used]))
        for k in range(1, self.n):
            columns = sum(map(factorial, range(k))) + factorial(k - 1)
            bits = BITS * len(self.weights.limbs) + (self.n - k) * length.bit_length()
            # A table is there twice while its blocks are joined.
            check_memory(2 * columns * count_timings(k, self._end(k)), bits)
        check_memory(4 * count_timings(self.reds + 1, self.cells + 1), 0)

    def _end(self, arrivals: int) -> int:
        """END comes after the places 0..dM."""
        return (self.n - arrivals + 1) * self.cells + 1

    def worth(self) -> Fraction:
        table = self._last_decisions()
        for k in reversed(range(self.n - 1)):
            places = timings([self._end(k)] * k)
            size = rows_at_once(max(table.shape[1], self._end(k) // 4), len(table.limbs))
            work = partial(self._step_back, table, places)
            table = Wide.joined(list(each_block(work, blocks(len(places), size))), axis=0)
        return Fraction(table.item(0, 1), table.item(0, 0))

    def _last_decisions(self) -> Wide:
        places = timings([self._end(self.n - 1)] * (self.n - 1))
        sums = [self._sums_over_last_red(mark) for mark in range(2 if self.reds else 0)]
        rows = Wide.joined([self.weights, *sums], axis=0)
        mass = csr_array(np.full((len(self.orders), 1), factorial(self.n - self.reds)))
        counts = vstack([hstack([mass, each[self.orders]]) for each in self.counts.values()])
        to_columns = counts.T.tocsr()

        def decided(part: slice) -> Wide:
            by_colouring = product(self._last_step(places[part]), rows, self.tails)
            beside = by_colouring.arranged(lambda limb: limb.reshape(-1, counts.shape[0]))
            return _decided(product(to_columns, beside.T).T, self.n - 1)

        size = max(rows_at_once(max(counts.shape), len(rows.limbs)), _LEAST_STATES)
        return Wide.joined(list(each_block(decided, blocks(len(places), size))), axis=0)

    def _sums_over_last_red(self, mark: int) -> Wide:
        """For each row, the steps that give the last red this mark, and its slot or a later."""
        end = self.cells + 1
        last = timings([end] * self.reds)[:, -1]
        rows, slots = ranges(last, np.full(len(last), end))
        cells = np.where(slots == end, self.cells, slots - mark)
        kept = (slots == end) | ((cells >= 0) & (cells < self.cells))
        columns = (rows + slots - last[rows])[kept]
        steps = matrix_of(np.bincount(rows[kept]), columns, cells[kept], len(last))
        return product(steps, self.weights, self.step_weights).carried()

    def _last_step(self, places: Array) -> Any:
        """[state and colouring, row]: for each of the two marks one entry, which names a tail."""
        cells, end, size = self.cells, self._end(self.n - 1), self.weights.shape[0]
        columns = np.empty((len(places), len(self.counts), 2), np.int64)
        names = np.empty_like(columns)
        for mark in range(2):
            slots = np.where(places == end, cells + 1, (places + mark) // 2)
            next_cell = (places[:, -1] - mark + 1) // 2
            slots = np.column_stack([slots, next_cell + mark])
            for number, reds in enumerate(self.counts):
                columns[:, number, mark] = timing_rows(slots[:, reds], cells + 1)
                last_green = max(set(range(self.n)) - set(reds))
                if last_green == self.n - 1:
                    names[:, number, mark] = np.minimum(next_cell, cells)
                else:
                    columns[:, number, mark] += (1 + mark) * size
                    names[:, number, mark] = cells + (places[:, last_green] < end)
        width = 3 * size if self.reds else size
        return matrix_of(np.full(columns.size // 2, 2), columns.ravel(), names.ravel(), width)

    def _step_back(self, later: Wide, places: Array, rows: slice) -> Wide:
        table = product(self._steps(places[rows]), later, self.step_weights)
        return _decided(table, places.shape[1]) if places.shape[1] else table.carried()

    def _steps(self, places: Array) -> Any:
        """[state, next state]. An entry names the new arrival's cell, or M for END."""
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


def _decided(table: Wide, arrivals: int) -> Wide:
    """Take the better of stopping and passing, and sum it over the last arrival's rank."""
    group = factorial(arrivals)
    stopping, passing = table[:, -2 * group : -group], table[:, -group:]
    worth = passing + (stopping - passing).positive_part()
    return Wide.joined([table[:, : -2 * group], worth.column_sums(arrivals)], axis=1).carried()
