"""The compiled passes against `plain_descent`, on trees and on graphs."""

import numpy as np
import plain_descent
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_games import small_games

from byzsec.discretize import ContinuousGame, FiniteGame, Knots, tree
from byzsec.discretize.continuous.above import Above
from byzsec.discretize.continuous.below import Below
from byzsec.discretize.finite.ties import game_payoff
from byzsec.discretize.payoff.payoff import Payoff
from byzsec.discretize.tree import flatten
from byzsec.solvers.primal_dual import kernels
from byzsec.solvers.primal_dual import workspace as workshop
from byzsec.solvers.primal_dual.method import Descent
from byzsec.solvers.solution.best_responses import most_against, wins_of

SHIFT, RATE, LEVEL, STEP = 1e-3, 7.0, 0.4, 0.3


def whole_tables(descent, name, filling):
    tables = []
    for floor in descent.algorithm.floors:
        table = np.tile(np.array(filling(floor.lanes), float), (floor.level.shape[0], 1))
        table[:, floor.lanes.columns] = getattr(floor, name)[:, : len(floor.lanes.columns)]
        tables.append(table)
    return tables


def over_inputs(descent, name):
    return flatten([block.plain(getattr(block, name)) for block in descent.adversary.blocks])


def check_one_round(payoff, seed, dtype=np.float32):
    chance = np.random.default_rng(seed)
    weights = chance.random(payoff.inputs.size) ** 3 * (chance.random(payoff.inputs.size) < 0.7)
    weights[0] += 0.1
    weights /= weights.sum()
    start = [chance.random(level.shape) for level in payoff.tree.levels], weights
    descent = Descent(payoff, start, 1.0, dtype)
    algorithm, adversary = descent.algorithm, descent.adversary

    def close(expected):
        return pytest.approx(expected, abs=2e-5 if dtype == np.float32 else 1e-12)

    adversary.put_sizes(SHIFT)
    algorithm.climb(kernels.MEASURE, 0.0)
    stops = whole_tables(descent, "stops", lambda lanes: lanes.fixed_stops)
    stakes = whole_tables(descent, "stakes", lambda lanes: np.inf + lanes.fixed_stops)
    expected = plain_descent.algorithm_move(payoff, stops, stakes, weights, STEP)
    # At the last decision no advantage exceeds its stake.
    assert abs(expected[-1] - stops[-1]).max() <= STEP * (1 + 1e-5)

    adversary.put_forecast()
    assert algorithm.climb(kernels.RESPOND) == close(plain_descent.best_response(payoff, weights))
    algorithm.climb(kernels.MOVE, STEP)
    moved = whole_tables(descent, "stops", lambda lanes: lanes.fixed_stops)
    assert flatten(moved) == close(flatten(expected))

    algorithm.descend(2.0)
    adversary.move(SHIFT, RATE, LEVEL, 2.0)
    wins = plain_descent.wins(payoff, expected)
    new, forecast = plain_descent.adversary_move(weights, wins, SHIFT, RATE, LEVEL)
    assert over_inputs(descent, "weights") == close(new)
    assert over_inputs(descent, "forecast") == close(forecast)
    assert adversary.average() / 2 == close(new)
    assert wins_of(payoff, algorithm.average(2.0, 0.0)) == close(wins)
    algorithm.descend(0.0)
    assert adversary.check(2.0, 1.0) == close(wins.min())


@given(small_games(sizes=(2, 3, 3, 4, 4, 5)), st.integers(0, 99))
def test_a_round_of_a_finite_game(game, seed):
    check_one_round(game_payoff(game), seed)


@pytest.mark.parametrize("kind", [Below, Above])
@pytest.mark.parametrize(("n", "reds", "cells"), [(3, 1, 9), (4, 2, 3), (5, 1, 2), (6, 4, 1)])
def test_a_round_in_continuous_time(kind, n, reds, cells):
    check_one_round(Payoff(kind(ContinuousGame(n, reds), Knots.graded(cells, 1.5))), n)


def test_a_round_in_double_floats():
    check_one_round(game_payoff(FiniteGame(3, 20)), 0, np.float64)


@pytest.mark.parametrize("cores", [2, 3])
@pytest.mark.parametrize(("n", "cells"), [(4, 3), (6, 1)])
def test_a_round_shared_among_threads(cores, n, cells, monkeypatch):
    monkeypatch.setattr(workshop, "_SMALLEST_SHARE", 1)
    monkeypatch.setattr("byzsec.support.threads.available_cores", lambda: cores)
    check_one_round(Payoff(Above(ContinuousGame(n), Knots.graded(cells))), 0)


def test_resting_orders_change_nothing_and_are_still_checked():
    payoff = game_payoff(FiniteGame(4, 8))
    start = [np.full(level.shape, 0.3) for level in payoff.tree.levels], np.ones(payoff.inputs.size)
    descent = Descent(payoff, start, 1.0)
    for rounds in range(1, 301):
        descent.step()
        if rounds % 30 == 0:
            lower, upper = descent.estimate()
    assert len(descent.adversary.blocks[-1].orders) < 12
    stops, weights = descent.average(0.0)
    assert lower == pytest.approx(plain_descent.wins(payoff, stops).min(), abs=1e-5)
    assert upper == pytest.approx(most_against(payoff, weights / weights.sum()), abs=1e-5)
    assert lower <= 0.2624271031 <= upper <= lower + 1e-3


@given(small_games(), st.integers(0, 99), st.sampled_from([1, 7, 2**22]))
def test_proofs_in_pieces_equal_those_on_whole_tables(game, seed, piece):
    payoff, chance = game_payoff(game), np.random.default_rng(seed)
    stops = [chance.random(level.shape) for level in payoff.tree.levels]
    weights = chance.random(payoff.inputs.size)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tree, "_PIECE", piece)
        assert wins_of(payoff, stops) == pytest.approx(plain_descent.wins(payoff, stops))
        assert most_against(payoff, weights) == pytest.approx(
            plain_descent.best_response(payoff, weights)
        )
