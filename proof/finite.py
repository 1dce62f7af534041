"""What a finite solution proves: the fast version of `finite_reference.py`, and just as exact.

For the histories of one length, and summed over the colourings of their arrivals,

    P(input, history) = (past · future)[history's slots, input's slots]
                        · counts[input's ranks, history's ranks] / (N^greens · unit).

`chances.py` has the first factor and `rankings.py` the second. The lower bound applies them from
the left and the upper bound from the right, and the histories go by a block at a time.

The n-th arrival is taken exactly if arrival n − 1 is reached and not taken. So the longest
histories have two groups of columns: what stopping wins more than passing, and then, for each
sequence of the ranks before the last, what passing wins.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import islice, permutations
from math import factorial
from typing import Any

import numpy as np
from scipy.sparse import hstack

from ..discretize.finite.game import FiniteGame
from ..discretize.terms import History, PureInput, rank_sequences
from .blocks import blocks, check_memory, each_block, matrix_of, rows_at_once, transposed_product
from .chances import Chances, Colouring, unit
from .claim import Proof, stopping_at
from .layout import Array, FiniteLayout, timings
from .rankings import Rankings
from .whole import HistoryTimings, Plan, denominator, history_timings, numerators
from .wide import BITS, Wide, product

_FUTURES_PER_ROW = 8
"""A block of futures has this many entries for each row of a block of histories."""


def prove_lower(layout: FiniteLayout, stops: Sequence[Array]) -> Proof:
    """What these tables of stop probabilities win on their worst input."""
    game, plan = layout.game, Plan(layout, stops)
    lower, worst = _worst_input(game, _layers(game, plan.scale), plan)
    return Proof(lower, str(worst))


def prove_upper(layout: FiniteLayout, weights: dict[int, Array]) -> Proof:
    """What the best response wins against these tables of weights."""
    scale = denominator(weights.values())
    heaviest = max(table[table != 0].max(initial=0) for table in weights.values())
    layers = _layers(layout.game, int(Fraction(*heaviest.as_integer_ratio()) * scale))
    whole = {reds: numerators(table, scale).T for reds, table in weights.items()}
    upper, best_stop = _best_response(layout.game, layers, history_timings(layout), whole)
    return Proof(upper, stopping_at(best_stop))


def _layers(game: FiniteGame, largest: int) -> list["_Layer"]:
    """TooLargeError unless they fit in memory, for a strategy in whole numbers up to `largest`."""
    rankings = Rankings(game.n, game.target)
    layers = [_Layer(game, rankings, length) for length in range(1, game.n)]
    bits = largest.bit_length() + (game.slots**game.n * unit(game)).bit_length()
    junctions = max(layer.chances.size * layer.columns for layer in layers)
    check_memory(junctions * 3 // 2 + 4 * game.count_inputs(), bits)
    return layers


class _Layer:
    """The payoff at the histories of one length."""

    def __init__(self, game: FiniteGame, rankings: Rankings, length: int) -> None:
        self.rankings, self.chances, self.length = rankings, Chances(game, length), length
        self.is_last = length == game.n - 1
        self.columns = factorial(length) + self.is_last * factorial(length - 1)

    def counts(self, colouring: Colouring, total: int) -> Any:
        """Where the reds to come stand among the greens to come changes no count."""
        k, count = self.length, self.rankings.counts
        reds = (*colouring.reds, *range(k, k + total - len(colouring.reds)))
        if not self.is_last:
            return count(reds, k, k)
        return hstack([count(reds, k, k) - count(reds, k + 1, k), count(reds, k + 1, k - 1)], "csr")

    def wins(self, plan: Plan, wins: dict[int, Wide]) -> None:
        """Add to `wins[reds][reds' ranks, reds' timing]` what the plan wins at these histories."""
        chances, slots = self.chances, plan.slots[self.length]
        size = rows_at_once(self.columns, plan.scale.bit_length() // BITS + 1)

        def through_past(rows: slice) -> tuple[Array, Wide]:
            table = plan.stopping(self.length, rows)
            if self.is_last:
                table = Wide.joined([table, plan.reaching(self.length, rows)], axis=1)
            return transposed_product(chances.past(slots[rows]), table)

        def through_future(colouring: Colouring, total: int, rows: slice) -> tuple[Array, Wide]:
            table = junctions[colouring.rows][rows]
            return transposed_product(chances.future(colouring, total, rows), table)

        junctions = Wide.zeros(chances.size, self.columns)
        for reached, table in each_block(through_past, blocks(len(slots), size)):
            junctions.add_at(reached, table)
        for colouring in chances.colourings:
            for total in colouring.totals:
                won = Wide.zeros(wins[total].shape[1], self.columns)
                parts = chances.future_blocks(colouring, total, _FUTURES_PER_ROW * size)
                for reached, table in each_block(partial(through_future, colouring, total), parts):
                    won.add_at(reached, table)
                wins[total].add_at(slice(None), product(self.counts(colouring, total), won.T))

    def junction_gains(self, weights: dict[int, Wide]) -> Wide:
        """[junction, column]: the gains, but for the past's factor."""
        chances = self.chances
        junctions = Wide.zeros(chances.size, self.columns)

        def through_future(colouring: Colouring, total: int, table: Wide, rows: slice) -> Wide:
            return product(chances.future(colouring, total, rows), table).carried()

        for colouring in chances.colourings:
            for total in colouring.totals:
                table = product(self.counts(colouring, total).T, weights[total]).carried().T
                size = rows_at_once(self.columns, len(table.limbs))
                parts = chances.future_blocks(colouring, total, _FUTURES_PER_ROW * size)
                results = each_block(partial(through_future, colouring, total, table), parts)
                for rows, gains in zip(parts, results, strict=True):
                    first = colouring.rows.start
                    junctions.add_at(slice(first + rows.start, first + rows.stop), gains)
        junctions.carry()
        return junctions

    def step_back(
        self, tree: HistoryTimings, weights: dict[int, Wide], passing: Wide | None
    ) -> tuple[Wide, tuple[int, History]]:
        """From the worth of passing these histories, that of passing their parents; and the most
        that stopping adds at one of them."""
        k, slots, parents = self.length, tree.slots[self.length], tree.parents[self.length]
        junctions, sequences = self.junction_gains(weights), rank_sequences(k)

        def decide(rows: slice) -> tuple[slice, Wide, tuple[int, History]]:
            gains = product(self.chances.past(slots[rows]), junctions)
            if passing is None:
                advantage, base = gains[:, : len(sequences)], gains[:, len(sequences) :]
            else:
                advantage, base = gains - passing[rows], passing[rows].column_sums(k)
            added = advantage.positive_part()
            most, row, column = added.extreme(np.max)
            history = tuple(zip(slots[rows][row].tolist(), sequences[column], strict=True))
            first, ones = int(parents[rows.start]), np.ones(rows.stop - rows.start, np.int64)
            children = np.bincount(parents[rows] - first)
            siblings = matrix_of(children, np.arange(len(ones)), ones, len(ones))
            worth = product(siblings, base + added.column_sums(k))
            return slice(first, first + len(children)), worth, (most, history if most else ())

        above = Wide.zeros(len(tree.slots[k - 1]), factorial(k - 1))
        best: tuple[int, History] = (0, ())
        size = rows_at_once(self.columns, len(junctions.limbs))
        for rows, worth, best_here in each_block(decide, blocks(len(slots), size)):
            above.add_at(rows, worth)
            best = max(best, best_here)
        return above, best


def _worst_input(game: FiniteGame, layers: list[_Layer], plan: Plan) -> tuple[Fraction, PureInput]:
    wins = {reds: Wide.zeros(*FiniteLayout(game).weights_shape(reds)[::-1]) for reds in game.reds}
    for layer in layers:
        layer.wins(plan, wins)
    worst = []
    for reds, table in wins.items():
        least, column, row = table.extreme(np.min)
        certain = game.slots ** (game.n - reds) * unit(game) * plan.scale
        worst.append((Fraction(least, certain), reds, column, row))
    lower, reds, column, row = min(worst)
    ranks = next(islice(permutations(range(1, game.n + 1), reds), column, None))
    return lower, PureInput(zip(timings([game.slots] * reds)[row].tolist(), ranks, strict=True))


def _best_response(
    game: FiniteGame, layers: list[_Layer], tree: HistoryTimings, weights: dict[int, Wide]
) -> tuple[Fraction, History]:
    """By backward induction, the most that any policy wins; and where stopping adds the most."""
    mass = 0
    for reds, table in weights.items():
        mass += table.column_sums(table.shape[1]).T.column_sums(table.shape[0]).item(0, 0)
        # An input with more reds has fewer greens, and so a smaller denominator.
        weights[reds] = (table * game.slots ** (reds - game.reds[0])).carried()
    passing = None
    best: tuple[int, History] = (0, ())
    for layer in reversed(layers):
        passing, best_here = layer.step_back(tree, weights, passing)
        best = max(best, best_here)
    assert passing is not None
    certain = game.slots ** (game.n - game.reds[0]) * unit(game)
    return Fraction(passing.item(0, 0), certain * mass), best[1]
