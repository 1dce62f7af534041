"""The inverse of a symmetric matrix modulo a prime, at the speed of BLAS.

Residues are floats of at most p/2 < 2¹⁹ in size, so a sum of 2¹⁵ of their products is exact.
"""

from collections.abc import Callable

import numpy as np

from ....discretize.arrays import Bools, Floats

PRIMES = (1048573, 1048571, 1048559, 1048549)
MOST_UNKNOWNS = 2**15 - 1
_BLOCK = 96
_ROWS_AT_ONCE = 512


def balanced(numbers: Floats, prime: int) -> Floats:
    """The residues nearest to zero.

    >>> balanced(np.array([3.0, 4.0, -13.0]), 7)
    array([ 3., -3.,  1.])
    """
    residues: Floats = numbers - prime * np.rint(numbers / prime)
    return residues


def invert(matrix: Floats, prime: int, check_stop: Callable[[], None]) -> tuple[Floats, Bools]:
    """Gauss-Jordan elimination down the diagonal, in place, which skips each pivot that is zero.

    Returns the inverse on the rows and columns that had a pivot, and which those are.
    """
    has_pivot = np.zeros(len(matrix), bool)
    for start in range(0, len(matrix), _BLOCK):
        block = slice(start, start + _BLOCK)
        inverse, has_pivot[block] = _invert_block(balanced(matrix[block, block], prime), prime)
        pivots = start + np.flatnonzero(has_pivot[block])
        rows = balanced(matrix[pivots], prime)
        solved = balanced(inverse @ rows, prime)
        for first in range(0, len(matrix), _ROWS_AT_ONCE):
            check_stop()
            matrix[first : first + _ROWS_AT_ONCE] -= rows.T[first : first + _ROWS_AT_ONCE] @ solved
        matrix[pivots], matrix[:, pivots] = solved, solved.T
        matrix[np.ix_(pivots, pivots)] = -inverse
    return balanced(-matrix[np.ix_(has_pivot, has_pivot)], prime), has_pivot


def _invert_block(block: Floats, prime: int) -> tuple[Floats, Bools]:
    """The same, one pivot at a time. The sweep keeps the block symmetric, and ends at −inverse."""
    has_pivot = np.zeros(len(block), bool)
    for k in range(len(block)):
        row = balanced(block[k], prime)
        if row[k]:
            inverse = pow(int(row[k]), -1, prime)
            solved = balanced(inverse * row, prime)
            block -= np.outer(row, solved)
            block[k] = block[:, k] = solved
            block[k, k], has_pivot[k] = -inverse, True
    return balanced(-block[np.ix_(has_pivot, has_pivot)], prime), has_pivot
