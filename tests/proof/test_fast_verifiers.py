"""The fast verifiers give the very fractions that the short ones do."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_solutions import KINDS, prove, random_knots, random_strategies
from small_games import small_games

from byzsec.discretize import ContinuousGame, FiniteGame, ShiftedStrategy, Strategy
from byzsec.game import InputError
from byzsec.proof import blocks, continuous, whole
from byzsec.proof.chances import Chances

kinds = st.sampled_from(KINDS)


def assert_alike(strategies, witnesses=0):
    """Both proofs. So many of them, from the algorithm's on, must name the same witness too."""
    fast, short = ([prove(each, reference) for each in strategies] for reference in (False, True))
    assert [each.bound for each in fast] == [each.bound for each in short]
    assert fast[:witnesses] == short[:witnesses]
    return fast


def on_equal_cells(game, cells):
    knots = tuple(Fraction(knot, cells) for knot in range(cells + 1))
    return random_strategies(game, 1, knots=(knots, knots))


@settings(max_examples=50)
@given(small_games(sizes=(2, 3, 3, 4, 4)), st.integers(0, 999), kinds, kinds)
def test_on_a_grid(game, seed, stops_kind, weights_kind):
    assert_alike(random_strategies(game, seed, stops_kind, weights_kind))


@pytest.mark.parametrize(
    ("game", "kind"),
    [
        (FiniteGame(3, 9), "fractions"),
        (FiniteGame(4, 6), "float32"),
        (FiniteGame(4, 6, reds=[1, 2], target=1), "float64"),
        (FiniteGame(4, 4, "random"), "fractions"),
        (FiniteGame(4, 3, "random", 3, target=1), "float32"),
        (FiniteGame(5, 5, reds=3), "float32"),
        (FiniteGame(5, 2, "random", 2), "float64"),
    ],
    ids=str,
)
def test_on_a_grid_in_many_blocks(game, kind, tiny_blocks):
    assert assert_alike(random_strategies(game, 1, kind, kind), witnesses=2)[0].bound > 0


@pytest.mark.parametrize(
    ("game", "cells", "kind"),
    [
        (ContinuousGame(2, target=1), (4, 3), "extreme"),
        (ContinuousGame(3), (4, 3), "float64"),
        (ContinuousGame(3), (2, 5), "fractions"),
        (ContinuousGame(3, 0), (3, 2), "float32"),
        (ContinuousGame(3, target=1), (3, 3), "fractions"),
        (ContinuousGame(4), (2, 2), "float64"),
        (ContinuousGame(4, 1), (2, 1), "float32"),
        (ContinuousGame(4, target=1), (1, 2), "float64"),
        (ContinuousGame(4, 0), (3, 2), "float32"),
        (ContinuousGame(5, 1), (1, 1), "float32"),
    ],
    ids=str,
)
def test_in_continuous_time(game, cells, kind, tiny_blocks):
    random = np.random.default_rng(sum(cells))
    knots = [random_knots(random, each) for each in cells]
    assert assert_alike(random_strategies(game, 1, kind, kind, knots), witnesses=1)[0].bound > 0


def test_floats_rule_out_no_order_that_they_cannot_tell_from_the_worst():
    """With a random pick all orders win alike, so a change in the 30th digit decides."""
    game, knots = ContinuousGame(3, 2, target=1), (Fraction(0), Fraction(1))
    for row, column in np.ndindex(3, 2):
        algorithm, _ = random_strategies(game, 1, "fractions", knots=(knots, knots))
        stops = [np.full_like(table, Fraction(1, 3 - k)) for k, table in enumerate(algorithm.stops)]
        stops[1][row, column] -= Fraction(1, 10**30)
        assert_alike([ShiftedStrategy(game, algorithm.knots, stops)], witnesses=1)


@pytest.mark.parametrize("bits", [19, 20, 21, 22])
def test_chances_on_either_side_of_a_words_limit(bits):
    knots = (Fraction(0), Fraction(1, 2) + Fraction(1, 2**bits), Fraction(1))
    assert_alike(random_strategies(ContinuousGame(3, 0), 1, knots=(knots, knots))[:1])


def test_an_adversary_on_a_few_orders():
    _, adversary = on_equal_cells(ContinuousGame(4), 2)
    adversary.table[:, [0, 1, 3, 4, 5, 6, 7, 9]] = 0
    assert_alike([adversary])


def test_too_many_outcomes_are_refused(monkeypatch):
    monkeypatch.setattr(continuous, "MOST_TERMS", 300)
    with pytest.raises(InputError, match="on 6 cells its algorithm has too many outcomes"):
        prove(on_equal_cells(ContinuousGame(3), 6)[0])


def test_denominators_of_thousands_of_digits():
    algorithm, adversary = random_strategies(FiniteGame(3, 5), 1, "fractions", "fractions")
    stops = [algorithm.stops[0] * Fraction(7**3000 - 1, 7**3000), algorithm.stops[1]]
    adversary.table[::2] *= Fraction(11**2000 - 1, 11**2000)
    proofs = assert_alike([Strategy(algorithm.game, stops), adversary])
    assert min(each.bound.denominator for each in proofs) > 10**2000


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(
    "strategies", [random_strategies(FiniteGame(3, 4), 1), on_equal_cells(ContinuousGame(3), 1)]
)
def test_a_check_past_the_memory_is_refused(strategies, side, monkeypatch):
    monkeypatch.setattr(blocks, "fits_in_memory", lambda size: size < 100)
    with pytest.raises(InputError, match="the check would need about"):
        prove(strategies[side])


def test_fractions_with_no_usable_common_denominator_are_refused():
    _, adversary = random_strategies(FiniteGame(3, 2), 1, "fractions", "fractions")
    adversary.table[1] = Fraction(1, 2**990_000)
    assert whole.denominator([adversary.table]) % 2**990_000 == 0
    adversary.table[1] = Fraction(1, 2**1_000_001)
    with pytest.raises(InputError, match="no common denominator of up to 300,000 digits"):
        prove(adversary)


@pytest.mark.parametrize(
    ("reference", "cause"), [(False, "timings to count"), (True, "timings for the short")]
)
def test_a_check_on_a_grid_that_would_take_hours_is_refused(reference, cause):
    for strategy in random_strategies(FiniteGame(2, 500_000, target=1), 1):
        with pytest.raises(InputError, match=f"too many {cause}"):
            prove(strategy, reference)


def test_a_short_check_in_continuous_time_that_would_take_hours_is_refused():
    for strategy in on_equal_cells(ContinuousGame(2, 0), 9_000):
        with pytest.raises(InputError, match="too many outcomes"):
            prove(strategy, reference=True)


def test_chances_that_would_overflow_a_word_are_refused():
    assert Chances(FiniteGame(10, 5, "random", 0), 1).size == 1
    with pytest.raises(InputError, match="too many timings to count"):
        Chances(FiniteGame(10, 6, "random", 0), 1)
