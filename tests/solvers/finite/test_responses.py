from fractions import Fraction

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known_inputs import SEVEN, THREE
from small_games import random_distribution, small_games

from byzsec.discretize import FiniteGame
from byzsec.discretize.finite.ties import game_payoff
from byzsec.discretize.tree import flatten
from byzsec.solvers import best_response, win_probability
from byzsec.solvers.best_responses import backward_induction
from byzsec.solvers.finite.belief_response import best_response_value


@settings(max_examples=100)
@given(small_games(), st.integers(0, 999))
def test_both_best_responses_equal_enumeration(game, seed):
    distribution = random_distribution(game, seed)
    expected = naive.best_response(game, [(each.reds, weight) for each, weight in distribution])
    response = best_response(game, distribution)
    assert response.value == win_probability(response.algorithm, distribution) == expected
    assert best_response_value(game, distribution) == expected


@pytest.mark.parametrize("ties", ["lose", "random"])
@pytest.mark.parametrize("seed", range(4))
def test_beliefs_agree_with_tables_on_a_finer_grid(ties, seed):
    game = FiniteGame(4, 9, ties)
    distribution = random_distribution(game, seed)
    assert best_response_value(game, distribution) == best_response(game, distribution).value


def test_known_best_responses():
    assert best_response(FiniteGame(3, 8), THREE).value == Fraction(161, 256)
    assert best_response_value(FiniteGame(7, 12), SEVEN) == Fraction(7, 24)


@pytest.mark.parametrize("piece", [1, 2**22])
def test_backward_induction_is_exact_past_a_machine_word_and_in_pieces(piece, monkeypatch):
    payoff = game_payoff(FiniteGame(4, 5))
    weights = np.random.default_rng(0).integers(0, 100, payoff.inputs.size)
    value, takes = backward_induction(payoff, weights, np.greater)
    assert weights @ payoff.wins(payoff.tree.plan([each.astype(int) for each in takes])) == value
    monkeypatch.setattr("byzsec.discretize.tree._PIECE", piece)
    huge, same = backward_induction(payoff, weights * 3**34, np.greater)
    assert huge == value * 3**34
    assert flatten(same).tolist() == flatten(takes).tolist()
