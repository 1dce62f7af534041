"""A smooth estimate of what the best algorithm wins against a table, and its gradient.

It is no bound. The proof lets the algorithm see a whole step, which costs about one over their
number. Here contenders come one at a time, and those of a step are all decided on at its middle.
The worth of passing there is foreseen from the decisions of the next step. The error is then of
second order, so a few steps to a cell are enough, and the estimate stays convex in the table.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
from scipy.special import comb
from scipy.stats import binom

from ...discretize.arrays import Floats, Ints
from ...discretize.few_reds.adversary import label_masses
from .adversary_kernels import Leans, StateLayout, decide, spread, ways

_RARE = 1e-4
"""Counts in a tail of this chance are treated as the nearest count that is kept."""


class Stream(ABC):
    """How the count of arrivals moves among greens. A *contender* is among the `best` so far."""

    def __init__(self, best: int) -> None:
        self.best = best

    @abstractmethod
    def come(self, time: float) -> Floats:
        """[count, a]: the chance that a given a of the best overall have come, and no others."""

    @abstractmethod
    def shares(self, time: float) -> Floats:
        """[count, rank]: the chance of each rank for a contender that has just come."""

    @abstractmethod
    def moves(self, start: float, end: float, moment: float) -> tuple[Floats, Floats]:
        """[count at the start, count]: no contender comes before the end; one does.

        In the second case the count is the one that it would make if it came at `moment`.
        """


class EndlessStream(Stream):
    """The count tells nothing, so there is only one."""

    def come(self, time: float) -> Floats:
        seen = np.arange(self.best + 1)[None]
        return time**seen * (1 - time) ** (self.best - seen)

    def shares(self, time: float) -> Floats:
        return np.full((1, self.best), 1 / self.best)

    def moves(self, start: float, end: float, moment: float) -> tuple[Floats, Floats]:
        quiet = np.full((1, 1), (start / end) ** self.best)
        return quiet, 1 - quiet


class FiniteStream(Stream):
    def __init__(self, best: int, n: int) -> None:
        super().__init__(best)
        self.n = n

    def come(self, time: float) -> Floats:
        counts, seen = self._counts(time)[:, None], np.arange(self.best + 1)
        return np.asarray(comb(self.n - self.best, counts - seen) / comb(self.n, counts))

    def shares(self, time: float) -> Floats:
        exists = np.arange(self.best) < self._counts(time)[:, None]
        return np.asarray(exists / np.maximum(exists.sum(axis=1, keepdims=True), 1))

    def moves(self, start: float, end: float, moment: float) -> tuple[Floats, Floats]:
        quiet, counts = self._quiet(start, end), np.arange(self.n + 1)
        rates = (self.n - counts) * np.minimum(1, self.best / (counts + 1))
        broken = np.roll(self._quiet(start, moment) * rates, 1, axis=1)
        broken /= np.maximum(broken.sum(axis=1, keepdims=True), 1e-300)
        broken *= np.maximum(1 - quiet.sum(axis=1, keepdims=True), 0)
        return self._gathered(quiet, end), self._gathered(broken, moment)

    def _counts(self, time: float) -> Ints:
        """The likely counts, whenever the best come."""
        if not time:
            return np.arange(1)
        least, most = (
            int(binom.ppf(tail, self.n - self.best, time)) for tail in (_RARE, 1 - _RARE)
        )
        return np.arange(least, most + self.best + 1)

    def _quiet(self, start: float, end: float) -> Floats:
        """[likely count at the start, any count at the end], with no contender between."""
        before, after = self._counts(start)[:, None], np.arange(self.n + 1)
        chances = binom.pmf(after - before, self.n - before, (end - start) / (1 - start))
        for rank in range(self.best):
            is_old = np.maximum(before - rank, 0) / np.maximum(after - rank, 1)
            chances *= np.where(rank < after, is_old, 1)
        return np.asarray(chances)

    def _gathered(self, chances: Floats, time: float) -> Floats:
        return np.add.reduceat(chances, np.append(0, self._counts(time)[1:]), axis=1)


@dataclass(frozen=True)
class _Moment:
    """A step's middle. `whole` and `half` are the moves to its end, from its start and middle."""

    labels: int
    layout: StateLayout
    late: float
    extension: Floats
    mixes: list[Floats]
    shares: Floats
    whole: tuple[Floats, Floats]
    half: tuple[Floats, Floats]
    leans: Leans


class WinEstimate:
    """For one grid. A table has an axis for the reds' ranks, and one for each red's label."""

    def __init__(
        self,
        n: float,
        reds: int,
        target: int,
        knots: Floats,
        steps: Ints,
        check: Callable[[], None],
    ) -> None:
        self._reds, self._best, self._check = reds, reds + target, check
        stream = EndlessStream(self._best) if n == math.inf else FiniteStream(self._best, int(n))
        masses = label_masses(knots)
        self._green = reduce(np.multiply.outer, [masses] * reds)
        layouts = [StateLayout(reds, self._best, cell + 2) for cell in range(len(steps))]
        cells = np.repeat(np.arange(len(steps)), steps).tolist()
        # Even in the root of time: early on, contenders come fast.
        times = (
            np.interp(np.arange(len(cells) + 1), np.append(0, np.cumsum(steps)), knots**0.5) ** 2
        )
        middles = (times[1:] + times[:-1]) / 2
        self._moments = []
        for step, (cell, (start, end)) in enumerate(zip(cells, pairwise(times), strict=True)):
            check()
            middle, labels = middles[step], cell + 2
            late = (middle - knots[cell]) / (knots[cell + 1] - knots[cell])
            come = stream.come(middle)
            moment = _Moment(
                labels,
                layouts[cell],
                late,
                _extension(knots, cell, late),
                [np.tensordot(come, ways(reds, target, old), 1) for old in range(reds + 1)],
                stream.shares(middle),
                stream.moves(start, end, middle),
                stream.moves(middle, end, middles[min(step + 1, len(cells) - 1)]),
                np.empty((len(come), self._best, labels ** (self._best - 1)), np.float32),
            )
            self._moments.append(moment)

    def __call__(self, table: Floats, softness: float) -> tuple[float, Floats]:
        value = self._backward(table / self._green, softness)
        return value, self._forward(softness) / self._green

    def _backward(self, likelihoods: Floats, softness: float) -> float:
        last = self._moments[-1]
        labels = last.labels
        worth, decided = (np.zeros((m.shape[1], labels ** (self._best - 1))) for m in last.half)
        for moment in reversed(self._moments):
            self._check()
            if moment.labels != labels:
                worth, decided = (self._resized(x, labels, labels - 1) for x in (worth, decided))
                labels -= 1
            at = moment.layout
            passing = _moved(moment.half[0], worth) + _moved(moment.half[1], decided)
            gains = self._gains(moment, likelihoods)
            fixed = at.plain, at.varying, at.pushed, moment.late, moment.shares, softness
            decided = decide(gains, passing, *fixed, moment.leans)
            worth = _moved(moment.whole[0], worth) + _moved(moment.whole[1], decided)
        return float(worth[0, 0])

    def _forward(self, softness: float) -> Floats:
        """The derivative of `_backward`, by the chain rule."""
        labels, gradient = 2, np.zeros(())
        by_worth = np.eye(1, labels ** (self._best - 1))
        by_decided = np.zeros((len(self._moments[0].shares), by_worth.shape[1]))
        for moment in self._moments:
            self._check()
            if moment.labels != labels:
                pair = by_worth, by_decided
                by_worth, by_decided = (self._resized(x, labels, labels + 1) for x in pair)
                labels += 1
            at = moment.layout
            by_decided += _moved(moment.whole[1].T, by_worth)
            by_gains = np.zeros((len(moment.shares), self._best, at.size))
            fixed = at.plain, at.varying, at.pushed, moment.late, moment.shares, softness
            by_passing = spread(by_decided, *fixed, moment.leans, by_gains)
            gradient = gradient + self._by_table(moment, by_gains)
            by_worth = _moved(moment.whole[0].T, by_worth) + _moved(moment.half[0].T, by_passing)
            by_decided = _moved(moment.half[1].T, by_passing)
        return gradient

    def _gains(self, moment: _Moment, likelihoods: Floats) -> Floats:
        extended = along_labels(moment.extension, likelihoods).ravel()
        parts = [
            (mix.reshape(-1, len(entries)) @ extended[entries]).reshape(*mix.shape[:2], -1)
            for mix, entries in zip(moment.mixes, moment.layout.sources, strict=True)
        ]
        return np.concatenate(parts, axis=2)

    def _by_table(self, moment: _Moment, by_gains: Floats) -> Floats:
        sources, start = moment.layout.sources, 0
        extended = np.zeros((len(sources[-1]),) + (moment.labels + 2,) * self._reds)
        for mix, entries in zip(moment.mixes, sources, strict=True):
            end = start + mix.shape[2] * entries.shape[1]
            part = by_gains[:, :, start:end].reshape(-1, entries.shape[1])
            extended.ravel()[entries] = mix.reshape(-1, len(entries)).T @ part
            start = end
        return along_labels(moment.extension.T, extended)

    def _resized(self, states: Floats, labels: int, wanted: int) -> Floats:
        axes = self._best - 1
        shared = (slice(None),) + (slice(min(labels, wanted)),) * axes
        resized = np.zeros((len(states),) + (wanted,) * axes)
        resized[shared] = states.reshape((-1,) + (labels,) * axes)[shared]
        return resized.reshape(len(states), -1)


def along_labels(matrix: Floats, table: Floats) -> Floats:
    """The matrix, applied to each axis but the first."""
    choices, reds = len(table), table.ndim - 1
    wanted, given = matrix.shape
    for red in range(reds - 1):
        table = matrix @ table.reshape(choices * wanted**red, given, -1)
    return (table.reshape(-1, given) @ matrix.T).reshape((choices,) + (wanted,) * reds)


def _extension(knots: Floats, cell: int, late: float) -> Floats:
    """A row for each label in use, then the laws of the label of a new red and an unseen one."""
    rows = np.eye(cell + 4, len(knots))
    rows[-2:] = 0
    rows[-2, cell : cell + 2] = 1 - late, late
    left = np.append((1 - late) * knots[cell] + late * knots[cell + 1], knots[cell + 1 :])
    masses = label_masses(left) / (1 - left[0])
    rows[-1, cell + 1 :] = masses[1:]
    rows[-1] += masses[0] * rows[-2]
    return rows


def _moved(chances: Floats, states: Floats) -> Floats:
    return chances * states if chances.size == 1 else chances @ states
