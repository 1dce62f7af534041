"""The dense system (MᵀM + D) y = r of an interior-point step, formed and factored on all cores.

LAPACK's factorization would do, but it cannot be stopped, and its threads spin, which makes it
several times slower on a machine that is in use. So BLAS runs on one thread, on tiles.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.linalg.blas import dtrsm, dtrsv
from scipy.linalg.lapack import dpotrf

from ....discretize.arrays import Floats, Ints, Sparse
from ....support.threads import Threads
from .kernels import add_gram_rows, keep_entries, spread_rows

_TILE = 128
_DENSE_SHARE = 1 / 6
_DENSE_ROWS_AT_ONCE = 1024
_SHARED_FROM = 500
"""With fewer columns, waking a thread costs more than it saves."""
_NEGLIGIBLE = 1e-13
"""An entry of M this much smaller than its column's length is left out."""
_SHIFTS = (1e-15, 1e-13, 1e-11, 1e-9)
"""Near the optimum the system is all but singular; its diagonal grows by the least that helps."""


class NormalEquations:
    """The Cholesky factor of MᵀM + D, for one pattern of M and changing values."""

    def __init__(self, pattern: Sparse, columns: int, check_stop: Callable[[], None]) -> None:
        starts, entries, _ = pattern
        spare = len(entries) + 1
        self._kept = np.zeros_like(starts), np.empty(spare, entries.dtype), np.empty(spare)
        self._upper = np.empty((columns, columns))
        self._threads = Threads(None if columns >= _SHARED_FROM else 1)
        self._check_stop = check_stop

    def factor(self, matrix: Sparse, squares: Floats, diagonal: Floats) -> None:
        """`squares` is the diagonal of MᵀM. LinAlgError if rounding has left no factor.

        Near the optimum the rows of the decisions that are settled become negligible.
        """
        keep_entries(matrix, _NEGLIGIBLE * np.sqrt(squares + diagonal), self._kept)
        self._upper[:] = 0
        np.fill_diagonal(self._upper, diagonal)
        self._add_gram()
        self._cholesky()

    def solve(self, right: Floats) -> Floats:
        half = dtrsv(self._upper.T, right, lower=1)
        return np.asarray(dtrsv(self._upper.T, half, lower=1, trans=1))

    def _run(self, jobs: Sequence[Callable[[], None]]) -> None:
        self._check_stop()
        self._threads.run(jobs)

    def _add_gram(self) -> None:
        """Well-filled rows are multiplied as dense ones, and the others entry by entry."""
        lengths = np.diff(self._kept[0])
        is_dense = lengths > _DENSE_SHARE * len(self._upper)
        thin = np.flatnonzero(~is_dense & (lengths > 0))
        (starts, columns, _), shares = self._kept, self._threads.count

        def add(share: int) -> None:
            spans = starts[thin], starts[thin + 1], columns[starts[thin]]
            add_gram_rows(self._kept, spans, self._upper, share, shares)

        self._run([partial(add, share) for share in range(shares)])
        dense = np.flatnonzero(is_dense)
        for start in range(0, len(dense), _DENSE_ROWS_AT_ONCE):
            self._add_dense_rows(dense[start : start + _DENSE_ROWS_AT_ONCE])

    def _add_dense_rows(self, chosen: Ints) -> None:
        size = len(self._upper)
        rows, touched = np.zeros((len(chosen), size)), np.zeros((-(-size // _TILE), len(chosen)))
        spread_rows(self._kept, chosen, rows, touched, _TILE)

        def add(tile: int) -> None:
            start = tile * _TILE
            part = rows[:, start:] if touched[tile].all() else rows[touched[tile] > 0, start:]
            self._upper[start : start + _TILE, start:] += part[:, :_TILE].T @ part

        self._run([partial(add, tile) for tile in np.flatnonzero(touched.any(axis=1)).tolist()])

    def _cholesky(self) -> None:
        upper, size = self._upper, len(self._upper)
        diagonal = upper.diagonal().copy()

        def update(rows: slice, first: int, end: int) -> None:
            upper[rows, first:end] -= upper[: rows.start, rows].T @ upper[: rows.start, first:end]

        for start in range(0, size, _TILE):
            rows, width = slice(start, start + _TILE), -((start - size) // self._threads.count)
            if start:
                firsts = range(start, size, width)
                self._run([partial(update, rows, first, first + width) for first in firsts])
            pivot = _shifted_cholesky(upper[rows, rows], diagonal[rows])
            upper[rows, rows] = pivot
            if rows.stop < size:
                upper[rows, rows.stop :] = dtrsm(1.0, pivot, upper[rows, rows.stop :].T, side=1).T


def _shifted_cholesky(block: Floats, diagonal: Floats) -> Floats:
    for shift in _SHIFTS:
        factor, failed = dpotrf(block + np.diag(shift * diagonal))
        if not failed:
            return np.asarray(factor)
    raise np.linalg.LinAlgError("the system is not positive definite")
