"""The dense system (MᵀM + D) y = r, for one pattern of M and changing values.

M is given by its differences along chains (`chains.py`), and MᵀM is summed up from theirs.

The system is formed and factored on all cores. LAPACK's factorization would do, but it cannot be
stopped, and its threads spin, which makes it several times slower on a machine that is in use. So
BLAS runs on one thread, on bands of rows. Each thread first uses the bands that were done when it
began, and only then waits for those that the others are at.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from threading import Event

import numpy as np
from scipy.linalg.blas import dtrsm, dtrsv
from scipy.linalg.lapack import dpotrf
from scipy.sparse import csr_array

from ...discretize.arrays import Bools, Floats, Ints, by_rows
from ...support.threads import Threads
from .kernels import gram_rows, list_by_columns

_BAND = 128
_JOBS_PER_THREAD = 8
_SHIFTS = 1e-13, 1e-11, 1e-9
"""Near the optimum the system is all but singular; its diagonal grows by the least that helps."""


class NormalEquations:
    """The caller sets the values of `rows`, M's differences, before each `factor`.

    Attributes:
        squares: The diagonal of MᵀM at the last `factor`, on all columns.
    """

    def __init__(self, pattern: csr_array, chains: Ints, check_stop: Callable[[], None]) -> None:
        size = pattern.shape[1]
        self.rows, self._chains, self._check_stop = by_rows(pattern), chains, check_stop
        starts = np.append(0, np.cumsum(np.bincount(pattern.indices, minlength=size)))
        self._columns = starts, np.empty((pattern.nnz, 3), np.uint32)
        heads = np.repeat(chains[:-1], np.diff(chains))
        list_by_columns(self.rows, heads, starts.copy(), self._columns[1])
        self.squares = np.empty(size)
        self._room, self._threads = np.empty(size * size), Threads(max(size // (2 * _BAND), 1))
        self._shifts = list(_SHIFTS)

    def factor(self, diagonal: Floats, is_kept: Bools) -> None:
        """The system on some of the columns. LinAlgError if rounding has left no factor."""
        self._is_kept, size = is_kept, int(is_kept.sum())
        self._upper = self._room[: size * size].reshape(size, size)
        while self._shifts:
            with suppress(np.linalg.LinAlgError):
                self._form(diagonal, self._shifts[0])
                return self._cholesky()
            del self._shifts[0]
        raise np.linalg.LinAlgError("the system is not positive definite")

    def solve(self, right: Floats) -> Floats:
        """It is 0 on the columns that were left out."""
        half, solution = dtrsv(self._upper.T, right[self._is_kept], lower=1), np.zeros(len(right))
        solution[self._is_kept] = dtrsv(self._upper.T, half, lower=1, trans=1)
        return solution

    def _form(self, diagonal: Floats, shift: float) -> None:
        upper, chains, is_kept = self._upper, self._chains, self._is_kept
        kept = np.flatnonzero(is_kept).astype(np.uint32), np.append(0, np.cumsum(is_kept))

        def form(span: tuple[int, int]) -> None:
            self._check_stop()
            zeros, results = np.zeros((2, len(diagonal))), (self.squares, upper)
            gram_rows(self.rows, self._columns, chains, span, shift, kept, zeros, results)

        count = len(chains) - 1
        cuts = np.linspace(0, count, _JOBS_PER_THREAD * (self._threads.count - 1) + 2, dtype=int)
        self._threads.run([partial(form, span) for span in pairwise(cuts.tolist())])
        # `gram_rows` has allowed for the larger errors, those of the differences.
        np.fill_diagonal(upper, (upper.diagonal() + diagonal[is_kept]) * (1 + shift / 10))

    def _cholesky(self) -> None:
        upper = self._upper
        done = [Event() for _ in range(0, len(upper), _BAND)]

        def factor_band(number: int) -> None:
            start = number * _BAND
            band = upper[start : start + _BAND, start:]
            try:
                ends = range(max(number - self._threads.count + 1, 1), number + 1)
                for first, end in pairwise([0, *ends]):
                    done[end - 1].wait()
                    self._check_stop()
                    above = upper[first * _BAND : end * _BAND, start:]
                    with np.errstate(all="ignore"):  # Below the diagonal nothing was ever set.
                        band -= above[:, :_BAND].T @ above
                pivot, failed = dpotrf(band[:, :_BAND])
                if failed:
                    raise np.linalg.LinAlgError
                band[:, :_BAND] = pivot
                if band.shape[1] > _BAND:
                    band[:, _BAND:] = dtrsm(1.0, pivot, band[:, _BAND:].T, side=1).T
            finally:
                done[number].set()

        self._threads.run([partial(factor_band, number) for number in range(len(done))])
