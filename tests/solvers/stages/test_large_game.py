from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_games import small_games

from byzsec.discretize import FiniteGame
from byzsec.discretize.payoff.payoff import game_payoff
from byzsec.discretize.tree import flatten
from byzsec.solvers import solve
from byzsec.solvers.descent import descent
from byzsec.solvers.descent.compiled_payoff import CompiledPayoff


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


def test_sharing_the_rows_among_threads_changes_nothing(monkeypatch):
    def stops():
        return flatten(solve(FiniteGame(4, 8), method="large-game", gap=0.01).algorithm.stops)

    alone = stops()
    monkeypatch.setattr(descent, "_SMALLEST_SHARE", 1)
    monkeypatch.setattr(descent, "CORES", 3)
    assert (stops() == alone).all()


def test_auto_takes_the_papers_grid_for_four_elements():
    solution = solve(FiniteGame(4), gap=2e-2)
    assert (solution.method, solution.status) == ("large-game", "gap_reached")
    assert solution.lower <= 0.566130 < 0.566155 <= solution.upper <= solution.lower + 2e-2


def test_steps_that_are_too_long_are_shortened(monkeypatch):
    monkeypatch.setattr(descent, "_STEP_PRODUCT", 6.0)
    game = FiniteGame(2, 50, target=1)
    assert solve(game, method="large-game", gap=1e-4, time_limit=60).upper <= 0.49 + 1e-4
