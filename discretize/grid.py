"""How a time becomes a slot: all that tells one kind of tabulated algorithm from another."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from random import Random
from typing import Protocol

import numpy as np

from ..game.interfaces import Game
from .arrays import Bools, Floats, Numbers
from .continuous.knots import Knots
from .history_rule import SlotFinder
from .tree import HistoryTree, Layer


class Grid(ABC):
    """The slots 0..`last_slot`, and their histories."""

    last_slot: int
    slots: int | None = None
    """N, if the slots divide time evenly."""
    knots: Knots | None = None
    """Or else the times that they stand for."""
    collisions_lose: bool = False

    @property
    @abstractmethod
    def tree(self) -> HistoryTree: ...

    @abstractmethod
    def count_timings(self, length: int) -> int:
        """The rows of a layer of the tree, without building it."""

    @abstractmethod
    def slot_finder(self, random: Random) -> SlotFinder:
        """The slots of one stream."""

    @abstractmethod
    def timing_weights(self, layer: Layer) -> Floats:
        """What each timing weighs in a mean over all of its slots but the last."""

    def live_timings(self, layer: Layer) -> Bools:
        """Which timings are not already lost."""
        return np.ones(len(layer.slots), bool)

    def decisions_that_matter(self, stops: Sequence[Numbers]) -> list[Bools]:
        """The histories that the algorithm can reach, and that are not already lost."""
        matter, tree = [], self.tree
        left: Numbers = np.full((1, 1), tree.picks, np.int8)
        for layer, stop in zip(tree.layers, stops, strict=True):
            left = layer.from_parents(left)
            matter.append((left > 0) & self.live_timings(layer)[:, None])
            if layer.length == len(stops):
                break
            if tree.picks == 1:  # Only a sure stop ends a path, so a byte for each is enough.
                left = left * (stop != 1)
            else:
                left = tree.divide(left, stop if stop.dtype == object else stop.astype(float))[1]
        return matter


class StopTable(Protocol):
    """A stop probability for each history of a grid."""

    stops: tuple[Numbers, ...]
    _grid: Grid

    @property
    def game(self) -> Game: ...


def slot_of(time: float, slots: int) -> int:
    """⌊N t⌋, where the float nearest to s/N counts as s/N: with N = 100, 0.29 is in slot 29."""
    numerator, denominator = time.as_integer_ratio()
    slot = numerator * slots // denominator
    return slot + ((slot + 1) / slots <= time)
