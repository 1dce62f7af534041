"""A rule as the tables that a chain reads in each step, and the way back for a gradient.

The search cuts a stream into steps, and reds come between them, at *places*. In a step, each green
that has come by its end is the step's arrival at the same rate: 1/s for the s-th green of a finite
stream, and the step's length in log time on an endless one.

A rule is `stops`, by row, rank so far and memory, and `means`, the mean label by row and rank.
Where only the first few labels of the memory are known, a chain needs the least and the greatest
stop chance that the others allow. Column 0 of both tables is 1.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import IntEnum
from math import prod

import numpy as np
from scipy.sparse import csr_array
from scipy.special import comb

from ...discretize.arrays import Floats, Ints
from ...discretize.few_reds.rule import counted_times, memories_after
from .rule_kernels import Array


class Steps(ABC):
    """The steps of one stream.

    Attributes:
        times: About when each of the rule's rows is used.
        mixings: For each row of a chain's tables and each number of ticks, the shares of the
            rule's rows. They take turns.
        rates, greens: For each step, that rate, and the greens and ticks that have come by its end.
        order: The terms of the exponential that a step takes, after the first.
    """

    times: Floats
    mixings: list[csr_array]
    rates: Floats
    greens: Floats
    order: int
    ticks, most_greens = 0, math.inf

    def __init__(self, reds: int) -> None:
        self.reds = reds

    @abstractmethod
    def green_rows(self, reds: int) -> Ints:
        """The row of each step, once this many reds have come."""

    @abstractmethod
    def red_rows(self, red: int) -> Ints:
        """The row of each place."""

    @abstractmethod
    def pin(self, stops: Floats, means: Floats) -> None:
        """Set the entries that are not free."""

    @abstractmethod
    def at_times(self, wins: Array) -> Array:
        """The wins for a sample of the reds' times, from those for all their places.

        Those are by the middle red's place, the first one's, and the last one's from the end.
        """

    @abstractmethod
    def at_places(self, weights: Array, shape: Sequence[int]) -> Array:
        """The transpose of `at_times`."""


class TimedSteps(Steps):
    """For a rule with these knots and parts. There are two steps from one knot to the next."""

    def __init__(self, reds: int, knots: Floats, parts: int) -> None:
        super().__init__(reds)
        count = 2 * (len(knots) - 1)
        halves = np.arange(2 * count + 1) / 4  # Places and steps take turns.
        self.times, self.order = knots, 2 if reds else 3
        # The rule is constant in a part, so a red meets it up to half a part early or late.
        # Neighbouring places try one each, and swap from round to round.
        shifts = np.resize([1, 0, -1, 0], len(halves)) / (2 * parts)
        shifts[0] = 0
        rows = (np.minimum(halves + sign * shifts, len(knots) - 1) for sign in (1, -1))
        self.mixings = [
            csr_array(np.maximum(1 - abs(row[:, None] - np.arange(len(knots))), 0)) for row in rows
        ]
        self.rates = np.diff(np.log(np.interp(halves[::2], np.arange(len(knots)), knots)))
        self.greens = np.full(count, math.inf)

    def green_rows(self, reds: int) -> Ints:
        return np.arange(1, 2 * len(self.rates) + 1, 2)

    def red_rows(self, red: int) -> Ints:
        return np.arange(0, 2 * len(self.rates) + 1, 2)

    def pin(self, stops: Floats, means: Floats) -> None:
        stops[0] = means[0] = 0  # So the first place stands for all earlier times too.

    def at_times(self, wins: Array) -> Array:
        return wins[self._in_order(wins.shape)]

    def at_places(self, weights: Array, shape: Sequence[int]) -> Array:
        spread = np.zeros(shape, np.float32)
        spread[self._in_order(shape)] = weights
        return spread

    def _in_order(self, shape: Sequence[int]) -> Array:
        middle, first, last = np.ogrid[: shape[0], : shape[1], : shape[2]]
        in_order: Array = (first <= middle) & (last < shape[0] - middle)
        return in_order


class CountedSteps(Steps):
    """For a rule that counts n arrivals. Given the reds' times, their places are binomial."""

    def __init__(self, reds: int, n: int, ticks: int = 0) -> None:
        super().__init__(reds)
        self.times, self.order = counted_times(n, ticks), 1
        self.ticks, self.most_greens, degree = ticks, n - reds, n - reds + ticks
        events, so_far = np.ogrid[: n + ticks, : ticks + 1]
        rows = np.clip(events - so_far, 0, n - 1) * (ticks + 1) + so_far
        self.mixings = [csr_array(np.eye(len(self.times))[rows.ravel()])]
        self.greens = np.arange(1.0, degree + 1)
        self.rates = 1 / self.greens
        # The binomial law changes fastest near the ends.
        samples = round((10, 10, 6, 4)[reds] * math.sqrt(degree + 8))
        times = np.sin(np.linspace(0, math.pi / 2, samples))[:, None] ** 2
        trials, counts = np.arange(degree + 1)[:, None, None], np.arange(degree + 1)
        law = comb(trials, counts) * times**counts * (1 - times) ** np.maximum(trials - counts, 0)
        self._binomial = np.where(law > 1e-12, law, 0).astype(np.float32)
        """By trials, time and count."""

    def green_rows(self, reds: int) -> Ints:
        return np.arange(len(self.rates)) + reds

    def red_rows(self, red: int) -> Ints:
        return np.arange(len(self.rates) + 1) + red

    def pin(self, stops: Floats, means: Floats) -> None:
        stops[-1 - self.ticks :] = 1

    def at_times(self, wins: Array) -> Array:
        places = len(wins)
        if self.reds > 1:
            wins = self._binomial @ wins[:, :places]
        if self.reds > 2:
            wins = wins[:, :, :places] @ self._binomial[::-1].mT
        return np.tensordot(self._binomial[-1], wins, axes=1)

    def at_places(self, weights: Array, shape: Sequence[int]) -> Array:
        weights = np.tensordot(self._binomial[-1].T, weights, axes=1)
        if self.reds > 2:
            weights = weights @ self._binomial[::-1]
        if self.reds > 1:
            weights = self._binomial.mT @ weights
        spread = np.zeros(shape, np.float32)
        spread[:, : weights.shape[1], : weights.shape[2]] = weights
        return spread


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


class ChainTables:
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
