from fractions import Fraction

import naive
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from small_games import small_games

from byzsec.discretize import FiniteGame
from byzsec.discretize.finite.tables import collision_bounds


def enumerated(game, weights):
    chances = (
        Fraction(weight) * chance
        for weight, reds in zip(weights, naive.pure_inputs(game), strict=True)
        if weight
        for chance, _, collided in naive.outcomes(game, reds)
        if collided
    )
    return sum(chances) / sum(map(Fraction, weights))


@settings(max_examples=25)
@given(small_games(sizes=(1, 2, 3, 4)), st.integers(0, 99))
def test_the_chance_of_a_collision_matches_enumeration(game, seed):
    random, weights = np.random.default_rng(seed), np.zeros(game.count_inputs())
    weights[random.integers(len(weights), size=4)] = random.random(4)
    expected = enumerated(game, weights)
    low, high = collision_bounds(game, weights)
    assert low <= expected <= high <= low + 1e-11
    assert collision_bounds(game, np.array(list(map(Fraction, weights)))) == (expected, expected)


def test_rounded_sums_and_sums_past_the_floats_still_give_bounds():
    game = FiniteGame(3, 4, target=1)
    for weight in 0.1, 1e308:
        weights = np.full(game.count_inputs(), weight)
        low, high = collision_bounds(game, weights)
        assert low < enumerated(game, weights) < high


def test_solve_and_show_report_collisions_with_lose_ties_only(byzsec, tmp_path):
    # Three greens miss each other on four slots with the chance 3/8, and the value is 33/116.
    shown = byzsec("solve -n 3 --slots 4 --exact -o", tmp_path / "s.json").out
    for text in shown, byzsec("show", tmp_path / "s.json").out:
        assert "is 0.625000 (5/8), computed exactly" in text
        assert "at least 87.3% of its loss" in text
        assert "--continuous" in text
    assert "Collisions" not in byzsec("solve -n 3 --slots 4 --ties random").out
    assert "none against its adversary" in byzsec("solve -n 1 --target 1").out
