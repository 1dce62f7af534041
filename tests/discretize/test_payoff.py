from collections import defaultdict
from fractions import Fraction

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_games import on_slots, random_rule, small_games

from byzsec.discretize import FiniteGame
from byzsec.discretize.finite.plans import rule_plan
from byzsec.discretize.finite.ties import game_payoff, timing_law
from byzsec.discretize.payoff import Payoff
from byzsec.discretize.tree import flatten


def assert_matrix_is_enumeration(game):
    payoff = game_payoff(game)
    matrix = payoff.matrix().T.toarray()
    histories = list(game.histories())
    before_last = [history for history in [(), *histories] if len(history) == game.n - 1]
    entries = [*histories, *((*history, "last") for history in before_last)]
    for column, reds in zip(matrix.T, naive.pure_inputs(game), strict=True):
        expected = defaultdict(Fraction)
        for history, chance in naive.winning_histories(game, reds).items():
            expected[history if len(history) < game.n else (*history[:-1], "last")] += chance
        found = {entries[row]: column[row] for row in np.flatnonzero(column)}
        assert found == {key: chance * payoff.denominator for key, chance in expected.items()}


@given(small_games())
def test_payoff_equals_enumeration(game):
    assert_matrix_is_enumeration(game)


@pytest.mark.parametrize(
    "game", [FiniteGame(4, 5), FiniteGame(5, 2, reds=3), FiniteGame(5, 2, "random", 2, 1)], ids=str
)
def test_payoff_equals_enumeration_on_larger_games(game):
    assert_matrix_is_enumeration(game)


@given(small_games(), st.integers(0, 99), st.sampled_from([1, 10**30]))
def test_factors_apply_the_matrix_exactly(game, seed, size):
    payoff = game_payoff(game)
    matrix = payoff.matrix().T.toarray().astype(np.int64)
    chance = np.random.default_rng(seed)
    plan, weights = (chance.integers(0, 9, count) for count in matrix.shape)
    kind = np.int64 if size == 1 else object
    wins = payoff.wins(payoff.tree.split(plan.astype(kind) * size))
    gains = flatten(payoff.gains(weights.astype(kind) * size))
    assert wins.tolist() == [size * win for win in (plan @ matrix).tolist()]
    assert gains.tolist() == [size * gain for gain in (matrix @ weights).tolist()]


@settings(max_examples=25)
@given(small_games(sizes=(1, 2, 3, 3, 4)), st.integers(0, 99))
def test_a_rule_that_may_pass_the_last_element_wins_as_enumerated(game, seed):
    rule = random_rule(seed)
    wins, denominator = game_payoff(game).exact_wins(rule_plan(game, rule))
    seen = on_slots(rule, game)
    expected = [naive.win_probability(game, seen, reds) for reds in naive.pure_inputs(game)]
    assert [Fraction(win, denominator) for win in wins] == expected


@given(small_games())
def test_compact_maps_and_small_pieces_change_no_entry(game):
    plain = Payoff(timing_law(game))
    weights = np.arange(plain.inputs.size) / 7
    plan = plain.tree.split(np.arange(plain.tree.offsets[-1]) / 7)
    gains, wins = flatten(plain.gains(weights)), plain.wins(plan)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("byzsec.discretize.factors._MOST_DOUBLES", 0)
        patch.setattr("byzsec.discretize.payoff._ENTRIES_AT_ONCE", 0)
        patch.setattr("byzsec.discretize.payoff._LEAST_ROWS", 2)
        compact = Payoff(timing_law(game))
        assert (flatten(compact.gains(weights)) == gains).all()
        assert (compact.wins(plan) == wins).all()
        assert (compact.matrix() != plain.matrix()).nnz == 0
