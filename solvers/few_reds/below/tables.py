"""A rule as the tables that a chain reads, and the way back for a gradient.

A rule is `stops`, by row, rank so far and memory, and `means`, the mean label by row and rank.
Where only the first few labels of the memory are known, a chain needs the least and the greatest
stop chance that the others allow. Column 0 of both tables is 1.
"""

from enum import IntEnum
from math import prod

import numpy as np

from ....discretize.arrays import Floats, Ints
from ....discretize.few_reds.labels import memories_after
from .kernels import Array
from .steps import Steps


class Answer(IntEnum):
    TAKE_BIG = 0
    PASS_BIG = 1
    PASS_SMALL = 2
    PASS_UNLISTED = 3
    """Its rank is the given one or worse."""


class LabelMemory:
    """The labels of the best so far, numbered in lexicographic order."""

    def __init__(self, labels: tuple[int, ...], ranks: int) -> None:
        self.labels, self.ranks, self.size = labels, ranks, prod(labels)
        self.after = memories_after(labels)

    def knowing(self, known: int) -> Ints:
        """The memories whose labels after the first `known` are 0."""
        return np.arange(0, self.size, prod(self.labels[known:]))

    def chance_column(self, answer: Answer, known: int, rank: int) -> int:
        """That of memory 0. The other memories follow it."""
        levels = len(self.labels) + 1
        return 1 + ((answer * levels + min(known, levels - 1)) * self.ranks + rank) * self.size

    def label_column(self, rank: int, label: int) -> int:
        return 1 + sum(self.labels[:rank]) + label


class Tables:
    """`chances` and `labels` for one of the steps' mixings, by row, ticks so far and column."""

    def __init__(
        self, memory: LabelMemory, stops: Floats, means: Floats, steps: Steps, turn: int = 0
    ) -> None:
        self._mixing = steps.mixings[turn % len(steps.mixings)].astype(np.float32)
        self._shape, self._ticks = stops.shape, steps.ticks
        self._sources = _extreme_places(memory, stops)
        self._signs = np.where(np.array(Answer) == Answer.TAKE_BIG, 1, -1).reshape(-1, 1, 1, 1)
        chances = (self._signs < 0) + self._signs * stops.ravel()[self._sources]
        owners = np.repeat(np.arange(len(memory.labels)), memory.labels)
        offsets = means[:, owners] - [label for count in memory.labels for label in range(count)]
        self._label_slopes = -np.sign(offsets) * (abs(offsets) < 1)
        self._owners = owners[:, None] == np.arange(len(memory.labels))
        self.chances = self._mixed(chances.reshape(len(stops), -1))
        self.labels = self._mixed(np.maximum(1 - abs(offsets), 0))
        self.by_chance, self.by_label = np.zeros_like(self.chances), np.zeros_like(self.labels)
        """Chains add their gradients to these."""

    def _mixed(self, table: Floats) -> Array:
        mixed: Array = self._mixing @ np.insert(table.astype(np.float32), 0, 1, axis=1)
        return mixed.reshape(-1, self._ticks + 1, mixed.shape[1])

    def scale_gradient(self, factor: float) -> None:
        self.by_chance *= factor
        self.by_label *= factor

    def gradient(self) -> tuple[Floats, Floats]:
        """By the stops, and by the mean labels."""
        by_chance, by_label = (
            (self._mixing.T @ by.reshape(-1, by.shape[2]))[:, 1:]
            for by in (self.by_chance, self.by_label)
        )
        signed = by_chance.reshape(self._sources.shape) * self._signs
        by_stop = np.bincount(self._sources.ravel(), signed.ravel(), prod(self._shape))
        by_mean = by_label * self._label_slopes @ self._owners
        return by_stop.reshape(self._shape).astype(float), by_mean


def _extreme_places(memory: LabelMemory, stops: Floats) -> Ints:
    """By row, answer, known labels, rank and memory: the place in `stops` that decides."""
    flat, levels = stops.ravel(), []
    for known in range(len(memory.labels) + 1):
        alike = prod(memory.labels[known:])
        groups = stops.reshape(len(stops), memory.ranks, -1, alike)
        firsts = np.arange(0, stops.size, alike).reshape(groups.shape[:-1])
        least, most = firsts + groups.argmin(axis=-1), firsts + groups.argmax(axis=-1)
        onward = most.copy()
        for rank in range(memory.ranks - 2, -1, -1):
            own, lower = onward[:, rank], onward[:, rank + 1]
            onward[:, rank] = np.where(flat[lower] > flat[own], lower, own)
        levels.append(np.stack([least, least, most, onward], axis=1).repeat(alike, axis=-1))
    return np.stack(levels, axis=2)
