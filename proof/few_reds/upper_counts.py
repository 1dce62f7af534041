"""The number of arrivals in a stream of greens, for the upper bound.

At the time t, each of the best K overall has come with the chance t, and so has each of the n − K
others. Going back from a step's end to its start, each arrival is new with the chance q, and
otherwise stays. Both laws are binomial:

>>> (binomial(3, Fraction(1, 4)) * 64).round(9).tolist()
[27.0, 27.0, 9.0, 1.0]
"""

import math
from abc import ABC, abstractmethod
from fractions import Fraction

import numpy as np

from ...discretize.arrays import Floats, Ints

_RARE = 2.0**-32
"""Numbers of the others that are less likely than this are left out, and counted as wins."""
_FLOOR = 2.0**-500
"""Smaller chances are raised to this, since arithmetic that underflows is slow."""


class Counts(ABC):
    """The counts that are followed at one time. They make the last axis of every array.

    Attributes:
        numbers: The counts. On an endless stream one stands for all.
        come: [a, count]: the chance of that count, with a given a of the best K and no more.
        left_out: At least the chance of all other counts, whenever the best K come.
    """

    numbers: range
    come: Floats
    left_out: float

    @abstractmethod
    def only_past(self, place: int, states: Floats) -> Floats:
        """The array, with 0 for the counts that leave this place empty. Places count from 0."""

    @abstractmethod
    def back_to(self, earlier: "Counts", new: Fraction) -> list[Floats]:
        """[p][count, earlier count]: given the count, the chance of the earlier one, with a given
        p of the best K so far new and no more of them. Each arrival is new with that chance."""


class EndlessCounts(Counts):
    """There are always K arrivals or more, and their number tells nothing."""

    def __init__(self, best: int, time: Fraction) -> None:
        self._best, self.numbers = best, range(1)
        self.come, self.left_out = _given_sets(best, time)[:, None], 0.0

    def only_past(self, place: int, states: Floats) -> Floats:
        return states

    def back_to(self, earlier: Counts, new: Fraction) -> list[Floats]:
        return list(_given_sets(self._best, new)[:, None, None])


class FiniteCounts(Counts):
    def __init__(self, n: int, best: int, time: Fraction) -> None:
        others = binomial(n - best, time)
        least, most = np.flatnonzero(others >= _RARE)[[0, -1]]
        self._best, self.numbers = best, range(least, most + best + 1)
        self.left_out = float(others[:least].sum() + others[most + 1 :].sum())
        others_by_count = np.array(self.numbers) - np.arange(best + 1)[:, None]
        self.come = _given_sets(best, time)[:, None] * _at(others, others_by_count)

    def only_past(self, place: int, states: Floats) -> Floats:
        return states if self.numbers[0] > place else states * (np.array(self.numbers) > place)

    def back_to(self, earlier: Counts, new: Fraction) -> list[Floats]:
        counts = np.array(self.numbers)
        top = np.minimum(counts, self._best)
        arrived = counts[:, None] - np.array(earlier.numbers)
        # [count, m]: the chance that m of the arrivals below the best K so far are new.
        below = _pascal(counts[0] - top[0], counts[-1] - top[-1], max(arrived.max(), 0), new)
        below = below[counts - top - (counts[0] - top[0])]
        # All p from 0 to K are laid out for each count. Those above `top` have no chance.
        given = np.zeros((self._best + 1, self._best + 1))
        for size in np.unique(top):
            given[size, : size + 1] = _given_sets(int(size), new)
        by_count = np.pad(below, ((0, 0), (0, 1)))  # The place −1 holds 0.
        rows = np.arange(len(counts))[:, None]
        return [
            given[top, p, None] * by_count[rows, np.maximum(arrived - p, -1)]
            for p in range(self._best + 1)
        ]


def counts_at(n: float, best: int, time: Fraction) -> Counts:
    return EndlessCounts(best, time) if n == math.inf else FiniteCounts(int(n), best, time)


def binomial(trials: int, chance: Fraction) -> Floats:
    """By ratios from the mode outwards, so that nothing overflows and no underflow is magnified."""
    if chance in (0, 1):
        return np.eye(1, trials + 1, trials * int(chance)).ravel()
    mode, odds = math.floor((trials + 1) * chance), float(chance / (1 - chance))
    successes = np.arange(trials)
    ratios = (trials - successes) / (successes + 1) * odds
    falling = np.cumprod(1 / ratios[:mode][::-1])[::-1]
    terms = np.concatenate([falling, [1], np.cumprod(ratios[mode:])])
    return np.asarray(np.maximum(terms / terms.sum(), _FLOOR))


def _pascal(fewest: int, most: int, successes: int, chance: Fraction) -> Floats:
    """[trials − fewest, 0..successes]: binomial chances, row by row."""
    rows = np.empty((most - fewest + 1, successes + 1))
    rows[0] = _at(binomial(int(fewest), chance), np.arange(successes + 1))
    trial = np.array([float(1 - chance), float(chance)])
    for row in range(1, len(rows)):
        rows[row] = np.convolve(rows[row - 1], trial)[:-1]
    return np.maximum(rows, _FLOOR)


def _given_sets(size: int, chance: Fraction) -> Floats:
    """[a]: the chance that, of so many trials, a given a succeed and the rest fail."""
    yes, no = chance.numerator, chance.denominator - chance.numerator
    return np.array([yes**a * no ** (size - a) / (yes + no) ** size for a in range(size + 1)])


def _at(chances: Floats, places: Ints) -> Floats:
    """The entries in those places, and 0 beyond either end."""
    return np.where((places >= 0) & (places < len(chances)), chances.take(places, mode="clip"), 0)
