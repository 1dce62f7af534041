"""What a finite solution proves, from the game's definition and in integers: the short version.

An outcome of the game is a *colouring* (which arrivals are red), a *timing* (each arrival's slot)
and a *ranking* (each arrival's overall rank). Its reds' slots and ranks are the one pure input that
can produce it. Given that input, its probability depends on the colouring and the timing alone, and
whether an arrival is big on the colouring and the ranking alone. So `_terms` lists, for each
colouring, all timings and all rankings, and both best responses sum over their pairs.

This module uses no LP solver, and none of the solver's payoff or index code. It is written to be
read; the tests hold the fast version, `finite.py`, to it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations, combinations_with_replacement, permutations, product
from math import comb, factorial, lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from ..discretize.finite.game import FiniteGame
from ..discretize.terms import History, PureInput
from ..support.errors import TooLargeError
from ..support.machine import fits_in_memory
from .claim import Proof, stopping_at
from .layout import FiniteLayout

Ranks = tuple[int, ...]
Vector = NDArray[Any]
ByRanks = dict[Ranks, Vector]
"""For each sequence of ranks, a number for each timing of that many elements."""

LAST = 0
"""Stands for the n-th arrival, which is taken whatever its slot and rank."""


def prove_lower(layout: FiniteLayout, stops: Sequence[Vector]) -> Proof:
    """What these tables of stop probabilities win on their worst input."""
    game, timings = layout.game, _Timings(layout.game)
    plan, scale = _integers(_plan(game, stops, timings))
    wins: ByRanks = {
        red_ranks: np.zeros(len(timings.slots[reds]), object)
        for reds in game.reds
        for red_ranks in permutations(range(1, game.n + 1), reds)
    }
    for chances, seen, counts in _terms(game, timings):
        won = _times(chances, plan[seen])
        for red_ranks, count in counts.items():
            wins[red_ranks] += count * won
    red_ranks = min(wins, key=lambda ranks: wins[ranks].min())
    red_slots = timings.slots[len(red_ranks)][wins[red_ranks].argmin()]
    lower = Fraction(wins[red_ranks].min(), game.slots**game.n * factorial(game.n) * scale)
    return Proof(lower, str(PureInput(zip(red_slots, red_ranks, strict=True))))


def prove_upper(layout: FiniteLayout, tables: dict[int, Vector]) -> Proof:
    """What the best response wins against these tables of weights."""
    game, timings = layout.game, _Timings(layout.game)
    weights, _ = _integers(_weights(game, tables))
    histories = [*chain.from_iterable(map(_rank_sequences, range(1, game.n)))]
    histories += [(*ranks, LAST) for ranks in _rank_sequences(game.n - 1)]
    gains = {
        seen: np.zeros(len(timings.slots[min(len(seen), game.n - 1)]), object) for seen in histories
    }
    for chances, seen, counts in _terms(game, timings):
        weight = sum(count * weights[red_ranks] for red_ranks, count in counts.items())
        gains[seen] += _times(chances.T, np.asarray(weight))
    most, best_stop = _best_response(game, timings, gains)
    mass = sum(each.sum() for each in weights.values())
    upper = Fraction(most, game.slots**game.n * factorial(game.n) * mass)
    return Proof(upper, stopping_at(best_stop))


class _Timings:
    """For each length up to n, all non-decreasing sequences of slots 0..N."""

    def __init__(self, game: FiniteGame) -> None:
        if not fits_in_memory(comb(game.slots + game.n, game.n) * 40 * (game.n + 1)):
            raise TooLargeError(f"the game ({game}) has too many timings for the short verifier")
        self.base = game.slots + 1
        self.slots = []
        for length in range(game.n + 1):
            entries = chain.from_iterable(combinations_with_replacement(range(self.base), length))
            count = comb(game.slots + length, length)
            self.slots.append(np.fromiter(entries, np.int64).reshape(count, length))

    def rows(self, slots: Vector) -> Vector:
        """Where these timings stand among those of their length."""
        digits = self.base ** np.arange(slots.shape[1])[::-1]
        return np.searchsorted(self.slots[slots.shape[1]] @ digits, slots @ digits)


def _rank_sequences(length: int) -> list[Ranks]:
    return list(product(*(range(1, position + 2) for position in range(length))))


def _plan(game: FiniteGame, tables: Sequence[Vector], timings: _Timings) -> ByRanks:
    """The probability that the algorithm, shown a history, stops exactly at its last arrival."""
    plan, passing = {}, {_rank_sequences(0)[0]: np.ones(1, object)}
    for length, slots in enumerate(timings.slots[1:-1], 1):
        # An arrival in slot N is red, and so are all that follow it. Other timings have no row.
        occurs = (slots[:, : game.n - max(game.reds)] < game.slots).all(axis=1)
        stops = np.zeros((len(slots), factorial(length)), object)
        stops[occurs] = _exactly(tables[length - 1])
        parents = timings.rows(slots[:, :-1])
        for ranks, stop in zip(_rank_sequences(length), stops.T, strict=True):
            plan[ranks] = passing[ranks[:-1]][parents] * stop
            passing[ranks] = passing[ranks[:-1]][parents] * (1 - stop)
    return plan | {(*ranks, LAST): passing[ranks] for ranks in _rank_sequences(game.n - 1)}


def _weights(game: FiniteGame, tables: dict[int, Vector]) -> ByRanks:
    """The adversary's weight on every pure input of the game."""
    weights: ByRanks = {}
    for reds in game.reds:
        red_ranks = permutations(range(1, game.n + 1), reds)
        weights.update(zip(red_ranks, _exactly(tables[reds]).T, strict=True))
    return weights


def _exactly(table: Vector) -> Vector:
    """A float is the binary fraction that it is."""
    return np.array([[Fraction(number) for number in row] for row in table.tolist()])


def _integers(table: ByRanks) -> tuple[ByRanks, int]:
    """The table times its least common denominator, and that number."""
    scale = lcm(*{number.denominator for vector in table.values() for number in vector})
    whole = np.frompyfunc(lambda number: number.numerator * (scale // number.denominator), 1, 1)
    return {ranks: whole(vector) for ranks, vector in table.items()}, scale


def _terms(game: FiniteGame, timings: _Timings) -> Iterator[tuple[Any, Ranks, Counter[Ranks]]]:
    """For each colouring and each arrival: (chances, ranks so far, counts).

    `chances[reds' timing, timing so far]` is the probability of one ranking's outcomes with those
    timings, times Nⁿ n!. `counts[reds' ranks]` counts the rankings that show those ranks so far and
    make the arrival big. So, summed over the colourings,

        P(input, history) = chances[input's slots, history's slots] · counts[input's ranks] / Nⁿ n!.

    Two greens on two slots avoid a collision only in the slots (0, 1). That has the chance 1/4, or
    2 in 2² 2!, for each of the two rankings, and in both the first arrival is big:

    >>> game = FiniteGame(n=2, slots=2)
    >>> chances, ranks_so_far, counts = next(_terms(game, _Timings(game)))
    >>> chances.toarray(), ranks_so_far, counts
    (array([[2, 0, 0]]), (1,), Counter({(): 2}))
    """
    n, slots = game.n, timings.slots[game.n]
    so_far = [timings.rows(slots[:, : min(length, n - 1)]) for length in range(n + 1)]
    for reds in chain.from_iterable(combinations(range(n), count) for count in game.reds):
        greens = [position for position in range(n) if position not in reds]
        chance = np.full(len(slots), game.slots ** len(reds) * factorial(n))
        for placed, green in enumerate(greens, 1):
            # The green joins the reds and the earlier greens of its slot, in any place alike.
            places = (slots[:, [*reds, *greens[:placed]]] == slots[:, [green]]).sum(axis=1)
            chance = chance // places if game.ties == "random" else chance * (places == 1)
            chance *= slots[:, green] < game.slots
        red_rows = timings.rows(slots[:, list(reds)])
        for length in range(1, n + 1):
            chances = coo_array((chance, (red_rows, so_far[length]))).tocsr()
            chances.eliminate_zeros()
            counts: dict[Ranks, Counter[Ranks]] = defaultdict(Counter)
            for ranking in permutations(range(1, n + 1)):
                least_big = sorted(ranking[green] for green in greens)[game.target - 1]
                if ranking[length - 1] <= least_big:
                    seen = [sorted(ranking[: k + 1]).index(ranking[k]) + 1 for k in range(length)]
                    seen[n - 1 :] = [LAST] * (length == n)
                    counts[tuple(seen)][tuple(ranking[red] for red in reds)] += 1
            yield from ((chances.tocoo(), *entry) for entry in counts.items())


def _times(matrix: Any, vector: Vector) -> Vector:
    """A sparse matrix times a vector of Python integers."""
    used = np.flatnonzero((vector != 0)[matrix.col])
    result = np.zeros(matrix.shape[0], object)
    np.add.at(result, matrix.row[used], matrix.data[used].astype(object) * vector[matrix.col[used]])
    return result


def _best_response(game: FiniteGame, timings: _Timings, gains: ByRanks) -> tuple[int, History]:
    """By backward induction, the most that any policy gains; and where stopping adds the most."""
    passing = {ranks: gains[*ranks, LAST] for ranks in _rank_sequences(game.n - 1)}
    best: tuple[int, History] = (0, ())
    for length in range(game.n - 1, 0, -1):
        slots = timings.slots[length]
        parents = timings.rows(slots[:, :-1])
        for ranks in _rank_sequences(length):
            above = passing.setdefault(ranks[:-1], np.zeros(len(timings.slots[length - 1]), object))
            np.add.at(above, parents, np.maximum(gains[ranks], passing[ranks]))
            advantage = gains[ranks] - passing[ranks]
            history = tuple(zip(slots[advantage.argmax()].tolist(), ranks, strict=True))
            best = max(best, (advantage.max(), history if advantage.max() else ()))
    return passing[()][0], best[1]
