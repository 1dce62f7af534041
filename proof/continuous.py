"""What a continuous solution proves: the fast version of `continuous_reference.py`.

The sums are the same and so are the exact results. But once it is known which arrivals are red, the
times decide a table's row and the ranks its column. So each sum is a sparse matrix on the rows and
`Rankings.wins` on the columns, whose groups are the arrivals 1 to n. The levels have a game below
each, and share the game above.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial, reduce
from itertools import combinations, islice, permutations
from math import factorial, lcm, perm
from operator import add
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack, vstack

from ..support.errors import TooLargeError
from .blocks import MOST_TERMS, blocks, check_memory, each_block, matrix_of, rows_at_once
from .claim import Proof
from .continuous_outcomes import box_numbers, outcomes, ranges
from .continuous_reference import input_text
from .layout import Array, Block, Layout, count_timings, later_timings, timing_rows, timings
from .rankings import Rankings
from .whole import Plan, cell_widths, denominator, numerators, worths
from .wide import BITS, Wide, product

_COLUMNS_AT_ONCE = 32
_WORDS_IN_A_TERM = 8
_LEAST_STATES = 16


def prove_lower(layout: Layout, stops: Sequence[Array]) -> Proof:
    """What these tables of stop probabilities win on their worst input."""
    plan = Plan(layout, stops)
    levels = [_LowerProof(layout, plan, *block) for block in layout.blocks]
    paths = _along_paths(plan, len(layout.knots) - 1)
    return min((level.worst_input(paths) for level in levels), key=lambda proof: proof.bound)


def prove_upper(layout: Layout, weights: dict[Block, Array]) -> Proof:
    """What the best response wins against these tables of weights."""
    return Proof(_UpperProof(layout, weights).worth())


def _counts(layout: Layout, reds: int, level: int) -> dict[tuple[int, ...], Any]:
    game = layout.game
    rankings = Rankings(game.length, game.target)
    return {
        positions: hstack(rankings.wins(positions, level), "csr")
        for positions in combinations(range(game.length), reds)
    }


def _along_paths(plan: Plan, cells: int) -> Wide:
    """[arrival and ranks so far, timing of n − 1 slots]: the probability of taking it."""
    longest, every = plan.slots[-1], slice(None)
    tables = [
        plan.stopping(k, every)[timing_rows(longest[:, :k], cells)]
        for k in range(1, len(plan.slots))
    ]
    return Wide.joined([*tables, plan.taking_last(every, tables[-1])], axis=1).carried().T


class _LowerProof:
    """The worst input of the game below, where the reds choose places among the ticks of d marks.

    The wins are added up by boxes (`continuous_outcomes.py`). In the order of the places, the
    members of a box that differ only in the last red form a run. So a box adds its sum where each
    run starts and takes it away where that ends, and running sums give the wins.

    A first pass in floats, with a bound on its error, rules out most orders of the reds' ranks. The
    others are worked out exactly.
    """

    def __init__(self, layout: Layout, plan: Plan, reds: int, level: int) -> None:
        self.layout, self.plan, self.reds, self.level = layout, plan, reds, level
        self.n, self.counts = n, counts = layout.game.length, _counts(layout, reds, level)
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

    def worst_input(self, plan: Wide) -> Proof:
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
        lower = Fraction(value, self.all_chances * self.plan.scale * self.level)
        return Proof(lower, input_text(self.layout, places, ranks, self.level))

    def _doubtful_orders(self, plan: Wide, chances: Array, to_boxes: Any, to_runs: Any) -> Array:
        """The columns that may hold the worst input.

        With K picks no box's sum and no win exceeds K, and no row of runs adds or takes away more.
        So each operation adds an error of at most K·2⁻⁵², and a result's is at most their number's.
        """
        floats = plan.over(self.plan.scale)
        certain = self.all_chances if chances.dtype == object else float(self.all_chances)
        weights = (chances / certain).astype(float)[to_boxes.data]
        to_boxes = csr_array((weights, to_boxes.indices, to_boxes.indptr), to_boxes.shape)
        to_runs = to_runs.astype(float)
        parts = blocks(self.orders, _COLUMNS_AT_ONCE)
        work = partial(self._least_in_floats, floats, to_boxes, to_runs)
        least = np.concatenate(list(each_block(work, parts)))
        in_plan = 3 * len(plan.limbs) + self.n * factorial(self.greens)
        error = 2.0**-52 * (2 * (in_plan + to_boxes.nnz + to_runs.nnz) + self.places + 8)
        return np.flatnonzero(least <= least.min() + 2 * error * self.layout.game.picks)

    def _least_in_floats(self, plan: Array, to_boxes: Any, to_runs: Any, columns: slice) -> Array:
        won = np.vstack([(counts[columns] @ plan).T for counts in self.counts.values()])
        wins: Array = np.cumsum(to_runs @ (to_boxes @ won), axis=0)[:-1].min(axis=0)
        return wins

    def _boxes(self) -> tuple[Any, Array, Array, Array]:
        """[box, colouring and timing], whose entries point to chances; those; and the corners."""
        first_rows = {reds: place * self.timings for place, reds in enumerate(self.counts)}
        # A chance has a term for each order of the greens' marks, and at most one tail in each.
        most = factorial(self.greens) * self.widths.max() ** (self.greens - 1) * self.widths.sum()
        widths = self.widths.astype(np.int64) if most < 2**62 else self.widths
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


class _UpperProof:
    """The worth of the start in the game above, by backward induction on the arrivals.

    A table's first column is the mass. Then come a group for the worth of stopping at each arrival,
    and one for the worth of passing with each number of picks left. The factor 1/d of every step is
    left out, as it is from the mass.
    """

    def __init__(self, layout: Layout, weights: dict[Block, Array]) -> None:
        self.n, self.picks = layout.game.length, layout.game.picks
        widths, length = cell_widths(layout.knots)
        self.cells, self.step_weights = len(widths), np.append(widths, [length])
        orders = {
            block: np.flatnonzero((table != 0).any(axis=0)) for block, table in weights.items()
        }
        used = {block: weights[block][:, own] for block, own in orders.items() if len(own)}
        scale = denominator(used.values())
        whole = {block: numerators(table, scale) for block, table in used.items()}
        self._check_size(whole, length)
        self.levels = [
            _LastStep(layout, block, orders[block], table, self.step_weights)
            for block, table in whole.items()
        ]

    def _check_size(self, weights: dict[Block, Wide], length: int) -> None:
        limbs = max(len(table.limbs) for table in weights.values())
        for k in range(1, self.n):
            passing = min(self.picks, self.n - k + 1) * factorial(k - 1)
            columns = sum(map(factorial, range(k))) + passing
            bits = BITS * limbs + (self.n - k) * length.bit_length()
            # A table is there twice while its blocks are joined.
            check_memory(2 * columns * count_timings(k, self._end(k)), bits)
        check_memory(4 * count_timings(max(weights)[0] + 1, self.cells + 1), 0)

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
        return Fraction(table.item(0, -1), table.item(0, 0))

    def _last_decisions(self) -> Wide:
        places = timings([self._end(self.n - 1)] * (self.n - 1))

        def decided(part: slice) -> Wide:
            table = reduce(add, (level.gains(places[part]) for level in self.levels))
            return self._decided(table.T, self.n - 1)

        size = max(min(level.states_at_once for level in self.levels), _LEAST_STATES)
        return Wide.joined(list(each_block(decided, blocks(len(places), size))), axis=0)

    def _step_back(self, later: Wide, places: Array, rows: slice) -> Wide:
        table = product(self._steps(places[rows]), later, self.step_weights)
        return self._decided(table, places.shape[1]) if places.shape[1] else table.carried()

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

    def _decided(self, table: Wide, arrivals: int) -> Wide:
        """Take the better of stopping and passing, and sum it over the last arrival's rank."""
        group, first = factorial(arrivals), sum(map(factorial, range(arrivals)))
        stopping, *passing = (table[:, c : c + group] for c in range(first, table.shape[1], group))
        sums = [worth.column_sums(arrivals) for worth in worths(stopping, passing, self.picks)]
        return Wide.joined([table[:, :first], *sums], axis=1).carried()


class _LastStep:
    """What one level's table of weights gives the states after n − 1 arrivals.

    The states after n arrivals are never listed. The last step has two marks, and what it adds up
    is known for each colouring: if the n-th arrival is green, a row of the adversary's table times
    a tail; if it is red, a sum over the rows that differ only in that red's slot.
    """

    def __init__(
        self, layout: Layout, block: Block, orders: Array, weights: Wide, step_weights: Array
    ) -> None:
        self.n, (self.reds, level) = layout.game.length, block
        self.counts, self.weights = _counts(layout, self.reds, level), weights
        self.cells, self.step_weights = len(step_weights) - 1, step_weights
        self.tails = np.append(np.cumsum(step_weights[-2::-1])[::-1], [0, 1])
        """From each cell on, and from none; then the factor 1."""
        sums = [self._sums_over_last_red(mark) for mark in range(2 if self.reds else 0)]
        self.rows = Wide.joined([weights, *sums], axis=0)
        common = lcm(*layout.game._levels)  # It makes the score 1/level of a big pick whole.
        mass = csr_array(np.full((len(orders), 1), factorial(self.n - self.reds) * common))
        scores = (each[orders] * (common // level) for each in self.counts.values())
        self.to_columns = vstack([hstack([mass, each]) for each in scores]).T.tocsr()
        self.states_at_once = rows_at_once(max(self.to_columns.shape), len(self.rows.limbs))

    def gains(self, places: Array) -> Wide:
        """[column, state]: the mass, and what each of the n arrivals scores."""
        by_colouring = product(self._last_step(places), self.rows, self.tails)
        beside = by_colouring.arranged(lambda limb: limb.reshape(len(places), -1))
        return product(self.to_columns, beside.T)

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
        cells, end, size = self.cells, 2 * self.cells + 1, self.weights.shape[0]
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
