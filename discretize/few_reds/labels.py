"""The tables of a rule that remembers labels, and how its memory changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np

from ..arrays import Floats, Ints

SCALE = 1000
"""Chances and mean labels are whole numbers of thousandths."""


@dataclass(frozen=True, eq=False, repr=False)
class LabelTables:
    """The numbers of a `LabelledRule`, which says what each means."""

    reds: int
    target: int
    labels: tuple[int, ...]
    stops: Ints
    mean_labels: Ints
    knots: tuple[float, ...] = ()
    parts: int = 1
    ticks: int = 0

    @property
    def n(self) -> int | None:
        """The length of the stream that it counts through, or None if it suits every length."""
        return None if self.knots else len(self.stops) // (self.ticks + 1)

    @property
    def memories(self) -> int:
        """The number of different states of its memory."""
        return prod(self.labels)

    @property
    def row_times(self) -> Floats:
        """About when each row is used."""
        return np.array(self.knots) if self.n is None else counted_times(self.n, self.ticks)


def counted_times(n: int, ticks: int) -> Floats:
    """For each arrival and each number of ticks before it, its mean time in a stream of greens."""
    return np.add.outer(np.arange(1, n + 1), np.arange(ticks + 1)).ravel() / (n + ticks + 1)


def remembering(labels: Sequence[int], memory: Sequence[int], rank: int, label: int) -> list[int]:
    """The memory once an arrival of this rank so far, from 0, has been passed with this label.

    Those below it move down a rank, where their labels are scaled to fit:

    >>> remembering([6, 3, 2], [5, 1, 0], rank=0, label=4)
    [4, 2, 0]
    """
    lower = range(rank + 1, len(labels))
    return [*memory[:rank], label, *(memory[j - 1] * labels[j] // labels[j - 1] for j in lower)]


def memories_after(labels: Sequence[int]) -> list[list[Ints]]:
    """`remembering` for all memories, in lexicographic order, by the rank and the label."""
    memories = list(product(*map(range, labels)))

    def numbers(rank: int, label: int) -> Ints:
        new = np.array([remembering(labels, memory, rank, label) for memory in memories])
        return np.asarray(np.ravel_multi_index(tuple(new.T), labels))

    return [[numbers(rank, label) for label in range(count)] for rank, count in enumerate(labels)]
