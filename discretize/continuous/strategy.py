"""An algorithm for continuous time: a strategy on the slots of a secretly shifted grid."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...support.errors import InputError
from ...support.numerals import Number
from ..arrays import Numbers
from ..terms import History, history_text, rank_sequences
from ..tree import HistoryTree, check_stops, slot_tree
from .game import ContinuousGame
from .knots import Knots


class ShiftedStrategy:
    """Draw one uniform shift in secret; then answer each history of slots and ranks from a table.

    The n-th element is always taken. A float stands for the exact binary fraction that it is.

    Attributes:
        game: The game that it plays.
        knots: Its grid. `knots.slot(time, shift)` is an arrival's slot, from 0 to `knots.cells`.
        stops: As in a `Strategy`, with a row for every non-decreasing sequence of slots.
    """

    def __init__(self, game: ContinuousGame, knots: Knots, stops: Sequence[Numbers]) -> None:
        self.game, self.knots, self.stops = game, knots, tuple(stops)
        check_stops(self.tree, stops, f"{game} on {knots.cells} cells")

    @property
    def tree(self) -> HistoryTree:
        return slot_tree((self.knots.cells,) * (self.game.n - 1))

    @property
    def is_exact(self) -> bool:
        """Whether the probabilities are Fractions."""
        return all(table.dtype == object for table in self.stops)

    def stop_probability(self, history: History) -> Number:
        """The probability of taking the last element of a history of slots, if none was before."""
        if len(history) == self.game.n:
            return 1.0
        if (cell := self.tree.locate(history)) is None:
            raise InputError(f"the history [{history_text(history)}] cannot occur with {self.game}")
        stop: Number = self.stops[len(history) - 1].item(*cell)
        return stop

    def pick_probability(self, arrivals: Sequence[tuple[float, int]]) -> float:
        """The chance, over all shifts, of taking exactly the last of these (time, rank so far)."""
        if not all(0 <= time <= 1 for time, _ in arrivals):
            raise InputError("a time must lie between 0 and 1")
        cuts = -self.knots.coordinate([time for time, _ in arrivals]) % 1
        total = 0.0
        for first, end in pairwise(np.unique(np.append(cuts, [0, 1])).tolist()):
            history = tuple((self.knots.slot(t, (first + end) / 2), rank) for t, rank in arrivals)
            chance = (end - first) * self.stop_probability(history)
            for length in range(1, len(history)):
                chance *= 1 - self.stop_probability(history[:length])
            total += chance
        return total

    def rows(self) -> Iterator[tuple[History, Number]]:
        """Every history of slots shorter than n, with its stop probability."""
        for level, table in zip(self.tree.levels, self.stops, strict=True):
            sequences = rank_sequences(level.length)
            for slots, row in zip(level.slots.tolist(), table.tolist(), strict=True):
                for ranks, stop in zip(sequences, row, strict=True):
                    yield tuple(zip(slots, ranks, strict=True)), stop

    def __repr__(self) -> str:
        return f"<ShiftedStrategy on {self.knots.cells} cells for {self.game}>"
