"""The dense system (MᵀM + D) y = r of an interior-point step, formed and factored on all cores.

LAPACK's factorization would do, but its threads spin, which makes it several times slower on a
machine that is in use. So BLAS runs on one thread here, and the work is shared out by blocks.
"""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array

from ...discretize.arrays import Floats, Ints, Sparse, by_rows
from ...support.compiled import CORES, kernel, run_together

_BAND = 64
_BLOCK = 256
_DENSE_SHARE = 1 / 5
_DENSE_ROWS_AT_ONCE = 2048
_SHIFTS = (1e-15, 1e-13, 1e-11, 1e-9)
"""Near the optimum the system is all but singular; its diagonal grows by the least that helps."""


class NormalEquations:
    """The Cholesky factor of MᵀM + D, in the lower half of one array."""

    def __init__(self, matrix: csr_array, diagonal: Floats) -> None:
        self._lower = np.diag(diagonal)
        self._blocks = [slice(start, start + _BLOCK) for start in range(0, len(diagonal), _BLOCK)]
        with ThreadPoolExecutor(CORES) as threads:
            self._add_gram(matrix.sorted_indices(), threads)
            self._factor(threads)

    def solve(self, right: Floats) -> Floats:
        half = solve_triangular(self._lower, right, lower=True, check_finite=False)
        return solve_triangular(self._lower, half, lower=True, trans="T", check_finite=False)

    def _add_gram(self, matrix: csr_array, threads: ThreadPoolExecutor) -> None:
        """Well-filled rows are multiplied as dense ones."""
        is_dense = np.diff(matrix.indptr) > _DENSE_SHARE * matrix.shape[1]
        thin = partial(add_gram_rows, by_rows(matrix), np.flatnonzero(~is_dense), self._lower)
        run_together(threads, [partial(thin, share, CORES) for share in range(CORES)])

        def add(rows: Floats, block: slice) -> None:
            self._lower[block, : block.stop] += rows[:, block].T @ rows[:, : block.stop]

        dense = np.flatnonzero(is_dense)
        for start in range(0, len(dense), _DENSE_ROWS_AT_ONCE):
            rows = matrix[dense[start : start + _DENSE_ROWS_AT_ONCE]].toarray()
            run_together(threads, [partial(add, rows, block) for block in self._blocks[::-1]])

    def _factor(self, threads: ThreadPoolExecutor) -> None:
        lower, diagonal = self._lower, self._lower.diagonal().copy()

        def update(rows: slice, columns: slice) -> None:
            lower[rows, columns] -= lower[rows, : columns.start] @ lower[columns, : columns.start].T

        for number, block in enumerate(self._blocks):
            run_together(threads, [partial(update, rows, block) for rows in self._blocks[number:]])
            lower[block, block] = corner = _shifted_cholesky(lower[block, block], diagonal[block])
            below = lower[block.stop :, block]
            below[:] = solve_triangular(corner, below.T, lower=True, check_finite=False).T


def _shifted_cholesky(block: Floats, diagonal: Floats) -> Floats:
    for shift in _SHIFTS:
        with suppress(np.linalg.LinAlgError):
            return np.linalg.cholesky(block + np.diag(shift * diagonal)).astype(float)
    raise np.linalg.LinAlgError("the system is not positive definite")


@kernel
def add_gram_rows(matrix: Sparse, chosen: Ints, gram: Floats, share: int, shares: int) -> None:
    """Add the lower half of rowᵀ row for the chosen rows, to every `shares`-th row of `gram`.

    The matrix is (row starts, sorted columns, values). Neighbouring rows meet the same inputs, so
    `gram` is filled in bands that stay in the cache.
    """
    starts, columns, values = matrix
    cursors = starts[chosen]
    for band, end in enumerate(range(_BAND, len(gram) + _BAND, _BAND)):
        for place, row in enumerate(chosen):
            entry = cursors[place]
            while entry < starts[row + 1] and columns[entry] < end:
                if band % shares == share:
                    target, value = gram[columns[entry]], values[entry]
                    for other in range(starts[row], np.uint32(entry + 1)):
                        target[columns[other]] += value * values[other]
                entry += 1
            cursors[place] = entry
