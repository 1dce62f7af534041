"""A smooth estimate of what the best algorithm wins against a table, and its gradient.

It is no bound. The proof lets the algorithm see a whole step, which costs about one over their
number. Here contenders come one at a time, and those of a step are all decided on at its middle.
The worth of passing there is foreseen from the decisions of the next step. The error is then of
second order, so a few steps to a cell are enough, and the estimate stays convex in the table. With
too few, the search finds tables for which it is too low. States are in single precision.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import TypeVar

import numpy as np
from scipy.special import comb
from scipy.stats import binom

from ...discretize.arrays import Floats, Ints
from ...discretize.few_reds.adversary import RedRanks, label_masses
from .adversary_kernels import Leans, Singles, StateLayout, decide, spread

_Table = TypeVar("_Table", Floats, Singles)

_RARE = 1e-3
"""Counts in a tail of this chance are treated as the nearest count that is kept."""
_CLOCK_SHIFT = 0.1
"""Well before this time the steps are even, and well after it they grow with the time."""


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
        quiet = _less_quiet(np.full((1, 1), (start / end) ** self.best))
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
        quiet, counts = _less_quiet(self._quiet(start, end)), np.arange(self.n + 1)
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


def _less_quiet(chances: Floats) -> Floats:
    """A step decides on one contender at most, which would lose 11x³/24 of the x expected in it.

    Most of that is made up for. All of it would make long quiet spells too rare.
    """
    expected = -np.log(chances.sum(axis=1, keepdims=True) + 1e-300)
    return np.asarray(chances * np.exp(-(expected**3) / 3))


def clock(knots: Floats) -> Floats:
    """What the steps are even in: about the logarithm, as contenders come fast early on."""
    return np.asarray(np.log1p(knots / _CLOCK_SHIFT))


@dataclass(frozen=True)
class _Moment:
    """A step's middle. `whole` and `half` are the moves to its end, from its start and middle."""

    cell: int
    late: np.float32
    extension: Singles
    come: Singles
    shares: Singles
    whole: list[Singles]
    half: list[Singles]
    leans: Leans


class WinEstimate:
    """For one grid. A table has an axis for the `rows`, and one for each red's label."""

    def __init__(
        self,
        n: float,
        rows: list[RedRanks],
        best: int,
        knots: Floats,
        steps: Ints,
        check: Callable[[], None],
    ) -> None:
        self._rows, self._best, self._check = rows, best, check
        stream = EndlessStream(best) if n == math.inf else FiniteStream(best, int(n))
        self._green = reduce(np.multiply.outer, [label_masses(knots)] * len(rows[0].ranks))
        cells = np.repeat(np.arange(len(steps)), steps).tolist()
        ticks = np.interp(np.arange(len(cells) + 1), np.append(0, np.cumsum(steps)), clock(knots))
        times = np.minimum(_CLOCK_SHIFT * np.expm1(ticks), 1)
        middles = (times[1:] + times[:-1]) / 2
        self._layouts: list[StateLayout] = []
        self._moments = []
        for step, (cell, (start, end)) in enumerate(zip(cells, pairwise(times), strict=True)):
            check()
            if cell == len(self._layouts):
                self._layouts.append(StateLayout(rows, best, cell + 2))
            middle, following = middles[step], middles[min(step + 1, len(cells) - 1)]
            late = (middle - knots[cell]) / (knots[cell + 1] - knots[cell])
            come = stream.come(middle)
            moment = _Moment(
                cell,
                np.float32(late),
                _single(_extension(knots, cell, late)),
                _single(come.T[1:]),
                _single(stream.shares(middle).T),
                [_single(move) for move in stream.moves(start, end, middle)],
                [_single(move) for move in stream.moves(middle, end, following)],
                np.empty((best, len(self._layouts[cell].states), len(come)), np.int16),
            )
            self._moments.append(moment)
        self._kept = [later.find(earlier.states) for earlier, later in pairwise(self._layouts)]
        self._first = _single(self._layouts[0].at_first())

    def __call__(self, table: Floats, softness: float) -> tuple[float, Floats]:
        likelihoods = _single(self._in_any_order(table) / self._green)
        value = self._backward(likelihoods, np.float32(softness))
        return value, self._in_any_order(self._forward(np.float32(softness))) / self._green

    def _in_any_order(self, table: Floats) -> Floats:
        return np.stack(
            [row.in_any_order(part) for row, part in zip(self._rows, table, strict=True)]
        )

    def _backward(self, likelihoods: Singles, softness: np.float32) -> float:
        last = self._moments[-1]
        cell, states = last.cell, len(self._layouts[-1].states)
        worth, decided = (np.zeros((states, move.shape[1]), np.float32) for move in last.half)
        for at in reversed(self._moments):
            self._check()
            if at.cell < cell:
                cell = at.cell
                worth, decided = worth[self._kept[cell]], decided[self._kept[cell]]
            layout = self._layouts[cell]
            passing = _moved(worth, at.half[0].T) + _moved(decided, at.half[1].T)
            gains = layout.gains @ along_labels(at.extension, likelihoods).ravel()
            fixed = layout.tree, at.late, at.come, at.shares, softness, at.leans
            decided = decide(gains.reshape(-1, self._best), passing, *fixed)
            worth = _moved(worth, at.whole[0].T) + _moved(decided, at.whole[1].T)
        return float(self._first @ worth[:, 0].astype(float))

    def _forward(self, softness: np.float32) -> Floats:
        """The derivative of `_backward`, by the chain rule."""
        cell, gradient = 0, np.zeros(())
        by_worth = self._first[:, None]
        by_decided = np.zeros((len(by_worth), self._moments[0].come.shape[1]), np.float32)
        for at in self._moments:
            self._check()
            layout = self._layouts[at.cell]
            if at.cell > cell:
                pair, cell = (by_worth, by_decided), at.cell
                by_worth, by_decided = (
                    np.zeros((len(layout.states), x.shape[1]), x.dtype) for x in pair
                )
                by_worth[self._kept[cell - 1]], by_decided[self._kept[cell - 1]] = pair
            by_decided += _moved(by_worth, at.whole[1])
            by_gains = np.zeros(layout.gains.shape[0], np.float32)
            fixed = layout.tree, at.late, at.come, at.shares, softness, at.leans
            by_passing = spread(by_decided, *fixed, by_gains.reshape(-1, self._best))
            extended = (layout.by_gains @ by_gains).reshape(-1, *(cell + 4,) * self._green.ndim)
            gradient = gradient + along_labels(at.extension.T, extended)
            by_worth = _moved(by_worth, at.whole[0]) + _moved(by_passing, at.half[0])
            by_decided = _moved(by_passing, at.half[1])
        return gradient


def along_labels(matrix: _Table, table: _Table) -> _Table:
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


def _single(numbers: Floats) -> Singles:
    """Tiny ones become 0, since arithmetic that underflows is slow."""
    return np.ascontiguousarray(np.where(numbers > 1e-10, numbers, 0), np.float32)


def _moved(states: Singles, chances: Singles) -> Singles:
    return states * chances if chances.size == 1 else states @ chances
