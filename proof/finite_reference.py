"""What a finite solution proves, from the game's definition and in integers: the short version.

An outcome of the game is a *colouring* (which arrivals are red), a *timing* (each arrival's slot)
and a *ranking* (each arrival's overall rank). Its reds' slots and ranks are the one pure input that
can produce it. Given that input, its probability depends on the colouring and the timing alone, and
whether an arrival is big on the colouring and the ranking alone. So `_terms` lists, for each
colouring, all timings and all rankings, and both best responses sum over their pairs. With several
picks an input also has a level j, at which the (j + target − 1)-th best green is still big, and
each big pick scores 1/j.

This module uses no LP solver, and none of the solver's payoff or index code. It is written to be
read; the tests hold the fast version, `finite.py`, to it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations, combinations_with_replacement, permutations, product
from math import comb, factorial, lcm
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from ..discretize.finite.game import FiniteGame
from ..discretize.terms import History, PureInput
from ..support.errors import TooLargeError
from ..support.machine import fits_in_memory
from .claim import Proof, stopping_at
from .layout import Block, FiniteLayout

Ranks = tuple[int, ...]
Vector = NDArray[Any]
ByRanks = dict[Ranks, Vector]
"""For each sequence of ranks, a number for each timing of that many elements."""
Aim = tuple[int, Ranks]
"""An input's level, and its reds' ranks."""
Key = TypeVar("Key")

LAST = 0
"""Stands for the n-th arrival, which is taken if a pick is left, whatever its slot and rank."""


def prove_lower(layout: FiniteLayout, stops: Sequence[Vector]) -> Proof:
    """What these tables of stop probabilities win on their worst input."""
    game, timings = layout.game, _Timings(layout.game)
    plan, scale = _integers(_plan(game, stops, timings))
    wins = {
        (level, red_ranks): np.zeros(len(timings.slots[reds]), object)
        for reds, level in layout.blocks
        for red_ranks in permutations(range(1, game.n + 1), reds)
    }
    for chances, seen, counts in _terms(game, timings):
        won = _times(chances, plan[seen])
        for aim, count in counts.items():
            wins[aim] += count * won
    level, red_ranks = worst = min(wins, key=lambda aim: Fraction(wins[aim].min(), aim[0]))
    red_slots = timings.slots[len(red_ranks)][wins[worst].argmin()]
    lower = Fraction(wins[worst].min(), game.slots**game.n * factorial(game.n) * scale * level)
    return Proof(lower, game._with_level(PureInput(zip(red_slots, red_ranks, strict=True)), level))


def prove_upper(layout: FiniteLayout, tables: dict[Block, Vector]) -> Proof:
    """What the best response wins against these tables of weights."""
    game, timings = layout.game, _Timings(layout.game)
    weights = _weights(game, tables)
    scores, scale = _integers({aim: weight / aim[0] for aim, weight in weights.items()})
    histories = [*chain.from_iterable(map(_rank_sequences, range(1, game.n)))]
    histories += [(*ranks, LAST) for ranks in _rank_sequences(game.n - 1)]
    gains = {
        seen: np.zeros(len(timings.slots[min(len(seen), game.n - 1)]), object) for seen in histories
    }
    for chances, seen, counts in _terms(game, timings):
        weight = sum(count * scores[aim] for aim, count in counts.items())
        gains[seen] += _times(chances.T, np.asarray(weight))
    most, best_stop = _best_response(game, timings, gains)
    mass = sum(each.sum() for each in weights.values())
    upper = Fraction(most, game.slots**game.n * factorial(game.n) * scale) / mass
    return Proof(upper, stopping_at(game, best_stop))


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
    """The probability that the algorithm, shown a history, takes its last arrival.

    With L picks left on average, one is left with the probability min(L, 1).
    """
    plan, left = {}, {_rank_sequences(0)[0]: np.full(1, game.picks, object)}
    for length, slots in enumerate(timings.slots[1:-1], 1):
        # An arrival in slot N is red, and so are all that follow it. Other timings have no row.
        occurs = (slots[:, : game.n - max(game.reds)] < game.slots).all(axis=1)
        stops = np.zeros((len(slots), factorial(length)), object)
        stops[occurs] = _exactly(tables[length - 1])
        parents = timings.rows(slots[:, :-1])
        for ranks, stop in zip(_rank_sequences(length), stops.T, strict=True):
            plan[ranks] = np.minimum(left[ranks[:-1]], 1)[parents] * stop
            left[ranks] = left[ranks[:-1]][parents] - plan[ranks]
    longest = _rank_sequences(game.n - 1)
    return plan | {(*ranks, LAST): np.minimum(left[ranks], 1) for ranks in longest}


def _weights(game: FiniteGame, tables: dict[Block, Vector]) -> dict[Aim, Vector]:
    """The adversary's weight on every pure input of the game."""
    weights: dict[Aim, Vector] = {}
    for (reds, level), table in tables.items():
        aims = product([level], permutations(range(1, game.n + 1), reds))
        weights.update(zip(aims, _exactly(table).T, strict=True))
    return weights


def _exactly(table: Vector) -> Vector:
    """A float is the binary fraction that it is."""
    return np.array([[Fraction(number) for number in row] for row in table.tolist()])


def _integers(table: dict[Key, Vector]) -> tuple[dict[Key, Vector], int]:
    """The table times its least common denominator, and that number."""
    scale = lcm(*{number.denominator for vector in table.values() for number in vector})
    whole = np.frompyfunc(lambda number: number.numerator * (scale // number.denominator), 1, 1)
    return {key: whole(vector) for key, vector in table.items()}, scale


def _terms(game: FiniteGame, timings: _Timings) -> Iterator[tuple[Any, Ranks, Counter[Aim]]]:
    """For each colouring and each arrival: (chances, ranks so far, counts).

    `chances[reds' timing, timing so far]` is the probability of one ranking's outcomes with those
    timings, times Nⁿ n!. `counts[level, reds' ranks]` counts the rankings that show those ranks so
    far and make the arrival big. So, summed over the colourings,

        P(input, history) = chances[input's slots, history's slots] · counts[input's aim] / Nⁿ n!.

    Two greens on two slots avoid a collision only in the slots (0, 1). That has the chance 1/4, or
    2 in 2² 2!, for each of the two rankings, and in both the first arrival is big:

    >>> game = FiniteGame(n=2, slots=2)
    >>> chances, ranks_so_far, counts = next(_terms(game, _Timings(game)))
    >>> chances.toarray(), ranks_so_far, counts
    (array([[2, 0, 0]]), (1,), Counter({(1, ()): 2}))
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
            counts: dict[Ranks, Counter[Aim]] = defaultdict(Counter)
            for ranking in permutations(range(1, n + 1)):
                bars = sorted(ranking[green] for green in greens)[game.target - 1 :]
                for level, least_big in enumerate(bars[: game.picks], 1):
                    if ranking[length - 1] <= least_big:
                        aim = level, tuple(ranking[red] for red in reds)
                        counts[_seen(ranking, length)][aim] += 1
            yield from ((chances.tocoo(), *entry) for entry in counts.items())


def _seen(ranking: Ranks, length: int) -> Ranks:
    """The ranks so far of the first arrivals."""
    seen = [sorted(ranking[: k + 1]).index(ranking[k]) + 1 for k in range(length)]
    return (*seen[:-1], LAST if length == len(ranking) else seen[-1])


def _times(matrix: Any, vector: Vector) -> Vector:
    """A sparse matrix times a vector of Python integers."""
    used = np.flatnonzero((vector != 0)[matrix.col])
    result = np.zeros(matrix.shape[0], object)
    np.add.at(result, matrix.row[used], matrix.data[used].astype(object) * vector[matrix.col[used]])
    return result


def _best_response(game: FiniteGame, timings: _Timings, gains: ByRanks) -> tuple[int, History]:
    """By backward induction, the most that any policy gains; and where its last pick adds most.

    `passing[ranks][left]` is what the later arrivals are worth with so many picks left.
    """
    some_left = np.arange(game.picks + 1)[:, None] > 0
    passing = {ranks: some_left * gains[*ranks, LAST] for ranks in _rank_sequences(game.n - 1)}
    best: tuple[int, History] = (0, ())
    for length in range(game.n - 1, 0, -1):
        slots, shape = timings.slots[length], (game.picks + 1, len(timings.slots[length - 1]))
        parents = timings.rows(slots[:, :-1])
        for ranks in _rank_sequences(length):
            above, later = passing.setdefault(ranks[:-1], np.zeros(shape, object)), passing[ranks]
            for left in range(1, game.picks + 1):
                worth = np.maximum(gains[ranks] + later[left - 1], later[left])
                np.add.at(above[left], parents, worth)
            advantage = gains[ranks] - later[1]
            if advantage.max() > 0 and length >= game.picks:
                history = tuple(zip(slots[advantage.argmax()].tolist(), ranks, strict=True))
                best = max(best, (advantage.max(), history))
    return passing[()][game.picks, 0], best[1]
