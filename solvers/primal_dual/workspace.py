"""What both sides of the method work with: one type of float, aligned tables, and the cores."""

from itertools import pairwise
from math import prod

import numpy as np
from scipy.sparse import csc_array, csr_array

from ...discretize.arrays import Numbers, Sparse, by_rows
from ...support.threads import Threads
from .sharing import Sharing

_CACHE_LINE = 64
_SMALLEST_SHARE = 50_000
"""Handing a job to another thread takes as long as a third of this many vector operations."""
_MOST_SHARES = 8
"""Each thread that scatters has a table of its own, so more would cost more than they give."""


class Workspace:
    """Makes the tables, and shares the work on them among its threads."""

    def __init__(self, dtype: type[np.floating], cores: int | None = None) -> None:
        self.dtype = dtype
        self.threads = Threads(min(cores or _MOST_SHARES, _MOST_SHARES))
        self.sharing = Sharing(self.threads)
        self.run = self.sharing.run

    def table(self, *shape: int) -> Numbers:
        """Zeros that start at a cache line, so that no vector lies across two."""
        size = prod(shape) * np.dtype(self.dtype).itemsize
        room = np.zeros(size + _CACHE_LINE, np.uint8)
        return room[-room.ctypes.data % _CACHE_LINE :][:size].view(self.dtype).reshape(shape)

    def matrix(self, matrix: csr_array | csc_array) -> Sparse:
        return by_rows(matrix, self.dtype)

    def shares(self, work: int) -> int:
        """How many threads this many vector operations are worth."""
        return max(1, min(self.threads.count, work // _SMALLEST_SHARE))

    def ranges(self, count: int, work: int) -> list[tuple[int, int]]:
        """0..count in equal pieces, one for each thread that is worth having."""
        shares = min(self.shares(work), count)
        return list(pairwise(count * share // shares for share in range(shares + 1)))

    def row_ranges(self, starts: Numbers, work: int) -> list[tuple[int, int]]:
        """The rows of a sparse matrix, in pieces with equal numbers of rows and entries."""
        cost, shares = starts + np.arange(len(starts)), self.shares(work)
        cuts = np.searchsorted(cost, np.arange(shares + 1) * cost[-1] // shares)
        return list(pairwise(cuts.tolist()))
