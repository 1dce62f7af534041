"""The fast verifiers give the very fractions that the short ones do."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_solutions import KINDS, prove, random_contents, random_knots
from small_games import small_games

from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.files.continuous import ContinuousLayout
from byzsec.files.finite import FiniteLayout
from byzsec.game import InputError
from byzsec.proof import blocks, continuous_lower, continuous_upper, whole
from byzsec.proof.chances import Chances

kinds = st.sampled_from(KINDS)


def assert_alike(contents):
    fast, short = prove(contents), prove(contents, reference=True)
    assert (fast.lower, fast.upper) == (short.lower, short.upper)
    return fast, short


@pytest.fixture
def tiny_blocks(monkeypatch):
    for module in (blocks, whole):
        monkeypatch.setattr(module, "WORDS_IN_A_LIMB", 20)
    monkeypatch.setattr(continuous_lower, "_COLUMNS_AT_ONCE", 5)
    monkeypatch.setattr(continuous_upper, "_LEAST_STATES", 3)


@settings(max_examples=50)
@given(small_games(sizes=(2, 3, 3, 4, 4)), st.integers(0, 999), kinds, kinds)
def test_on_a_grid(game, seed, stops_kind, weights_kind):
    assert_alike(random_contents(FiniteLayout(game), seed, stops_kind, weights_kind))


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
    fast, short = assert_alike(random_contents(FiniteLayout(game), 1, kind, kind))
    assert fast.lower > 0
    assert (fast.worst, fast.best_stop) == (short.worst, short.best_stop)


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
    layout = ContinuousLayout(game, *(random_knots(random, each) for each in cells))
    fast, short = assert_alike(random_contents(layout, 1, kind, kind))
    assert fast.lower > 0
    assert fast.worst == short.worst


def test_floats_rule_out_no_order_that_they_cannot_tell_from_the_worst():
    """With a random pick all orders win alike, so a change in the 30th digit decides."""
    game, knots = ContinuousGame(3, 2, target=1), (Fraction(0), Fraction(1))
    for row, column in np.ndindex(3, 2):
        contents = random_contents(ContinuousLayout(game, knots, knots), 1, "fractions")
        contents.stops[0][:], contents.stops[1][:] = Fraction(1, 3), Fraction(1, 2)
        contents.stops[1][row, column] -= Fraction(1, 10**30)
        fast, short = assert_alike(contents)
        assert fast.worst == short.worst


def test_an_adversary_on_a_few_orders():
    layout = ContinuousLayout(ContinuousGame(4), (0, 1), (0, Fraction(1, 2), 1))
    contents = random_contents(layout, 1)
    contents.weights[2][:, [0, 1, 3, 4, 5, 6, 7, 9]] = 0
    assert_alike(contents)


def test_too_many_outcomes_are_refused(monkeypatch):
    monkeypatch.setattr(continuous_lower, "MOST_TERMS", 300)
    with pytest.raises(InputError, match="on 6 cells its algorithm has too many outcomes"):
        prove(random_contents(ContinuousLayout(ContinuousGame(3), range(7), (0, 1)), 1))


def test_denominators_of_thousands_of_digits():
    contents = random_contents(FiniteLayout(FiniteGame(3, 5)), 1, "fractions", "fractions")
    contents.stops[0] *= Fraction(7**3000 - 1, 7**3000)
    contents.weights[1][::2] *= Fraction(11**2000 - 1, 11**2000)
    fast, _ = assert_alike(contents)
    assert min(fast.lower.denominator, fast.upper.denominator) > 10**2000


@pytest.mark.parametrize(
    "layout", [FiniteLayout(FiniteGame(3, 4)), ContinuousLayout(ContinuousGame(3), (0, 1), (0, 1))]
)
def test_a_check_past_the_memory_is_refused(layout, monkeypatch):
    monkeypatch.setattr(blocks, "fits_in_memory", lambda size: size < 100)
    with pytest.raises(InputError, match="the check would need about"):
        prove(random_contents(layout, 1))


def test_fractions_with_no_usable_common_denominator_are_refused():
    contents = random_contents(FiniteLayout(FiniteGame(3, 2)), 1, "fractions", "fractions")
    contents.weights[1][0, 0] = Fraction(1, 2**990_000)
    assert whole.denominator(contents.weights.values()) % 2**990_000 == 0
    contents.weights[1][0, 0] = Fraction(1, 2**1_000_001)
    with pytest.raises(InputError, match="no common denominator of up to 300,000 digits"):
        prove(contents)


@pytest.mark.parametrize(
    ("layout", "reference", "cause"),
    [
        (FiniteLayout(FiniteGame(2, 500_000, target=1)), False, "too many timings to count"),
        (FiniteLayout(FiniteGame(2, 500_000, target=1)), True, "too many timings for the short"),
        (ContinuousLayout(ContinuousGame(2, 0), range(9_000), (0, 1)), True, "many outcomes"),
    ],
    ids=["grid", "grid-short", "time-short"],
)
def test_a_check_that_would_take_hours_is_refused(layout, reference, cause):
    with pytest.raises(InputError, match=cause):
        prove(random_contents(layout, 1), reference)


def test_chances_that_would_overflow_a_word_are_refused():
    assert Chances(FiniteGame(10, 5, "random", 0), 1).size == 1
    with pytest.raises(InputError, match="too many timings to count"):
        Chances(FiniteGame(10, 6, "random", 0), 1)
