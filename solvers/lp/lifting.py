"""Rational solutions of sparse whole-number systems, by p-adic lifting (Dixon's method).

The system A u = b may have surplus equations and surplus unknowns. For a random diagonal D, the
matrix Aᵀ D A has the rank of A modulo p, but for bad luck. Its pivots choose the unknowns to solve
for, and its inverse gives their next digit in base p:

    digit = (Aᵀ D A)⁻¹ Aᵀ D r mod p,    r ← (r − A digit) / p,    starting from r = b.

A remainder in that division shows that the equations contradict each other.

The inverse is found at the speed of BLAS. Residues are floats of at most p/2 < 2¹⁹ in size, so a
sum of 2¹⁵ of their products is exact.
"""

from collections.abc import Callable, Iterator
from math import isqrt

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Bools, Floats, Ints, Numbers
from ...discretize.payoff import multiply

Rationals = tuple[Numbers, int]
"""Python integers as numerators, over one positive denominator."""

_GRAM_ROWS_AT_ONCE = 256

PRIMES = (1048573, 1048571, 1048559, 1048549)
MOST_UNKNOWNS = 2**15 - 1
_BLOCK = 96
_ROWS_AT_ONCE = 512


class NoSolution(ArithmeticError):
    """The equations contradict each other, or are too many to solve."""


def times(matrix: csr_array, vector: Numbers) -> Numbers:
    """A matrix of whole numbers times a vector, in the vector's own arithmetic."""
    return multiply(matrix, vector[:, None])[:, 0]


def solve_whole_numbers(
    matrix: csr_array, right: Ints, check_stop: Callable[[], None], surplus: Rationals | None = None
) -> Rationals:
    """A solution. An unknown whose column depends on those before it is as in `surplus`, or 0.

    >>> solve_whole_numbers(csr_array([[3, 6], [6, 12]]), np.array([1, 2]), lambda: None)
    (array([1, 0], dtype=object), 3)
    """
    whole = csr_array(matrix.astype(np.int64))
    given, scale = surplus or (np.zeros(whole.shape[1], object), 1)
    for prime in PRIMES if whole.shape[1] <= MOST_UNKNOWNS else ():
        weighted = _weighted_transpose(whole, prime)
        inverse, is_solved = invert(_gram(weighted, whole, prime, check_stop), prime, check_stop)
        fixed = np.where(is_solved, 0, given)
        remaining = right.astype(np.int64).astype(object) * scale - times(whole, fixed)
        columns = whole[:, is_solved]
        digits = _digits(columns, remaining, inverse, weighted[is_solved], prime, check_stop)
        size = _widest_row(columns) + int(abs(remaining).max(initial=0))
        if found := _lift(digits, prime, size):
            numerators = fixed * found[1]
            numerators[is_solved] = found[0]
            return numerators, found[1] * scale
    raise NoSolution


def _residues(matrix: csr_array, prime: int) -> csr_array:
    return csr_array((matrix.data % prime, matrix.indices, matrix.indptr), matrix.shape)


def _widest_row(matrix: csr_array) -> int:
    """At least the sum of the sizes of any row's entries."""
    return 2 * int(abs(matrix).astype(float).sum(axis=1).max(initial=1))


def _weighted_transpose(matrix: csr_array, prime: int) -> csr_array:
    """Aᵀ D modulo the prime."""
    transposed = _residues(csr_array(matrix.T), prime)
    diagonal = np.random.default_rng(prime).integers(1, prime, matrix.shape[0])
    transposed.data = transposed.data * diagonal[transposed.indices] % prime
    return transposed


def _gram(
    weighted: csr_array, matrix: csr_array, prime: int, check_stop: Callable[[], None]
) -> Floats:
    gram, residues = np.empty((matrix.shape[1],) * 2), _residues(matrix, prime)
    for start in range(0, len(gram), _GRAM_ROWS_AT_ONCE):
        check_stop()
        rows = slice(start, start + _GRAM_ROWS_AT_ONCE)
        gram[rows] = (weighted[rows] @ residues).toarray() % prime
    return gram


def _digits(
    matrix: csr_array,
    residual: Numbers,
    inverse: Floats,
    weighted: csr_array,
    prime: int,
    check_stop: Callable[[], None],
) -> Iterator[Ints]:
    """The solution's digits, from the lowest. They end only if there is no solution."""
    fits = _widest_row(matrix) * prime < 2**62
    while True:
        check_stop()
        if residual.dtype == object and fits and abs(residual).max(initial=0) < 2**61:
            residual = residual.astype(np.int64)
        right = weighted @ (residual % prime).astype(np.int64) % prime
        digit = balanced(inverse @ balanced(right.astype(float), prime), prime).astype(np.int64)
        residual = residual - (matrix @ digit if fits else times(matrix, digit.astype(object)))
        if (residual % prime).any():
            return
        residual //= prime
        yield digit


def _lift(digits: Iterator[Ints], prime: int, size: int) -> Rationals | None:
    """Gather digits until they spell fractions. `size` bounds Σ|A| + |b| in every row.

    A·numerators − b·denominator is a multiple of the modulus, and so zero once it is smaller.
    """
    total, modulus, next_try = np.zeros((), object), 1, 1
    # Three digits fit in one machine word.
    for count, (low, middle, high) in enumerate(zip(digits, digits, digits, strict=False), 1):
        total = total + (low + prime * (middle + prime * high)).astype(object) * modulus
        modulus *= prime**3
        if count >= next_try:
            next_try = count + 1 + count // 8
            bound = min(isqrt(modulus >> 1), modulus // (size + 1))
            if found := _fractions(total, modulus, bound):
                return found
    return None


def _fractions(residues: Numbers, modulus: int, bound: int) -> Rationals | None:
    """Numerators and one denominator, all at most `bound` in size, that have these residues."""
    denominator, half = 1, modulus // 2
    for residue in residues:
        denominator *= _denominator(residue * denominator % modulus, modulus, bound)
        if denominator > bound:
            return None
    numerators = np.array(
        [(each * denominator + half) % modulus - half for each in residues], object
    )
    return (numerators, denominator) if abs(numerators).max(initial=0) <= bound else None


def _denominator(residue: int, modulus: int, bound: int) -> int:
    """Euclid's algorithm, stopped halfway: the least d for which d · residue is at most `bound`.

    >>> _denominator(2 * pow(7, -1, 101) % 101, 101, 7)
    7
    """
    larger, earlier, factor = modulus, 0, 1
    while residue > bound:
        quotient, rest = divmod(larger, residue)
        larger, residue, earlier, factor = residue, rest, factor, earlier - quotient * factor
    return abs(factor)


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
