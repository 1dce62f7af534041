"""An algorithm for continuous time: a strategy on the slots of a secretly shifted grid."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import comb
from random import Random
from typing import Any

import numpy as np

from ...game.interfaces import Game
from ...support.errors import InputError
from ..arrays import Floats, Numbers
from ..grid import Grid
from ..history_rule import SlotFinder
from ..table_strategy import TableStrategy
from ..tree import HistoryTree, Layer, slot_tree
from .game import ContinuousGame
from .knots import Knots


class ShiftedGrid(Grid):
    """Time t is in slot ⌊z(t) + U⌋, for one uniform shift U a stream (`knots.py`)."""

    knots: Knots

    def __init__(self, game: Game, knots: Knots) -> None:
        self._game, self.knots, self.last_slot = game, knots, knots.cells

    @property
    def tree(self) -> HistoryTree:
        return slot_tree((self.last_slot,) * (self._game.length - 1), self._game.picks)

    def count_timings(self, length: int) -> int:
        return comb(self.last_slot + length, length)

    def slot_finder(self, random: Random) -> SlotFinder:
        return partial(self._slot, random.random())

    def _slot(self, shift: float, time: float, position: int) -> int:
        return self.knots.slot(time, shift)

    def timing_weights(self, layer: Layer) -> Floats:
        widths = np.pad(self.knots.widths, 1)
        lengths: Floats = (widths[1:] + widths[:-1])[layer.slots[:, :-1]].prod(axis=1)
        return lengths


class ShiftedStrategy(TableStrategy):
    """Draw one uniform shift in secret; then answer each history of slots and ranks from a table.

    The n-th element is taken if a pick is left. A float stands for the binary fraction that it is.

    Attributes:
        game: The game that it plays.
        knots: Its grid. `knots.slot(time, shift)` is an arrival's slot, from 0 to `knots.cells`.
        stops: As in a `Strategy`, with a row for every non-decreasing sequence of slots.
    """

    game: ContinuousGame

    def __init__(self, game: ContinuousGame, knots: Knots, stops: Sequence[Numbers]) -> None:
        super().__init__(game, ShiftedGrid(game, knots), stops)
        self.knots = knots

    def pick_probability(self, arrivals: Sequence[tuple[float, int]]) -> float:
        """The chance, over all shifts, of taking the last of these (time, rank so far)."""
        if not all(0 <= time <= 1 for time, _ in arrivals):
            raise InputError("a time must lie between 0 and 1")
        cuts = -self.knots.coordinate([time for time, _ in arrivals]) % 1
        total = 0.0
        for first, end in pairwise(np.unique(np.append(cuts, [0, 1])).tolist()):
            history = tuple((self.knots.slot(t, (first + end) / 2), rank) for t, rank in arrivals)
            left = float(self.game.picks)
            for length in range(1, len(history)):
                left -= min(left, 1) * self.stop_probability(history[:length])
            total += (end - first) * min(left, 1) * self.stop_probability(history)
        return total

    def _reported(self) -> dict[str, Any]:
        return {"cells": {"algorithm": self.knots.cells}}

    def __repr__(self) -> str:
        return f"<ShiftedStrategy on {self.knots.cells} cells for {self.game}>"
