from fractions import Fraction

import naive
import pytest
from hypothesis import given
from small_games import small_games

from byzsec.discretize import FiniteGame
from byzsec.game import InputError
from byzsec.solvers import policy_mixture, solve
from byzsec.solvers.finite import routes


def enumerated_guarantee(mixture):
    weighted = list(mixture)
    return min(
        sum(
            weight * naive.win_probability(mixture.game, policy, reds)
            for weight, policy in weighted
        )
        for reds in naive.pure_inputs(mixture.game)
    )


@given(small_games(sizes=(1, 2, 3, 3, 4)))
def test_an_exact_mixture_is_short_and_guarantees_the_value(game):
    solution = solve(game, method="sequence-form", exact=True)
    mixture = policy_mixture(solution.algorithm)
    assert len(mixture) <= game.count_inputs()
    assert sum(mixture.weights) == 1
    assert min(mixture.weights) > 0
    assert mixture.guarantee == enumerated_guarantee(mixture) == solution.exact


@pytest.mark.parametrize("method", ["normal-form", "sequence-form"])
def test_a_float_mixture_guarantees_what_it_says(method):
    mixture = policy_mixture(solve(FiniteGame(3, 4), method=method).algorithm)
    assert mixture.guarantee == enumerated_guarantee(mixture)
    assert abs(mixture.guarantee - Fraction(33, 116)) < 1e-12


def test_an_interior_solution_is_cut_down_to_one_policy_for_each_input(monkeypatch):
    for limit in "_TINY_WORK", "_MOST_SIMPLEX_WORK", "_MOST_TIDIED_INPUTS":
        monkeypatch.setattr(routes, limit, -1)
    game = FiniteGame(3, 40)
    solution = solve(game, method="large-game")
    mixture = policy_mixture(solution.algorithm)
    assert (
        len({stop for _, stop in solution.algorithm.rows()}) > game.count_inputs() >= len(mixture)
    )
    assert float(mixture.guarantee) == pytest.approx(solution.value, abs=1e-9)


def test_cutoffs_are_one_policy():
    solution = solve(FiniteGame(4, 6, reds=0), exact=True)
    mixture = policy_mixture(solution)
    assert mixture.guarantee == enumerated_guarantee(mixture) == solution.exact
    assert "of 1 policy for" in repr(mixture)


def test_a_game_is_no_strategy():
    with pytest.raises(InputError, match="needs a strategy of a finite game, not a FiniteGame"):
        policy_mixture(FiniteGame(3))
