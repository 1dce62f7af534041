"""What both sides of the descent work with: one type of float, aligned tables, and the cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from math import prod
from typing import TypeVar

import numpy as np
from scipy.sparse import csc_array, csr_array

from ...discretize.arrays import Numbers, Sparse, by_rows
from ...support.compiled import CORES

Result = TypeVar("Result")

_CACHE_LINE = 64
_SMALLEST_SHARE = 150_000
"""Handing a job to another thread takes as long as a third of this many vector operations."""
_MOST_SHARES = 8
"""Each thread that scatters has a table of its own, so more would cost more than they give."""


class Workshop:
    """Makes the tables and runs the kernels."""

    def __init__(self, dtype: type[np.floating]) -> None:
        self.dtype = dtype
        self._threads = ThreadPoolExecutor(min(CORES, _MOST_SHARES))

    def table(self, *shape: int) -> Numbers:
        """Zeros that start at a cache line, so that no vector lies across two."""
        size = prod(shape) * np.dtype(self.dtype).itemsize
        room = np.zeros(size + _CACHE_LINE, np.uint8)
        return room[-room.ctypes.data % _CACHE_LINE :][:size].view(self.dtype).reshape(shape)

    def matrix(self, matrix: csr_array | csc_array) -> Sparse:
        return by_rows(matrix, self.dtype)

    def shares(self, work: int) -> int:
        """How many threads this many vector operations are worth."""
        return max(1, min(CORES, _MOST_SHARES, work // _SMALLEST_SHARE))

    def ranges(self, count: int, work: int) -> list[tuple[int, int]]:
        """0..count in equal pieces, one for each thread that is worth having."""
        shares = min(self.shares(work), count)
        return list(pairwise(count * share // shares for share in range(shares + 1)))

    def row_ranges(self, starts: Numbers, work: int) -> list[tuple[int, int]]:
        """The rows of a sparse matrix, in pieces with equal numbers of rows and entries."""
        cost, shares = starts + np.arange(len(starts)), self.shares(work)
        cuts = np.searchsorted(cost, np.arange(shares + 1) * cost[-1] // shares)
        return list(pairwise(cuts.tolist()))

    def run(self, jobs: Sequence[Callable[[], Result]]) -> list[Result]:
        """The results of the jobs, which run side by side."""
        if len(jobs) < 2:
            return [job() for job in jobs]
        others = [self._threads.submit(job) for job in jobs[1:]]
        return [jobs[0](), *(other.result() for other in others)]
