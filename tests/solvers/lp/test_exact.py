from dataclasses import replace
from fractions import Fraction

import naive
import numpy as np
import pytest
from hypothesis import given
from published import EXACT_VALUES
from scipy.sparse import csr_array
from small_games import small_games

from byzsec.discretize import FiniteGame
from byzsec.discretize.finite.ties import game_payoff
from byzsec.solvers import solve
from byzsec.solvers.lp import exact
from byzsec.solvers.lp.chains import Chained
from byzsec.solvers.lp.exact import certify
from byzsec.solvers.lp.max_min import solve_max_min
from byzsec.solvers.lp.reduced_lp import reduced_lp


@pytest.mark.parametrize("game", EXACT_VALUES, ids=str)
def test_known_fractions(game):
    assert solve(game, method="sequence-form", exact=True).exact == EXACT_VALUES[game]


@given(small_games())
def test_both_strategies_prove_the_fraction(game):
    solution = solve(game, method="sequence-form", exact=True)
    adversary = [(each.reds, weight) for each, weight in solution.adversary]
    assert naive.worst_case(game, solution.algorithm) == solution.exact
    assert naive.best_response(game, adversary) == solution.exact
    assert solution.lower <= solution.exact <= solution.upper
    assert all(type(stop) is Fraction for _, stop in solution.algorithm.rows())


def nearly_optimal_basis(game, seed):
    payoff = game_payoff(game)
    lp = reduced_lp(payoff, payoff.needed_inputs())
    chance = np.random.default_rng(seed)
    # Another right side makes the basis infeasible; a bonus on every input makes it not optimal.
    base = lp.base + chance.uniform(-0.1, 0.1, len(lp.base)) * payoff.denominator * (seed % 2)
    bonus = chance.uniform(-0.02, 0.02, (lp.variables, 1)) * payoff.denominator * (seed < 3)
    gains = csr_array(lp.gains.toarray() + bonus)
    chained = Chained(gains, np.ones(len(base), bool))
    return lp, solve_max_min(replace(lp, base=base, chained=chained)).basis()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("game", [FiniteGame(3, 8), FiniteGame(4, 2, "random")], ids=str)
def test_a_wrong_basis_is_repaired(game, seed):
    lp, basis = nearly_optimal_basis(game, seed)
    assert exact._refine(lp, basis, exact._solve_basis(lp, basis, bool), bool) is not None
    assert exact.certificate_of_basis(lp, basis).exact == EXACT_VALUES[game]


def test_an_optimum_of_too_few_inputs_is_not_called_exact():
    lp = reduced_lp(game_payoff(FiniteGame(3, 8)), np.arange(4))
    assert exact.certificate_of_basis(lp, solve_max_min(lp).basis()) is None


def test_out_of_reach_gives_the_interval_and_says_so(byzsec, monkeypatch):
    monkeypatch.setattr(exact, "_MOST_REPAIRS", 0)
    outcome = byzsec("solve -n 3 --slots 4 --exact --json")
    assert outcome.json["exact"] is None
    assert outcome.json["lower"] <= Fraction(33, 116) <= outcome.json["upper"]
    assert "out of reach" in outcome.err


def test_only_an_algorithm_and_a_distribution_are_certified():
    lp = reduced_lp(game_payoff(FiniteGame(3, 4)), np.arange(16), fix_dominated=False)
    vertex = exact._solve_basis(lp, solve_max_min(lp).basis(), bool)
    x, unit = vertex.values[: lp.variables], vertex.primal_denominator
    duals = vertex.prices[lp.variables + 1 :]
    assert certify(lp, (x, unit), duals, bool).exact == Fraction(33, 116)
    assert certify(lp, (x, unit + 1), duals, bool) is None
    # Each of these changes leaves both best responses as they are.
    idle = np.flatnonzero(np.diff(lp.gains.indptr) == 0)[-1]
    for wrong in -1, 2 * unit:
        changed = x.copy()
        changed[idle] = wrong
        assert certify(lp, (changed, unit), duals, bool) is None
    assert certify(lp, (x, unit), -duals, bool) is None
