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
from fractions import Fraction
from functools import lru_cache
from math import comb, perm
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from ...game.interfaces import Game
from .document import Document

Array = NDArray[Any]
Times = tuple[Fraction, ...]

END = "end"
"""What a file has for the slot of a red that comes at time 1, in continuous time."""


class Layout(ABC):
    """A game and, in continuous time, each player's knots. They fix the shapes of all tables."""

    game: Game
    algorithm_knots: Times = ()
    adversary_knots: Times = ()
    json_version: ClassVar[int]
    """The first version of the format that has it, so that as many releases as can read it."""

    @staticmethod
    @abstractmethod
    def recognizes(document: Document) -> bool: ...

    @classmethod
    @abstractmethod
    def read(cls, document: Document) -> Self:
        """The layout in a file's header. DamagedError if a part of the file is missing."""

    @property
    @abstractmethod
    def reds(self) -> tuple[int, ...]:
        """The numbers of reds that have a table of weights."""

    @property
    @abstractmethod
    def last_red_slot(self) -> int: ...

    @abstractmethod
    def last_slots(self, length: int) -> list[int]:
        """The latest slot that each of the first arrivals can have."""

    @abstractmethod
    def stops_shape(self, length: int) -> tuple[int, int]: ...

    @abstractmethod
    def read_input(self, entry: Any) -> tuple[list[dict[str, Any]], Any]:
        """The reds of one of the adversary's entries, as byzsec writes them, and its weight."""

    def weights_shape(self, reds: int) -> tuple[int, int]:
        return count_timings(reds, self.last_red_slot), perm(self.game.n, reds)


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
