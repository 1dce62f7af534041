from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import random_array
from small_games import small_games

from byzsec.discretize import FiniteGame
from byzsec.discretize.payoff.payoff import game_payoff
from byzsec.discretize.tree import flatten
from byzsec.solvers import planner, solve, verify
from byzsec.solvers.descent import descent
from byzsec.solvers.descent.compiled_payoff import CompiledPayoff
from byzsec.solvers.lp.normal_equations import NormalEquations
from byzsec.solvers.stages import finish

GAMES = [
    FiniteGame(2, 5, target=1),
    FiniteGame(3, 1),
    FiniteGame(3, 27),
    FiniteGame(3, 6, "random", target=1),
    FiniteGame(4, 8),
    FiniteGame(4, 4, "random"),
    FiniteGame(4, 6, reds=[0, 2], target=1),
    FiniteGame(5, 2, "random", 1),
]


@given(small_games(), st.integers(0, 99))
def test_kernels_compute_the_plain_products(game, seed):
    payoff, chance = game_payoff(game), np.random.default_rng(seed)
    weights, plan = chance.random(payoff.inputs.size), chance.random(payoff.tree.offsets[-1])
    gains = np.full(len(plan), np.nan)
    with ThreadPoolExecutor(2) as threads:
        compiled = CompiledPayoff(payoff, threads)
        compiled.gains(weights, payoff.tree.split(gains))
        assert compiled.wins(payoff.tree.split(plan)) == pytest.approx(payoff.matrix() @ plan)
    assert gains == pytest.approx(weights @ payoff.matrix())


@pytest.mark.parametrize("density", [0.05, 0.25, 0.9])
def test_normal_equations_equal_a_dense_solve(density):
    matrix = random_array((60, 700), density=density, rng=1, format="csr").sorted_indices()
    dense = matrix.toarray()
    diagonal, right = np.random.default_rng(1).uniform(1, 2, (2, 700))
    expected = np.linalg.solve(dense.T @ dense + np.diag(diagonal), right)
    assert NormalEquations(matrix, diagonal).solve(right) == pytest.approx(expected)


def test_sharing_the_rows_among_threads_changes_nothing(monkeypatch):
    def stops():
        return flatten(solve(FiniteGame(4, 8), method="large-game", gap=0.01).algorithm.stops)

    alone = stops()
    monkeypatch.setattr(descent, "_SMALLEST_SHARE", 1)
    monkeypatch.setattr(descent, "CORES", 3)
    assert (stops() == alone).all()


@pytest.mark.parametrize("finisher", ["HiGHS", "interior point"])
@pytest.mark.parametrize("game", GAMES, ids=str)
def test_large_game_path_proves_the_value_of_the_whole_lp(game, finisher, monkeypatch, tmp_path):
    if finisher == "interior point":
        monkeypatch.setattr(planner, "_SIMPLEX_WORK", -1)
    value = solve(game, exact=True).exact
    solution = solve(game, method="large-game", output=tmp_path / "s.json", time_limit=100)
    assert (solution.method, solution.status) == ("large-game", "optimal")
    assert solution.lower <= value <= solution.upper
    assert verify(tmp_path / "s.json").valid


def test_inputs_left_out_at_first_are_added_back(monkeypatch):
    monkeypatch.setattr(finish, "_CLOSE_INPUT", 1e-6)
    monkeypatch.setattr(planner, "FIRST_FINISH", 0.05)
    solution = solve(FiniteGame(4, 8), method="large-game", time_limit=100)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(0.2624271031, abs=1e-9)


def test_large_game_path_reaches_exact_values():
    game = FiniteGame(4, 8)
    assert solve(game, method="large-game", exact=True).exact == solve(game, exact=True).exact


def test_auto_takes_the_papers_grid_for_four_elements():
    solution = solve(FiniteGame(4), gap=2e-2)
    assert (solution.method, solution.status) == ("large-game", "gap_reached")
    assert solution.lower <= 0.566130 < 0.566155 <= solution.upper <= solution.lower + 2e-2


def test_steps_that_are_too_long_are_shortened(monkeypatch):
    monkeypatch.setattr(descent, "_STEP_PRODUCT", 6.0)
    game = FiniteGame(2, 50, target=1)
    assert solve(game, method="large-game", gap=1e-4, time_limit=60).upper <= 0.49 + 1e-4
