"""Ranks so far, for rules that care only for the best few."""

from bisect import bisect_left
from math import inf
from random import Random


class BestSoFar:
    """The best `count` values of a stream. Lots order equal ones, whatever their times.

    >>> best = BestSoFar(2, Random(1))
    >>> [best.add(value) for value in (5, 3, 1, 4, 9)]
    [0, 1, None, 1, 0]
    """

    def __init__(self, count: int, random: Random) -> None:
        self._random = random
        self._best = [(inf, 0.0)] * count
        """As (−value, lot), so that an element's index is its rank."""
        self._least: float = -inf if count else inf

    def add(self, value: float) -> int | None:
        """The number of better values so far, or None if that is `count` or more."""
        if value < self._least:
            return None
        element = -value, self._random.random()
        better = bisect_left(self._best, element)
        self._best.insert(better, element)
        self._best.pop()
        self._least = -self._best[-1][0]
        return better if better < len(self._best) else None
