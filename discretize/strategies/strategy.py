"""A randomized algorithm for a finite game: a stop probability for every history."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...support.errors import InputError
from ...support.numerals import Number
from ..arrays import Bools, Numbers
from ..finite_game import FiniteGame
from ..terms import History, history_text
from ..tree import HistoryTree, check_stops, flatten, history_tree, live_timings, locate

STOP_GRID = 2**24
"""Single floats become multiples of its inverse, which keeps exact work on them quick."""
_NEGLIGIBLE = 1e-14


class Strategy:
    """For each history, the probability of taking its last element if none was taken before.

    The n-th element is always taken. (An algorithm that may pass it is given as a plan: see
    `plans.py`.) A float stands for the exact binary fraction that it is. A strategy is also a
    rule: call it with a history.

    Attributes:
        game: The game that it plays.
        stops: A table for each history length 1..n−1, of floats or of Fractions, with a row for
            each sequence of slots and a column for each sequence of ranks, in lexicographic order.
    """

    def __init__(self, game: FiniteGame, stops: Sequence[Numbers]) -> None:
        check_stops(history_tree(game), stops, game)
        self.game = game
        self.stops = tuple(stops)

    @property
    def is_exact(self) -> bool:
        """Whether the probabilities are Fractions."""
        return all(table.dtype == object for table in self.stops)

    def stop_probability(self, history: History) -> Number:
        """The probability of taking the last element; InputError if the history cannot occur."""
        n = self.game.n
        if not 1 <= len(history) <= n:
            raise InputError(f"a history has 1 to {n} arrivals, not [{history_text(history)}]")
        if len(history) == n:
            return Fraction(1) if self.is_exact else 1.0
        stop: Number = self.stops[len(history) - 1].item(*locate(self.game, history))
        return stop

    def rows(self) -> Iterator[tuple[History, Number]]:
        """Every history shorter than n, with its stop probability."""
        return zip(self.game.histories(), flatten(self.stops).tolist(), strict=True)

    def __call__(self, history: History, n: int | None = None, slots: int | None = None) -> Number:
        return self.stop_probability(history)

    def __repr__(self) -> str:
        return f"<Strategy for {self.game}>"


def stops_of_plan(tree: HistoryTree, plan: Sequence[Numbers], snap: float = 0.0) -> list[Numbers]:
    """The stop probabilities of a plan. A float under `snap` becomes 0, one over 1 − `snap` 1."""
    stops = []
    passing: Numbers = np.ones((1, 1), np.int64)
    for level, mass in zip(tree.levels, plan, strict=False):
        reach = level.from_parents(passing)
        stop = mass / np.where(reach > 0, reach, 1)
        stop = stop if stop.dtype == object else snapped(stop, snap)
        stops.append(stop)
        passing = reach * (1 - stop)
    return stops


def snapped(stops: Numbers, snap: float) -> Numbers:
    """The floats, changed in place: 0 for those under `snap`, and 1 for those over 1 − `snap`."""
    stops[stops < max(snap, _NEGLIGIBLE)] = 0
    stops[stops > 1 - max(snap, _NEGLIGIBLE)] = 1
    return stops


def decisions_that_matter(game: FiniteGame, stops: Sequence[Numbers]) -> list[Bools]:
    """The histories that the algorithm can reach, and that are not already lost."""
    matter = []
    passing: Bools = np.ones((1, 1), bool)
    for level, stop in zip(history_tree(game).levels, stops, strict=True):
        matter.append(level.from_parents(passing))
        if level.length < len(stops):
            passing = matter[-1] & (stop != 1)
        matter[-1] &= live_timings(game, level)[:, None]
    return matter


def completed_strategy(game: FiniteGame, stops: Sequence[Numbers]) -> Strategy:
    """A strategy with the payoffs of `stops` that, where the game does not care, takes a record.

    A collision is no loss in continuous time, so the answer after one should still be sensible.
    """
    completed: list[Numbers] = []
    for stop, matters in zip(stops, decisions_that_matter(game, stops), strict=True):
        kind = Fraction if stop.dtype == object else stop.dtype.type
        length = len(completed) + 1
        best_so_far = np.array([kind(column % length == 0) for column in range(stop.shape[1])])
        completed.append(np.where(matters, stop, best_so_far))
    return Strategy(game, completed)
