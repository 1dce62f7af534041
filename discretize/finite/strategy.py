"""A randomized algorithm for a finite game: a stop probability for every history."""

from collections.abc import Sequence
from fractions import Fraction
from random import Random

import numpy as np

from ...support.numerals import Number
from ..arrays import Bools, Floats, Numbers
from ..grid import Grid, slot_of
from ..history_rule import RuleFunction, SlotFinder, TimedHistory
from ..table_strategy import TableStrategy
from ..terms import History
from ..tree import HistoryTree, Layer
from .game import FiniteGame
from .tables import history_tree, live_timings


class UniformGrid(Grid):
    """Time t is in slot ⌊N t⌋."""

    def __init__(self, game: FiniteGame) -> None:
        self._game, self.collisions_lose = game, game.ties == "lose"
        self.slots = self.last_slot = game.slots

    @property
    def tree(self) -> HistoryTree:
        return history_tree(self._game)

    def count_timings(self, length: int) -> int:
        return self._game.count_timings(length)

    def slot_finder(self, random: Random) -> SlotFinder:
        return self._slot

    def _slot(self, time: float, position: int) -> int:
        return min(slot_of(time, self._game.slots), self._game.last_slot(position))

    def timing_weights(self, layer: Layer) -> Floats:
        return np.asarray((np.diff(layer.slots) >= self.collisions_lose).all(axis=1), float)

    def live_timings(self, layer: Layer) -> Bools:
        return live_timings(self._game, layer)


class Strategy(TableStrategy):
    """For each history, the probability of taking its last element if a pick is left.

    For the n-th element that is 1. (An algorithm that may pass it is given as a plan: see
    `plans.py`.) A float stands for the exact binary fraction that it is. Call a strategy with a
    history of slots to look it up.

    Attributes:
        game: The game that it plays.
        stops: A table for each history length 1..n−1, of floats or of Fractions, with a row for
            each sequence of slots and a column for each sequence of ranks, in lexicographic order.
    """

    game: FiniteGame

    def __init__(self, game: FiniteGame, stops: Sequence[Numbers]) -> None:
        super().__init__(game, UniformGrid(game), stops)

    def __call__(self, history: History) -> Number:
        return self.stop_probability(history)

    def _as_rule(self) -> RuleFunction | None:
        if self.game.picks > 1:  # Its picks share one random number.
            return None
        slot = self._grid.slot_finder(Random(0))

        def rule(history: TimedHistory, n: int) -> Number:
            return self(tuple((slot(t, k), rank) for k, (t, rank) in enumerate(history, 1)))

        return rule

    def __repr__(self) -> str:
        return f"<Strategy for {self.game}>"


def completed_strategy(game: FiniteGame, stops: Sequence[Numbers]) -> Strategy:
    """A strategy with the payoffs of `stops` that, where the game does not care, takes a record.

    A collision is no loss in continuous time, so the answer after one should still be sensible.
    """
    completed: list[Numbers] = []
    for stop, matters in zip(stops, UniformGrid(game).decisions_that_matter(stops), strict=True):
        kind = Fraction if stop.dtype == object else stop.dtype.type
        length = len(completed) + 1
        best_so_far = np.array([kind(column % length == 0) for column in range(stop.shape[1])])
        completed.append(np.where(matters, stop, best_so_far))
    return Strategy(game, completed)
