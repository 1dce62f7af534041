"""The methods for several picks, against each other and against values computed elsewhere."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byzsec.discretize import ContinuousGame, FiniteGame, Knots
from byzsec.discretize.continuous.above import Above
from byzsec.discretize.continuous.below import Below
from byzsec.discretize.continuous.below_payoff import BelowPayoff
from byzsec.discretize.finite.ties import game_payoff
from byzsec.discretize.payoff import Payoff
from byzsec.discretize.stops import by_picks_left
from byzsec.game import InputError
from byzsec.solvers import best_response, load_solution, solve, verify, worst_case
from byzsec.solvers.best_responses import most_against, wins_of
from byzsec.solvers.primal_dual import kernels
from byzsec.solvers.primal_dual.method import PrimalDual, setting_of
from byzsec.support.errors import InputWarning

GAMES = [
    FiniteGame(2, 3, "random", target=1, picks=2),
    FiniteGame(3, 4, target=1, picks=2),
    FiniteGame(4, 5, picks=2),
    FiniteGame(4, 2, "random", target=1, picks=3),
    FiniteGame(5, 1, "random", reds=2, picks=2),
]


@settings(max_examples=15)
@given(st.sampled_from(GAMES), st.integers(0, 99))
def test_the_kernels_find_the_same_wins_and_best_response(game, seed):
    payoff, random = game_payoff(game), np.random.default_rng(seed)
    stops = [random.random(layer.shape) for layer in payoff.tree.layers]
    weights = random.dirichlet(np.ones(payoff.inputs.size))
    method = PrimalDual(setting_of(payoff, 1.0), (by_picks_left(payoff.tree, stops), weights))
    method.adversary.put("extrapolated")
    best = method.algorithm.backward_pass(kernels.RESPOND)
    assert best == pytest.approx(most_against(payoff, weights), abs=1e-5)
    method.step()
    lower, _ = method.estimate_bounds()
    # One table may take the n-th element more often than the tables that it is merged from.
    assert wins_of(payoff, method.strategy(0.0)).min() >= lower - 1e-5


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_the_primal_dual_method_encloses_the_exact_value(game):
    exact = solve(game, method="sequence-form", exact=True)
    assert worst_case(exact) == exact.exact == best_response(game, exact).value
    rounds = solve(game, method="large-game", gap=1e-3)
    assert rounds.lower <= worst_case(rounds) <= exact.exact
    assert exact.exact <= best_response(game, rounds).value <= rounds.upper <= rounds.lower + 1e-3
    assert solve(game, method="large-game", exact=True).exact == exact.exact


def test_an_upper_bound_of_one_is_that_of_its_adversary():
    """At the first level, two picks can score 2."""
    game = FiniteGame(3, 4, "random", picks=2)
    for method in "sequence-form", "large-game":
        assert best_response(game, solve(game, method=method, gap=1e-4)).value == 1


def test_an_exact_value_past_the_simplex_method_gives_way_to_an_interval():
    with pytest.warns(InputWarning, match="2 picks.* out of reach; 21 slots"):
        solution = solve(FiniteGame(4, 32, picks=2), exact=True, gap=0.01)
    assert 0 < solution.upper - solution.lower <= 0.01


@pytest.mark.parametrize("level", [1, 2, 3])
def test_each_level_below_is_a_game_of_one_pick_with_a_larger_target(level):
    game, knots = ContinuousGame(5, picks=3), Knots.graded(1)
    own, alone = Below(game, knots, level), Payoff(Below(game._at_level(level), knots))
    random = np.random.default_rng(level)
    stops = [random.random(layer.shape) for layer in own.tree().layers]
    (wins,) = alone.inputs.split(alone.wins(own.tree().plan(stops)) / level)
    assert BelowPayoff(own).least_wins(stops) == pytest.approx(wins.min(axis=0))


def test_each_level_above_has_the_masses_of_its_own_game():
    game, knots = ContinuousGame(4, target=1, picks=3), Knots.graded(2, 2)
    for level, masses in enumerate(Above(game, knots).masses, 1):
        assert masses == pytest.approx(Above(game._at_level(level), knots).masses[0])


@pytest.mark.parametrize(
    ("game", "value"),
    [
        (ContinuousGame(5, 0, target=1, picks=2), 37 / 60),
        (ContinuousGame(3, target=1, picks=2), 2 / 3),  # Random picks, against two big reds.
        (ContinuousGame(4, picks=3), 1),
    ],
    ids=str,
)
def test_known_values_in_continuous_time(game, value):
    solution = solve(game, method="shifted-grid", gap=1e-3)
    assert solution.lower - 1e-12 <= value <= solution.upper <= solution.lower + 1e-3
    assert verify(solution).valid


@pytest.mark.parametrize(
    ("game", "gaps"),
    [(ContinuousGame(4, picks=2), (0.01, 2e-3)), (FiniteGame(4, 14, picks=2), (0.01, 1e-4))],
    ids=str,
)
def test_a_run_goes_on_from_its_file(game, gaps, tmp_path):
    path = tmp_path / "two.npz"
    first = solve(game, gap=gaps[0], output=path)
    second = solve(game, gap=gaps[1], output=path, resume=True)
    assert first.lower <= second.lower <= second.upper <= first.upper
    assert second.upper - second.lower <= gaps[1]
    assert verify(path).valid
    assert load_solution(path).game == game


@pytest.mark.parametrize("game", [ContinuousGame(5, picks=2), FiniteGame(4, 24, picks=2)], ids=str)
def test_a_run_with_no_time_saves_what_it_can_prove(game, tmp_path):
    solution = solve(game, time_limit=1e-6, output=tmp_path / "cut.npz")
    assert solution.status == "time_limit"
    assert verify(tmp_path / "cut.npz").valid


@pytest.mark.parametrize("kind", [FiniteGame, ContinuousGame])
def test_a_start_with_other_picks_lends_nothing(kind):
    with pytest.raises(InputError, match="another game"):
        solve(kind(3, target=1, picks=2), start=solve(kind(3, target=1), gap=0.1))
