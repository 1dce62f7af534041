"""Worst cases in continuous time, against a listing of all outcomes."""

from fractions import Fraction
from functools import cache
from math import comb

import naive_algorithms
import naive_real_times
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byzsec.algorithms import ArgueOrdinal, KnownAdversary, KnownDistribution, TwoCheckpoints
from byzsec.algorithms.exact import bernstein
from byzsec.algorithms.exact.worst_case import win_polynomials, worst_case
from byzsec.algorithms.ordinal.known_adversary import telling_inputs
from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, Knots, PureInput
from byzsec.discretize.continuous.adversary import ShiftedAdversary
from byzsec.game import TooLargeError

UNTOLD = KnownDistribution(Distribution({PureInput(): 1}))
ALGORITHMS = UNTOLD, ArgueOrdinal()
SHARES = st.sampled_from([Fraction(k, 5) for k in (0, 1, 3, 5)])


def value_at(coefficients, point):
    for u in map(float, point):
        degree = len(coefficients) - 1
        basis = [comb(degree, k) * u**k * (1 - u) ** (degree - k) for k in range(degree + 1)]
        coefficients = np.tensordot(basis, coefficients, 1)
    return float(coefficients)


@cache
def proved(game, name):
    branches = next(each for each in ALGORITHMS if each.name == name).branches(game.n)
    return win_polynomials(game, branches), worst_case(game, branches)


def stated(found):
    return [(red.time, red.rank) for red in found.input.reds]


@settings(max_examples=12)
@given(st.sampled_from([(3, 1, 2), (3, 2, 1), (4, 2, 2), (4, 3, 1), (5, 3, 2)]), st.data())
def test_the_polynomials_are_the_wins_and_none_is_below_the_bound(sizes, data):
    n, reds, target = sizes
    name = data.draw(st.sampled_from([each.name for each in ALGORITHMS]))
    polynomials, worst = proved(ContinuousGame(n, reds, target), name)
    timing = data.draw(st.sampled_from(list(polynomials.timings)))
    order = data.draw(st.integers(0, len(polynomials.orders) - 1))
    point = data.draw(st.lists(SHARES, min_size=reds, max_size=reds))
    times = polynomials.times(timing, point)
    played = list(zip(times, polynomials.orders[order].tolist(), strict=True))
    truth = naive_real_times.win(name, n, played, target)
    assert worst.low <= truth == polynomials.exact_win(timing, order, times)
    assert value_at(polynomials.coefficients(timing)[order], point) == pytest.approx(
        truth, abs=1e-8
    )


@pytest.mark.parametrize("sizes", [(2, 0, 1), (3, 2, 1), (4, 2, 2), (5, 3, 2)])
def test_the_upper_end_is_the_win_on_the_worst_input(sizes):
    n, _, target = sizes
    for algorithm in ALGORITHMS:
        _, found = proved(ContinuousGame(*sizes), algorithm.name)
        assert found.high == naive_real_times.win(algorithm.name, n, stated(found), target)
        assert 0 <= found.high - found.low < (1e-6 if found.input.reds else 1e-99)


def test_a_checkpoint_belongs_to_the_interval_that_is_closed_there():
    """Only a red at exactly 0.3 is seen in [0.3, 0.3], and the best one then blocks all else."""
    found = worst_case(ContinuousGame(3), TwoCheckpoints(0.3, 0.3).branches(3))
    assert (found.low, found.high, stated(found)) == (0, 0, [(Fraction(3, 10), 1)])


@settings(max_examples=15)
@given(st.lists(st.integers(0, 9), min_size=24, max_size=24))
def test_the_search_closes_in_on_a_minimum_inside_the_box(digits):
    batch = np.full((2, 4, 4), 10.0)
    batch.reshape(2, 16)[:, [1, 2, *range(4, 12), 13, 14]] = np.reshape(digits, (2, 12))
    search = bernstein.LeastValue()
    search.add(7, batch)
    low, best = search.lower_bound(0), search.best
    assert best.value == pytest.approx(value_at(batch[best.row], best.point), abs=1e-12)
    assert low <= best.value <= low + 2 * bernstein.TOLERANCE
    u = np.linspace(0, 1, 41)[:, None]
    basis = [1, 3, 3, 1] * u ** np.arange(4) * (1 - u) ** np.arange(3, -1, -1)
    assert low <= (basis @ batch @ basis.T).min()


def test_a_search_that_is_cut_short_still_gives_a_true_bound(monkeypatch):
    monkeypatch.setattr(bernstein, "MOST_SPLITS", 1)
    search = bernstein.LeastValue()
    search.add(0, np.array([[1.0, 0.0, 2.0]]))  # It is least at u = 1/3, with the value 2/3.
    assert search.lower_bound(0) < Fraction(2, 3) < search.best.value


def test_the_grid_that_it_is_told_adds_breakpoints():
    """With one interval the posterior matters at n = 5: two small reds, and then the best."""
    game, table = ContinuousGame(5), np.zeros((10, 60))
    adversary = ShiftedAdversary(game, Knots([0, 1]), table + 1)
    table[0, adversary.ranks.tolist().index([5, 4, 1])] = 1
    adversary = ShiftedAdversary(game, Knots([0, 1]), table)
    finite = FiniteGame(5, 8, "random")
    masses = naive_algorithms.posteriors(finite, telling_inputs(adversary, 5, 1), 1)
    branches = KnownAdversary(adversary, intervals=1).branches(5)
    polynomials, found = win_polynomials(game, branches), worst_case(game, branches)

    def truth(reds, masses=masses):
        return naive_real_times.rounded_wins(finite, masses, 1, reds)["known-distribution"]

    assert found.high == truth(stated(found))
    timing, order = np.array([1, 2, 4]), adversary.ranks.tolist().index([5, 4, 1])
    times = polynomials.times(timing, [Fraction(1, 2)] * 3)
    played = list(zip(times, [5, 4, 1], strict=True))
    assert polynomials.exact_win(timing, order, times) == truth(played) != truth(played, {})


def test_a_given_distribution_is_recognised_at_its_instants_only():
    told = Distribution({PureInput([(1, 5), (1, 4), (5, 1)]): 1}, slots=10)
    branches = KnownDistribution(told, intervals=1).branches(5)
    polynomials = win_polynomials(ContinuousGame(5), branches)
    order = polynomials.orders.tolist().index([5, 4, 1])

    def win(*cells):
        times = polynomials.times(np.array(cells), [Fraction(1)] * 3)
        return times, polynomials.exact_win(np.array(cells), order, times)

    (near, unseen), (exact, seen) = win(1, 1, 3), win(1, 1, 4)
    assert (near[2], exact[2]) == (Fraction(499_999_999, 10**9), Fraction(1, 2))
    # In one rule of six, it takes a best green in I_0 for g2, and so misses a g2 after T_1.
    assert unseen - seen == pytest.approx(1 / 6 * 1 / 4 * 1 / 4, abs=1e-8)


@pytest.mark.parametrize(("n", "cause"), [(7, "limit of work"), (9, "stops at n = 8")])
def test_too_much_work_is_refused_at_once(n, cause):
    with pytest.raises(TooLargeError, match=cause):
        worst_case(ContinuousGame(n, 1), ArgueOrdinal().branches(n))


def test_so_are_many_intervals():
    many = KnownDistribution(UNTOLD.distribution, intervals=1000)
    with pytest.raises(TooLargeError, match="32 breakpoints"):
        worst_case(ContinuousGame(2), many.branches(2))
