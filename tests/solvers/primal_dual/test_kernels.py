"""The compiled passes against `plain_primal_dual`, on trees and on graphs."""

from functools import partial

import numpy as np
import plain_primal_dual
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_games import small_games

from byzsec.discretize import ContinuousGame, FiniteGame, Knots, tree
from byzsec.discretize.continuous.above import Above
from byzsec.discretize.continuous.below import Below
from byzsec.discretize.continuous.below_payoff import BelowPayoff
from byzsec.discretize.finite.ties import game_payoff
from byzsec.discretize.inputs import OrderWeights
from byzsec.discretize.payoff import Payoff
from byzsec.discretize.tree import flatten
from byzsec.solvers.best_responses import most_against, wins_of
from byzsec.solvers.primal_dual import kernels, workspace
from byzsec.solvers.primal_dual.circuit_adversary import CircuitAdversary
from byzsec.solvers.primal_dual.lanes import lanes_of
from byzsec.solvers.primal_dual.method import PrimalDual, Setting, setting_of

SHIFT, RATE, BASELINE, STEP = 1e-3, 7.0, 0.4, 0.3


def whole_tables(method, name, filling):
    tables = []
    for own in method.algorithm.layers:
        table = np.tile(np.array(filling(own.lanes), float), (own.layer.shape[0], 1))
        table[:, own.lanes.columns] = getattr(own, name)[:, : len(own.lanes.columns)]
        tables.append(table)
    return tables


def stacked(payoff, start, dtype):
    """The method, and a function that gives one of its adversary's tables as a vector."""
    method = PrimalDual(setting_of(payoff, 1.0), start, dtype)
    blocks = method.adversary.blocks
    return method, lambda name: flatten([block.plain(getattr(block, name)) for block in blocks])


def circuit_setting(below):
    lanes = lanes_of([[each] for each in below.maps.ranks])
    return Setting(
        below.tree, lanes, SHIFT, partial(CircuitAdversary, payoffs=[below]), lambda _: 30
    )


def by_circuit(payoff, start, dtype):
    (table,) = payoff.inputs.split(start[1])
    weights = OrderWeights(np.arange(table.shape[1]), table)
    method = PrimalDual(circuit_setting(BelowPayoff(payoff.law)), (start[0], [weights]), dtype)
    (side,) = method.adversary.levels
    return method, lambda name: side._plain(getattr(side.tables, name)).ravel()


def check_one_round(payoff, seed, dtype=np.float32, make=stacked):
    chance = np.random.default_rng(seed)
    weights = chance.random(payoff.inputs.size) ** 3 * (chance.random(payoff.inputs.size) < 0.7)
    weights[0] += 0.1
    weights /= weights.sum()
    start = [chance.random(layer.shape) for layer in payoff.tree.layers], weights
    method, over_inputs = make(payoff, start, dtype)
    algorithm, adversary = method.algorithm, method.adversary

    def close(expected):
        return pytest.approx(expected, abs=2e-5 if dtype == np.float32 else 1e-12)

    adversary.put_magnitudes(SHIFT)
    algorithm.backward_pass(kernels.PRECONDITION, 0.0)
    stops = whole_tables(method, "stops", lambda lanes: lanes.fixed_stops)
    preconditioner = whole_tables(
        method, "preconditioner", lambda lanes: np.inf + lanes.fixed_stops
    )
    expected = plain_primal_dual.algorithm_move(payoff, stops, preconditioner, weights, STEP)
    # At the last decision no advantage exceeds its preconditioner.
    assert abs(expected[-1] - stops[-1]).max() <= STEP * (1 + 1e-5)

    adversary.put("extrapolated")
    assert algorithm.backward_pass(kernels.RESPOND) == close(
        plain_primal_dual.best_response(payoff, weights)
    )
    algorithm.backward_pass(kernels.MOVE, STEP)
    moved = whole_tables(method, "stops", lambda lanes: lanes.fixed_stops)
    assert flatten(moved) == close(flatten(expected))

    algorithm.forward_pass(2.0)
    adversary.move(SHIFT, RATE, BASELINE, 2.0)
    wins = plain_primal_dual.wins(payoff, expected)
    new, extrapolated = plain_primal_dual.adversary_move(weights, wins, SHIFT, RATE, BASELINE)
    assert over_inputs("weights") == close(new)
    assert over_inputs("extrapolated") == close(extrapolated)
    assert over_inputs("sums") / 2 == close(new)
    assert wins_of(payoff, algorithm.average(2.0, 0.0)) == close(wins)
    algorithm.forward_pass(0.0)
    assert adversary.check(2.0, 1.0) == close(wins.min())


@given(small_games(sizes=(2, 3, 3, 4, 4, 5)), st.integers(0, 99))
def test_a_round_of_a_finite_game(game, seed):
    check_one_round(game_payoff(game), seed)


@pytest.mark.parametrize(("kind", "make"), [(Below, by_circuit), (Above, stacked)])
@pytest.mark.parametrize(("n", "reds", "cells"), [(3, 1, 9), (4, 2, 3), (5, 1, 2), (6, 4, 1)])
def test_a_round_in_continuous_time(kind, make, n, reds, cells):
    check_one_round(Payoff(kind(ContinuousGame(n, reds), Knots.graded(cells, 1.5))), n, make=make)


def test_a_round_in_double_floats():
    check_one_round(game_payoff(FiniteGame(3, 20)), 0, np.float64)


@pytest.mark.parametrize("cores", [2, 3])
@pytest.mark.parametrize(("n", "cells"), [(4, 3), (6, 1)])
def test_a_round_shared_among_threads(cores, n, cells, monkeypatch):
    monkeypatch.setattr(workspace, "_SMALLEST_SHARE", 1)
    monkeypatch.setattr("byzsec.support.threads.available_cores", lambda: cores)
    check_one_round(Payoff(Above(ContinuousGame(n), Knots.graded(cells))), 0)
    check_one_round(Payoff(Below(ContinuousGame(n), Knots.graded(cells))), 0, make=by_circuit)


def test_orders_join_the_circuit_and_leave_it():
    """It starts without the order that gets most weight. The value was computed elsewhere."""
    below = BelowPayoff(Below(ContinuousGame(5), Knots.graded(1)))
    weights = OrderWeights(np.arange(40), np.ones((below.inputs.blocks[0].shape[0], 40)))
    stops = [np.full(layer.shape, 0.3) for layer in below.tree.layers]
    method = PrimalDual(circuit_setting(below), (stops, [weights]))
    for rounds in range(1, 701):
        method.step()
        if rounds % 20 == 0:
            lower, upper = method.estimate_bounds()
    stops, (weights,) = method.average(0.0)
    assert len(method.adversary.levels[0].orders) == 16
    assert weights.orders[weights.table.sum(axis=0).argmax()] == 59
    assert below.least_wins(stops).min() == pytest.approx(lower, abs=1e-5)
    assert lower <= 0.4863591288 <= upper <= lower + 2e-3


def test_inactive_orders_change_nothing_and_are_still_checked():
    payoff = game_payoff(FiniteGame(4, 8))
    start = [np.full(layer.shape, 0.3) for layer in payoff.tree.layers], np.ones(payoff.inputs.size)
    method = PrimalDual(setting_of(payoff, 1.0), start)
    for rounds in range(1, 301):
        method.step()
        if rounds % 30 == 0:
            lower, upper = method.estimate_bounds()
    assert len(method.adversary.blocks[-1].orders) < 12
    stops, weights = method.average(0.0)
    assert lower == pytest.approx(plain_primal_dual.wins(payoff, stops).min(), abs=1e-5)
    assert upper == pytest.approx(most_against(payoff, weights / weights.sum()), abs=1e-5)
    assert lower <= 0.2624271031 <= upper <= lower + 1e-3


@given(small_games(), st.integers(0, 99), st.sampled_from([1, 7, 2**22]))
def test_proofs_in_pieces_equal_those_on_whole_tables(game, seed, piece):
    payoff, chance = game_payoff(game), np.random.default_rng(seed)
    stops = [chance.random(layer.shape) for layer in payoff.tree.layers]
    weights = chance.random(payoff.inputs.size)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tree, "_PIECE", piece)
        assert wins_of(payoff, stops) == pytest.approx(plain_primal_dual.wins(payoff, stops))
        assert most_against(payoff, weights) == pytest.approx(
            plain_primal_dual.best_response(payoff, weights)
        )
