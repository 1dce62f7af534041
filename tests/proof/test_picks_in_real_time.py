"""Both bounds for several picks, against an integration over real times that knows no marks."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import real_time
from hypothesis import given, settings
from hypothesis import strategies as st
from random_solutions import prove, random_strategies

from byzsec.discretize import ContinuousGame
from byzsec.proof.continuous_reference import wins_below
from byzsec.proof.layout import ContinuousLayout
from byzsec.solvers import solve, verify

KNOTS = (Fraction(0), Fraction(2, 3), Fraction(1))
GAMES = [
    ContinuousGame(3, 1, target=1, picks=2),
    ContinuousGame(4, picks=2),
    ContinuousGame(4, 2, target=1, picks=3),
]


@cache
def solved(game):
    solution = solve(game, cells=2)
    verdict = verify(solution)
    assert verdict.valid
    return solution, verdict


@settings(max_examples=30)
@given(st.sampled_from(GAMES), st.data())
def test_no_real_input_scores_less_than_lower(game, data):
    solution, verdict = solved(game)
    level = data.draw(st.integers(1, game.picks))
    most = min(game.reds[-1], game.n - level - game.target + 1)
    count = most - data.draw(st.integers(0, min(most, 1)))
    times = sorted(data.draw(st.lists(st.floats(0, 1), min_size=count, max_size=count)))
    reds = list(zip(times, data.draw(st.permutations(range(1, game.n + 1))), strict=False))
    assert real_time.win_probability(solution.algorithm, reds, level) >= verdict.lower - 1e-12


@pytest.mark.parametrize(("picks", "level"), [(2, 1), (2, 2), (3, 3)])
def test_on_the_knots_each_game_below_is_the_real_game(picks, level):
    game = ContinuousGame(3, target=1, picks=picks)
    algorithm, _ = random_strategies(game, 1, knots=(KNOTS, KNOTS))
    marks, compared = level + 1, 0
    for win, places, ranks in wins_below(ContinuousLayout(game, KNOTS), algorithm.stops, level):
        if not any(place % marks for place in places):
            reds = [(float(KNOTS[p // marks]), rank) for p, rank in zip(places, ranks, strict=True)]
            assert real_time.win_probability(algorithm, reds, level) == pytest.approx(float(win))
            compared += 1
    assert compared == {1: 36, 2: 9, 3: 1}[level]


@pytest.mark.parametrize("game", [*GAMES, ContinuousGame(4, target=1, picks=2)], ids=str)
def test_where_time_tells_nothing_upper_is_the_real_best_response(game):
    """The reds come at uniform times, and each level has its own mass and its own ranks."""
    _, adversary = random_strategies(game, 1, knots=(KNOTS, KNOTS))
    random = np.random.default_rng(game.n)
    for part in adversary.parts.values():
        is_before_the_end = (part.slots < len(KNOTS)).all(axis=1)
        part.table[:] = np.outer(is_before_the_end, random.random(len(part.ranks)))
    assert real_time.best_response(adversary, 1) == pytest.approx(float(prove(adversary).bound))


@pytest.mark.parametrize(("game", "steps", "error"), [(GAMES[0], 16, 5e-4), (GAMES[1], 5, 3e-3)])
def test_a_best_response_on_a_fine_grid_stays_under_upper(game, steps, error):
    solution, verdict = solved(game)
    assert (
        verdict.lower < real_time.best_response(solution.adversary, steps) < verdict.upper + error
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_upper_holds_for_any_tables_and_is_close(seed):
    _, adversary = random_strategies(GAMES[0], seed, knots=(KNOTS, KNOTS))
    assert -1e-3 < prove(adversary).bound - real_time.best_response(adversary, 12) < 0.02
