"""The rows and columns of a solution's tables.

A *timing* is a non-decreasing sequence of slots. Each table has a row for each timing, in
lexicographic order. Among all the timings s_1..s_k over 0..N, those after a given one number

    Σ_i C(N − s_i + k − i, k − i + 1),

whose i-th term counts those that first exceed it at s_i. Over 0..2, three of six follow (0, 2):

>>> timings([2, 2]).tolist()
[[0, 0], [0, 1], [0, 2], [1, 1], [1, 2], [2, 2]]
>>> timing_rows(np.array([[0, 2]]), 2)
array([2])
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from math import comb, factorial, perm, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..discretize.finite.game import FiniteGame
from ..game.interfaces import Game

Array = NDArray[Any]
Times = tuple[Fraction, ...]
Block = tuple[int, int]
"""A number of reds and a level. The inputs that have both fill one table."""

MOST_DIGITS = 300_000
"""Of a numerator or a denominator. Reducing one longer fraction would take seconds."""


@dataclass(frozen=True)
class Layout(ABC):
    """A game and, in continuous time, one player's knots. They fix the shapes of its tables."""

    game: Game
    knots: Times = ()

    @property
    @abstractmethod
    def blocks(self) -> list[Block]:
        """Those that have a table of weights, by level and then by reds."""

    @property
    @abstractmethod
    def last_red_slot(self) -> int: ...

    @abstractmethod
    def last_slots(self, length: int) -> list[int]:
        """The latest slot that each of the first arrivals can have."""

    @abstractmethod
    def stops_shape(self, length: int) -> tuple[int, int]: ...

    def weights_shape(self, reds: int) -> tuple[int, int]:
        return count_timings(reds, self.last_red_slot), perm(self.game.length, reds)

    def split(self, weights: Array) -> dict[Block, Array]:
        """The weights of all inputs, as a table for each block."""
        shapes = {(reds, level): self.weights_shape(reds) for reds, level in self.blocks}
        pieces = np.split(weights.reshape(-1), [*accumulate(map(prod, shapes.values()))][:-1])
        return {b: piece.reshape(shapes[b]) for b, piece in zip(shapes, pieces, strict=True)}


class FiniteLayout(Layout):
    game: FiniteGame

    @property
    def blocks(self) -> list[Block]:
        return self.game._blocks()

    @property
    def last_red_slot(self) -> int:
        return self.game.slots

    def last_slots(self, length: int) -> list[int]:
        return [self.game.last_slot(position) for position in range(1, length + 1)]

    def stops_shape(self, length: int) -> tuple[int, int]:
        return self.game.count_timings(length), factorial(length)


class ContinuousLayout(Layout):
    @property
    def blocks(self) -> list[Block]:
        return [(self.game._most_reds(level), level) for level in self.game._levels]

    @property
    def last_red_slot(self) -> int:
        """That of time 1 exactly, which follows the slots 0..M."""
        return len(self.knots)

    def last_slots(self, length: int) -> list[int]:
        return [len(self.knots) - 1] * length

    def stops_shape(self, length: int) -> tuple[int, int]:
        return count_timings(length, len(self.knots) - 1), factorial(length)


def count_timings(length: int, last: int) -> int:
    """The number of timings of this length over the slots 0..last."""
    return comb(last + length, length)


def timings(last_slots: Iterable[int]) -> Array:
    """The timings in which no arrival is later than its entry of `last_slots`."""
    rows = np.zeros((1, 0), np.int32)
    for last in last_slots:
        rows = continued(rows, last)[0]
    return rows


def continued(rows: Array, last: int) -> tuple[Array, Array]:
    """Each timing with each next slot up to `last`, and the row that each came from."""
    earliest = rows[:, -1] if rows.shape[1] else np.zeros(len(rows), np.int32)
    counts = last + 1 - earliest
    parents = np.repeat(np.arange(len(rows)), counts)
    longer = np.empty((len(parents), rows.shape[1] + 1), np.int32, order="F")
    for position, slots in enumerate(rows.T):
        longer[:, position] = np.repeat(slots, counts)
    longer[:, -1] = np.arange(len(parents)) - np.repeat(np.cumsum(counts) - last - 1, counts)
    return longer, parents


def timing_rows(slots: Array, last: int) -> Array:
    """Where these timings stand among all those of their length over the slots 0..last."""
    length = slots.shape[1]
    rows = np.full(len(slots), count_timings(length, last) - 1)
    for position in range(length):
        rows -= later_timings(length, last)[position].take(slots[:, position])
    return rows


@lru_cache(maxsize=32)
def later_timings(length: int, last: int) -> Array:
    """[i, s_i]: the terms of the sum above, with i from 0."""
    terms = [[comb(last - s + k - 1, k) for s in range(last + 1)] for k in range(length, 0, -1)]
    return np.array(terms, np.int64)
