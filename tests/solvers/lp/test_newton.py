import numpy as np
import pytest
from scipy.sparse import csr_array, random_array

from byzsec.discretize import FiniteGame
from byzsec.discretize.finite.ties import game_payoff
from byzsec.solvers.lp import newton as module
from byzsec.solvers.lp.chains import in_chains
from byzsec.solvers.lp.newton import Newton, Point
from byzsec.solvers.lp.normal_equations import NormalEquations
from byzsec.solvers.lp.reduced_lp import reduced_lp

GAMES = [FiniteGame(4, 5), FiniteGame(5, 2, "random", 2)]


@pytest.mark.parametrize("cores", [1, 3])
@pytest.mark.parametrize("density", [0.002, 0.17, 0.95])
def test_normal_equations_equal_a_dense_solve(density, cores, monkeypatch):
    monkeypatch.setattr("byzsec.support.threads.available_cores", lambda: cores)
    chance, size = np.random.default_rng(1), 800
    differences = random_array((60, size), density=density, rng=1).toarray()
    differences[::2, :300] = 0
    chains = np.array([0, 1, 2, *range(9, size, 23), size])
    dense = np.hstack([part.cumsum(axis=1) for part in np.split(differences, chains[1:-1], axis=1)])
    (diagonal, right), kept = chance.uniform(1, 2, (2, size)), chance.random(size) < 0.8
    system = NormalEquations(csr_array(differences), chains, bool)
    system.factor(diagonal, kept)
    expected = np.zeros(size)
    whole = dense.T @ dense + np.diag(diagonal)
    expected[kept] = np.linalg.solve(whole[kept][:, kept], right[kept])
    assert system.solve(right) == pytest.approx(expected, abs=1e-6)
    assert system.squares == pytest.approx((dense**2).sum(axis=0))


def full_step(game, reduces=False):
    """The system, a random point, its move, and the residuals after that."""
    payoff, chance = game_payoff(game), np.random.default_rng(0)
    lp = reduced_lp(payoff, in_chains(payoff.inputs, payoff.needed_inputs()))
    pairs = 2 * lp.variables + len(lp.inputs)
    newton, point = Newton(lp, bool, reduces), Point(*chance.uniform(0.1, 1, (2, pairs)), 0.3)
    wanted = chance.normal(size=pairs)
    for _ in range(2):  # The first shows which inputs are far.
        newton.factor(point)
    move = newton.direction(wanted, 1e-12, newton.residuals(point))
    assert point.primal * move.dual + point.dual * move.primal == pytest.approx(wanted)
    dx, dq = np.split(move.primal[: 2 * lp.variables], 2)
    assert abs(dx + lp.before.T @ dx + dq).max() < 1e-9
    moved = Point(point.primal + move.primal, point.dual + move.dual, 0.3 + move.value)
    x, s = moved.primal[: lp.variables], moved.primal[2 * lp.variables :]
    wins = payoff.wins(lp.plan(x))[lp.inputs] / payoff.denominator
    assert wins - s == pytest.approx(moved.value, abs=1e-9)
    return newton, newton.residuals(moved)


@pytest.mark.parametrize("shift", [1e-13, 0.01])
@pytest.mark.parametrize("game", GAMES, ids=str)
def test_a_full_step_meets_every_linear_equation_even_with_a_poor_factor(game, shift, monkeypatch):
    monkeypatch.setattr("byzsec.solvers.lp.normal_equations._SHIFTS", [shift])
    left = full_step(game)[1]
    assert abs(np.concatenate([left.inputs, left.histories, [left.total]])).max() < 1e-9


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_inputs_that_are_left_out_of_the_factor_keep_their_true_slacks(game, monkeypatch):
    monkeypatch.setattr(module, "_FAR", 0.5)
    newton, left = full_step(game, reduces=True)
    assert 0 < newton._is_far.sum() < len(left.inputs)
    assert abs(left.inputs).max() < 1e-9
