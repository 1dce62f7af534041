import numpy as np
import pytest
from scipy.sparse import csr_array, random_array

from byzsec.discretize import FiniteGame
from byzsec.discretize.arrays import by_rows
from byzsec.discretize.finite.ties import game_payoff
from byzsec.solvers.lp.newton import Newton, NormalEquations, Point
from byzsec.solvers.lp.reduced_lp import reduced_lp


@pytest.mark.parametrize("cores", [1, 3])
@pytest.mark.parametrize("density", [0.002, 0.17, 0.9])
def test_normal_equations_equal_a_dense_solve(density, cores, monkeypatch):
    monkeypatch.setattr("byzsec.support.threads.available_cores", lambda: cores)
    monkeypatch.setattr("byzsec.solvers.lp.newton._DENSE_ROWS_AT_ONCE", 25)
    dense = random_array((60, 600), density=density, rng=1).toarray()
    dense[::2, :300] = 0
    rows = by_rows(csr_array(dense))
    diagonal, right = np.random.default_rng(1).uniform(1, 2, (2, 600))
    system = NormalEquations(rows, 600, bool)
    system.factor(rows, (dense**2).sum(axis=0), diagonal)
    expected = np.linalg.solve(dense.T @ dense + np.diag(diagonal), right)
    assert system.solve(right) == pytest.approx(expected)


@pytest.mark.parametrize("game", [FiniteGame(4, 5), FiniteGame(5, 2, "random", 2)], ids=str)
def test_a_full_step_meets_every_linear_equation(game):
    payoff, chance = game_payoff(game), np.random.default_rng(0)
    lp = reduced_lp(payoff, payoff.needed_inputs())
    count, pairs = lp.variables, 2 * lp.variables + len(lp.inputs)
    newton, point = Newton(lp, bool), Point(*chance.uniform(0.1, 1, (2, pairs)), 0.3)
    wanted = chance.normal(size=pairs)
    newton.factor(point)
    move = newton.direction(wanted, newton.residuals(point))
    left = newton.residuals(
        Point(point.primal + move.primal, point.dual + move.dual, 0.3 + move.value)
    )
    assert abs(np.concatenate([left.inputs, left.histories, [left.total]])).max() < 1e-9
    assert point.primal * move.dual + point.dual * move.primal == pytest.approx(wanted)
    dx, dq = move.primal[:count], move.primal[count : 2 * count]
    assert abs(dx + lp.before.T @ dx + dq).max() < 1e-9
