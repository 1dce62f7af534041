"""With several picks, the fast verifiers, the short ones and a plain enumeration agree."""

from fractions import Fraction

import naive_picks
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_solutions import KINDS, prove, random_knots, random_strategies

from byzsec.discretize import ContinuousGame, FiniteGame, ShiftedStrategy

kinds = st.sampled_from(KINDS)


@st.composite
def goals(draw, sizes):
    """n, the most reds, the target and at least two picks."""
    n = draw(st.sampled_from(sizes))
    target = draw(st.integers(1, n - 1))
    reds = n - target - draw(st.integers(0, n - target))
    return n, reds, target, draw(st.integers(2, n - target + 1))


def both_tiers(strategies):
    fast, short = ([prove(each, reference) for each in strategies] for reference in (False, True))
    assert [each.bound for each in fast] == [each.bound for each in short]
    return fast, short


@settings(max_examples=20)
@given(
    goals((2, 3, 3, 3, 4)), st.sampled_from(["lose", "random"]), st.integers(0, 99), kinds, kinds
)
def test_on_a_grid(goal, ties, seed, stops_kind, weights_kind):
    n, reds, target, picks = goal
    slots = 1 + seed % 2 if n == 4 else n + seed % 2 - (ties == "random")
    game = FiniteGame(n, slots, ties, reds, target, picks)
    algorithm, adversary = strategies = random_strategies(game, seed, stops_kind, weights_kind)
    (lower, upper), _ = both_tiers(strategies)
    assert lower.bound == naive_picks.worst_case(game, algorithm.stop_probability)
    assert upper.bound == naive_picks.best_response(game, adversary.table.tolist())


@pytest.mark.parametrize(
    ("game", "kind"),
    [
        (FiniteGame(4, 6, picks=2), "float32"),
        (FiniteGame(4, 5, "lose", 2, target=1, picks=3), "float64"),
        (FiniteGame(4, 3, "random", target=1, picks=2), "fractions"),
        (FiniteGame(5, 2, "random", 1, picks=3), "float64"),
    ],
    ids=str,
)
def test_on_a_grid_in_many_blocks_with_the_same_witnesses(game, kind, tiny_blocks):
    fast, short = both_tiers(random_strategies(game, 1, kind, kind))
    assert fast[0] == short[0]
    assert fast[1] == short[1] or game.n == 5  # There two histories gain just as much.
    assert fast[0].bound > 0
    assert ", at level " in fast[0].witness


@settings(max_examples=20)
@given(goals((2, 3, 3)), st.integers(0, 99), kinds, kinds)
def test_in_continuous_time(goal, seed, stops_kind, weights_kind):
    random = np.random.default_rng(seed)
    knots = [random_knots(random, 1 + cells) for cells in (seed % 3, seed % 2)]
    both_tiers(random_strategies(ContinuousGame(*goal), seed, stops_kind, weights_kind, knots))


@pytest.mark.parametrize(
    ("game", "cells", "kind"),
    [
        (ContinuousGame(4, picks=2), (2, 2), "float64"),
        (ContinuousGame(4, picks=3), (2, 1), "fractions"),
        (ContinuousGame(4, 1, target=1, picks=3), (1, 1), "float32"),
        pytest.param(ContinuousGame(5, 1, picks=2), (1, 1), "float32", marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_in_continuous_time_in_many_blocks(game, cells, kind, tiny_blocks):
    random = np.random.default_rng(sum(cells))
    knots = [random_knots(random, each) for each in cells]
    fast, short = both_tiers(random_strategies(game, 1, kind, kind, knots))
    assert fast == short
    assert fast[0].bound > 0
    assert ", at level " in fast[0].witness


@pytest.mark.parametrize("unused", [1, 2])
def test_a_level_with_no_weight(unused):
    game, knots = ContinuousGame(3, target=1, picks=2), (0, Fraction(1, 3), 1)
    _, adversary = random_strategies(game, 1, knots=(knots, knots))
    adversary.parts[unused].table[:] = 0
    assert np.count_nonzero(adversary.table) <= adversary.parts[3 - unused].table.size
    both_tiers([adversary])


def test_floats_rule_out_no_order_that_they_cannot_tell_from_the_worst():
    """With random picks all orders of a level score alike, so the 30th digit decides."""
    game, knots = ContinuousGame(3, target=1, picks=2), (Fraction(0), Fraction(1))
    algorithm, _ = random_strategies(game, 1, "fractions", knots=(knots, knots))
    for row, column in np.ndindex(3, 2):
        stops = [np.full_like(table, Fraction(2, 3)) for table in algorithm.stops]
        stops[1][row, column] -= Fraction(1, 10**30)
        (fast,), (short,) = both_tiers([ShiftedStrategy(game, algorithm.knots, stops)])
        assert fast == short
        assert 0 <= Fraction(2, 3) - fast.bound < 1e-30
