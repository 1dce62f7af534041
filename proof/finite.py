"""What a finite solution proves: the fast version of `finite_reference.py`, and just as exact.

For the histories of one length, and summed over the colourings of their arrivals,

    P(input, history) = (past · future)[history's slots, input's slots]
                        · counts[input's ranks, history's ranks] / (N^greens · unit).

`chances.py` has the first factor and `rankings.py` the second. The lower bound applies them from
the left and the upper bound from the right, and the histories go by a block at a time.

Only the counts depend on an input's level.

The last pick goes to the n-th arrival exactly if it is left for arrival n − 1 and not used there.
So the longest histories have two groups of columns: what stopping wins more than passing, and then,
for each sequence of the ranks before the last, what passing wins. A plan with several picks may
take both, so for its lower bound the groups are *apart*: what each of the two arrivals wins.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial, reduce
from itertools import islice, permutations
from math import factorial, lcm
from operator import add
from typing import Any

import numpy as np
from scipy.sparse import hstack

from ..discretize.finite.game import FiniteGame
from ..discretize.terms import History, PureInput, rank_sequences
from .blocks import blocks, check_memory, each_block, matrix_of, rows_at_once, transposed_product
from .chances import Chances, Colouring, unit
from .claim import Proof, stopping_at
from .layout import Array, Block, FiniteLayout, timings
from .rankings import Rankings
from .whole import HistoryTimings, Plan, denominator, history_timings, numerators, worths
from .wide import BITS, Wide, product

_FUTURES_PER_ROW = 8
"""A block of futures has this many entries for each row of a block of histories."""
_Stop = tuple[int, History]
"""What stopping adds, and where."""


def prove_lower(layout: FiniteLayout, stops: Sequence[Array]) -> Proof:
    """What these tables of stop probabilities win on their worst input."""
    game, plan = layout.game, Plan(layout, stops)
    return _worst_input(layout, _layers(game, plan.scale, is_apart=game.picks > 1), plan)


def prove_upper(layout: FiniteLayout, weights: dict[Block, Array]) -> Proof:
    """What the best response wins against these tables of weights."""
    scale = denominator(weights.values())
    heaviest = max(table[table != 0].max(initial=0) for table in weights.values())
    layers = _layers(layout.game, int(Fraction(*heaviest.as_integer_ratio()) * scale))
    whole = {block: numerators(table, scale).T for block, table in weights.items()}
    upper, best_stop = _best_response(layout.game, layers, history_timings(layout), whole)
    return Proof(upper, stopping_at(layout.game, best_stop))


def _layers(game: FiniteGame, largest: int, is_apart: bool = False) -> list["_Layer"]:
    """TooLargeError unless they fit in memory, for a strategy in whole numbers up to `largest`."""
    rankings = Rankings(game.n, game.target)
    layers = [_Layer(game, rankings, length, is_apart) for length in range(1, game.n)]
    bits = (
        largest.bit_length() + (game.slots**game.n * unit(game) * lcm(*game._levels)).bit_length()
    )
    junctions = max(layer.chances.size * layer.columns for layer in layers)
    # With each further pick, the upper bound keeps another worth for the histories of length n − 2.
    worth = (game.picks - 1) * game.count_timings(game.n - 2) * factorial(game.n - 2)
    check_memory(junctions * 3 // 2 + 4 * game.count_inputs() + worth, bits)
    return layers


class _Layer:
    """The payoff at the histories of one length."""

    def __init__(self, game: FiniteGame, rankings: Rankings, length: int, is_apart: bool) -> None:
        self.rankings, self.chances, self.length = rankings, Chances(game, length), length
        self.is_last, self.is_apart, self.picks = length == game.n - 1, is_apart, game.picks
        self.columns = factorial(length) + self.is_last * factorial(length - 1 + is_apart)

    def counts(self, colouring: Colouring, total: int, level: int) -> Any:
        """Where the reds to come stand among the greens to come changes no count."""
        k, count = self.length, partial(self.rankings.counts, level=level)
        reds = (*colouring.reds, *range(k, k + total - len(colouring.reds)))
        if not self.is_last:
            return count(reds, k, k)
        if self.is_apart:
            return hstack([count(reds, k, k), count(reds, k + 1, k)], "csr")
        return hstack([count(reds, k, k) - count(reds, k + 1, k), count(reds, k + 1, k - 1)], "csr")

    def wins(self, plan: Plan, wins: dict[Block, Wide]) -> None:
        """Add to `wins[block][reds' ranks, reds' timing]` the big picks at these histories."""
        chances, slots = self.chances, plan.slots[self.length]
        size = rows_at_once(self.columns, plan.scale.bit_length() // BITS + 1)

        def through_past(rows: slice) -> tuple[Array, Wide]:
            table = plan.stopping(self.length, rows)
            if self.is_last:
                more = (
                    plan.taking_last(rows, table) if self.is_apart else plan.left(self.length, rows)
                )
                table = Wide.joined([table, more], axis=1)
            return transposed_product(chances.past(slots[rows]), table)

        def through_future(colouring: Colouring, total: int, rows: slice) -> tuple[Array, Wide]:
            table = junctions[colouring.rows][rows]
            return transposed_product(chances.future(colouring, total, rows), table)

        junctions = Wide.zeros(chances.size, self.columns)
        for reached, table in each_block(through_past, blocks(len(slots), size)):
            junctions.add_at(reached, table)
        for colouring in chances.colourings:
            for total in colouring.totals:
                won = Wide.zeros(wins[total, 1].shape[1], self.columns)
                parts = chances.future_blocks(colouring, total, _FUTURES_PER_ROW * size)
                for reached, table in each_block(partial(through_future, colouring, total), parts):
                    won.add_at(reached, table)
                won = won.T
                for level in _levels(wins, total):
                    counts = self.counts(colouring, total, level)
                    wins[total, level].add_at(slice(None), product(counts, won))

    def junction_gains(self, weights: dict[Block, Wide]) -> Wide:
        """[junction, column]: the gains, but for the past's factor."""
        chances = self.chances
        junctions = Wide.zeros(chances.size, self.columns)

        def through_future(colouring: Colouring, total: int, table: Wide, rows: slice) -> Wide:
            return product(chances.future(colouring, total, rows), table).carried()

        for colouring in chances.colourings:
            for total in colouring.totals:
                by_level = (
                    product(self.counts(colouring, total, level).T, weights[total, level])
                    for level in _levels(weights, total)
                )
                table = reduce(add, by_level).carried().T
                size = rows_at_once(self.columns, len(table.limbs))
                parts = chances.future_blocks(colouring, total, _FUTURES_PER_ROW * size)
                results = each_block(partial(through_future, colouring, total, table), parts)
                for rows, gains in zip(parts, results, strict=True):
                    first = colouring.rows.start
                    junctions.add_at(slice(first + rows.start, first + rows.stop), gains)
        junctions.carry()
        return junctions

    def step_back(
        self, tree: HistoryTimings, weights: dict[Block, Wide], passing: list[Wide]
    ) -> tuple[list[Wide], _Stop]:
        """From the worths of passing these histories with 1, 2, ... picks left, those of passing
        their parents; and the most that the last pick adds at one of them."""
        k, slots, parents = self.length, tree.slots[self.length], tree.parents[self.length]
        junctions, sequences = self.junction_gains(weights), rank_sequences(k)

        def decide(rows: slice) -> tuple[slice, list[Wide], _Stop]:
            gains = product(self.chances.past(slots[rows]), junctions)
            added, sums = self._decided(gains, [each[rows] for each in passing])
            most, row, column = added.extreme(np.max)
            history = tuple(zip(slots[rows][row].tolist(), sequences[column], strict=True))
            first, ones = int(parents[rows.start]), np.ones(rows.stop - rows.start, np.int64)
            children = np.bincount(parents[rows] - first)
            siblings = matrix_of(children, np.arange(len(ones)), ones, len(ones))
            stop = (most, history) if most and k >= self.picks else (0, ())
            return slice(first, first + len(children)), [product(siblings, s) for s in sums], stop

        shape = len(tree.slots[k - 1]), factorial(k - 1)
        above = [Wide.zeros(*shape) for _ in range(min(max(len(passing), 1) + 1, self.picks))]
        best: _Stop = (0, ())
        size = rows_at_once(self.columns, len(junctions.limbs))
        for rows, sums, best_here in each_block(decide, blocks(len(slots), size)):
            for table, worth in zip(above, sums, strict=True):
                table.add_at(rows, worth)
            best = max(best, best_here)
        return above, best

    def _decided(self, gains: Wide, passing: list[Wide]) -> tuple[Wide, list[Wide]]:
        """What the last pick adds; and the worths by picks left, summed over the last rank."""
        k = self.length
        if not self.is_last:
            each = worths(gains, passing, self.picks)
            return each[0] - passing[0], [worth.column_sums(k) for worth in each]
        advantage, base = gains[:, : factorial(k)], gains[:, factorial(k) :]
        added = advantage.positive_part()
        both = [base * 2 + advantage.column_sums(k)] if self.picks > 1 else []
        return added, [base + added.column_sums(k), *both]


def _levels(tables: dict[Block, Wide], reds: int) -> list[int]:
    return [level for count, level in tables if count == reds]


def _worst_input(layout: FiniteLayout, layers: list[_Layer], plan: Plan) -> Proof:
    game = layout.game
    wins = {block: Wide.zeros(*layout.weights_shape(block[0])[::-1]) for block in layout.blocks}
    for layer in layers:
        layer.wins(plan, wins)
    worst = []
    for (reds, level), table in wins.items():
        least, column, row = table.extreme(np.min)
        certain = game.slots ** (game.n - reds) * unit(game) * plan.scale
        worst.append((Fraction(least, certain * level), level, reds, column, row))
    lower, level, reds, column, row = min(worst)
    ranks = next(islice(permutations(range(1, game.n + 1), reds), column, None))
    slots = timings([game.slots] * reds)[row].tolist()
    return Proof(lower, game._with_level(PureInput(zip(slots, ranks, strict=True)), level))


def _best_response(
    game: FiniteGame, layers: list[_Layer], tree: HistoryTimings, weights: dict[Block, Wide]
) -> tuple[Fraction, History]:
    """By backward induction, the most that any policy wins; and where stopping adds the most."""
    mass, common = 0, lcm(*game._levels)
    for (reds, level), table in weights.items():
        mass += table.column_sums(table.shape[1]).T.column_sums(table.shape[0]).item(0, 0)
        # An input with more reds has fewer greens, and so a smaller denominator.
        factor = game.slots ** (reds - game.reds[0]) * (common // level)
        weights[reds, level] = (table * factor).carried()
    passing: list[Wide] = []
    best: _Stop = (0, ())
    for layer in reversed(layers):
        passing, best_here = layer.step_back(tree, weights, passing)
        best = max(best, best_here)
    certain = game.slots ** (game.n - game.reds[0]) * unit(game) * common
    return Fraction(passing[-1].item(0, 0), certain * mass), best[1]
