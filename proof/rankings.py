"""The ranks' half of a payoff, which is the same on a grid and in continuous time.

A *ranking* gives each arrival its overall rank, from 0 here. Once it is known which arrivals are
red, a ranking decides the input's column (the reds' ranks), each history's column (the ranks so
far), and who is big. For n = 2 with no reds and target 1, each arrival is big in one of the two
rankings, and the second is then the best so far:

>>> Rankings(2, target=1).counts(reds=(), arrival=2, length=2).toarray()
array([[1, 0]])
"""

from collections.abc import Sequence
from itertools import chain, permutations
from math import factorial, perm
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from ..support.errors import TooLargeError

_MOST_ELEMENTS = 10


class Rankings:
    """All n! of them."""

    def __init__(self, n: int, target: int) -> None:
        if n > _MOST_ELEMENTS:
            raise TooLargeError(
                f"the check lists all n! rankings, so n is at most {_MOST_ELEMENTS}"
            )
        self.n, self.target = n, target
        every = np.fromiter(chain.from_iterable(permutations(range(n))), np.int8)
        self._ranks = every.reshape(-1, n).T.copy()
        self._history_columns = [np.zeros(factorial(n), np.int32)]
        for position in range(n):
            so_far = self._better(range(position), position)
            self._history_columns.append(self._history_columns[-1] * (position + 1) + so_far)

    def counts(self, reds: Sequence[int], arrival: int, length: int, level: int = 1) -> Any:
        """[the reds' ranks, the first `length` ranks so far]: the rankings that show them and make
        an arrival big at this level. `reds` are positions from 0, and `arrival` counts from 1."""
        greens = [position for position in range(self.n) if position not in reds]
        is_big = self._better(greens, arrival - 1) < self.target + level - 1
        input_columns = np.zeros(len(is_big), np.int32)
        for before, red in enumerate(reds):
            among_the_rest = self._ranks[red] - self._better(reds[:before], red)
            input_columns = input_columns * (self.n - before) + among_the_rest
        cells = input_columns[is_big], self._history_columns[length][is_big]
        shape = perm(self.n, len(reds)), factorial(length)
        return coo_array((np.ones(len(cells[0]), np.int64), cells), shape).tocsr()

    def wins(self, reds: Sequence[int], level: int) -> list[Any]:
        """`counts` for each arrival. The n-th is taken whatever its rank, which has no column."""
        return [self.counts(reds, k, min(k, self.n - 1), level) for k in range(1, self.n + 1)]

    def _better(self, others: Sequence[int], position: int) -> Any:
        """In each ranking, how many of the others are better than this arrival."""
        count = np.zeros(self._ranks.shape[1], np.int8)
        for other in others:
            count += self._ranks[other] < self._ranks[position]
        return count
