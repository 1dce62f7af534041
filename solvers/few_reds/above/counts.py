"""How the number of arrivals moves in a stream of greens, in floats, for the search."""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.special import comb
from scipy.stats import binom

from ....discretize.arrays import Floats, Ints

_RARE = 1e-4
"""Counts in a tail of this chance are treated as the nearest count that is kept."""


class Stream(ABC):
    """An arrival is a *contender* if it is among the `best` so far."""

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


def stream_of(n: float, best: int) -> Stream:
    return EndlessStream(best) if n == math.inf else FiniteStream(best, int(n))
