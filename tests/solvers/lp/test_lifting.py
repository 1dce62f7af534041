from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from byzsec.solvers.lp.lifting import PRIMES, NoSolution, solve_whole_numbers
from byzsec.solvers.supervisor import Stopped


@given(
    st.integers(1, 9),
    st.integers(1, 9),
    st.integers(1, 9),
    st.sampled_from([1, 50, 10**14]),
    st.integers(0, 999),
)
def test_systems_of_any_shape_rank_and_size(rows, columns, rank, largest, seed):
    chance = np.random.default_rng(seed)
    mixing = chance.integers(-1, 2, (rows, rank))
    matrix = mixing @ chance.integers(-largest, largest + 1, (rank, columns))
    right = matrix @ chance.integers(-3, 4, columns)
    given = chance.integers(0, 10**9, columns).astype(object) * 10**20, 7**30
    numerators, denominator = solve_whole_numbers(csr_array(3 * matrix), right, bool, given)
    assert denominator > 0
    assert (3 * matrix.astype(object) @ numerators == right.astype(object) * denominator).all()
    kept = numerators * given[1] == given[0] * denominator
    assert kept.sum() >= columns - min(rank, rows)


def test_a_hilbert_matrix_which_floats_cannot_solve():
    size, multiple = 14, int(np.lcm.reduce(np.arange(1, 28)))
    matrix = multiple // (1 + np.add.outer(np.arange(size), np.arange(size)))
    numerators, denominator = solve_whole_numbers(csr_array(matrix), np.eye(size)[0], bool)
    # The corner of the inverse of the n-th Hilbert matrix is n².
    assert Fraction(numerators[0], denominator) == Fraction(size**2, multiple)


def test_many_blocks_with_dependent_columns_among_them():
    chance = np.random.default_rng(0)
    matrix = chance.integers(-9, 10, (230, 260)) * (chance.random((230, 260)) < 0.1)
    matrix[:, 100] = matrix[:, 3] - matrix[:, 99]
    right = chance.integers(-9, 10, 230)
    numerators, denominator = solve_whole_numbers(csr_array(matrix), right, bool)
    assert (matrix.astype(object) @ numerators == right.astype(object) * denominator).all()
    assert np.flatnonzero(numerators == 0).tolist() == [100, *range(231, 260)]


def test_a_prime_that_divides_the_determinant_is_passed_over():
    prime = PRIMES[0]
    numerators, denominator = solve_whole_numbers(csr_array([[prime]]), np.array([1]), bool)
    assert (numerators.tolist(), denominator) == ([1], prime)


@pytest.mark.parametrize("off_by", [1, PRIMES[0] ** 2])
def test_a_contradiction_is_found_however_late_it_shows(off_by):
    with pytest.raises(NoSolution):
        solve_whole_numbers(csr_array([[3], [3]]), np.array([1, 1 + off_by]), bool)


def test_it_can_be_stopped_at_any_time():
    looks = []

    def check_stop():
        looks.append(1)
        if len(looks) == 6:
            raise Stopped

    matrix = np.random.default_rng(0).integers(-99, 99, (30, 30))
    with pytest.raises(Stopped):
        solve_whole_numbers(csr_array(matrix), np.ones(30, int), check_stop)
