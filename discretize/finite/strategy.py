"""A randomized algorithm for a finite game: a stop probability for every history."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...support.errors import InputError
from ...support.numerals import Number
from ..arrays import Bools, Numbers
from ..terms import History, history_text
from ..tree import check_stops, flatten
from .game import FiniteGame
from .tables import history_tree, live_timings, locate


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
