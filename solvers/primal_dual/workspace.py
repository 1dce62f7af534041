"""What both sides of the method work with: one type of float, aligned tables, and the cores."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
from scipy.sparse import csc_array, csr_array

from ...discretize.arrays import Numbers, Sparse, by_rows
from ...support.threads import Result, Threads
from ...support.vectors import aligned_zeros

_WINDOW = 0.03
"""The seconds over which rounds are averaged: several time slices."""
_WINDOWS_BETWEEN_TRIALS = 4, 32
"""At first, and at most. The number doubles each time that the other way loses."""

_SMALLEST_SHARE = 200_000
"""Handing a job to another thread takes as long as a third of this many vector operations."""
_MOST_SHARES = 8
"""Each thread that scatters has a table of its own, so more would cost more than they give."""


class Sharing:
    """Runs the jobs of a pass on its threads or all on the caller's, whichever it times as quicker.

    Each pass ends when its slowest thread does. If another program wants a core, that thread may
    wait a whole time slice, and one thread alone is then the quicker. Either way the jobs are the
    same, and so are the results.
    """

    def __init__(self, threads: Threads) -> None:
        self._threads, self.is_shared = threads, True
        self._seconds, self._rounds = 0.0, 0
        self._usual: list[float] = []
        self._windows, self._is_trial = _WINDOWS_BETWEEN_TRIALS[0], False

    def run(self, jobs: Sequence[Callable[[], Result]]) -> list[Result]:
        if self.is_shared and len(jobs) > 1:
            return self._threads.run(jobs)
        return [job() for job in jobs]

    @contextmanager
    def round(self) -> Iterator[None]:
        """Round some work that is about the same each time."""
        began = time.perf_counter()
        yield
        self._seconds, self._rounds = self._seconds + time.perf_counter() - began, self._rounds + 1
        if self._seconds >= _WINDOW:
            self._judge(self._seconds / self._rounds)
            self._seconds, self._rounds = 0.0, 0

    def _judge(self, seconds: float) -> None:
        least, most = _WINDOWS_BETWEEN_TRIALS
        if not self._is_trial:
            self._usual.append(seconds)
            if len(self._usual) >= self._windows:
                self._is_trial, self.is_shared = True, not self.is_shared
            return
        if seconds < sum(self._usual[-least:]) / least:
            self._windows = least
        else:
            self._windows, self.is_shared = min(2 * self._windows, most), not self.is_shared
        self._usual, self._is_trial = [], False


class Workspace:
    """Makes the tables, and shares the work on them among its threads."""

    def __init__(self, dtype: type[np.floating], cores: int | None = None) -> None:
        self.dtype = dtype
        self.threads = Threads(min(cores or _MOST_SHARES, _MOST_SHARES))
        self.sharing = Sharing(self.threads)
        self.run = self.sharing.run

    def table(self, *shape: int) -> Numbers:
        return aligned_zeros(shape, self.dtype)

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
