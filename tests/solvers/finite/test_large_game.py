import json
import os
import subprocess
import sys
import weakref

import numpy as np
import pytest

from byzsec.discretize import FiniteGame
from byzsec.discretize.finite.ties import game_payoff
from byzsec.solvers import solve, verify
from byzsec.solvers.bracket import Bracket, cold_start
from byzsec.solvers.primal_dual import method
from byzsec.solvers.primal_dual.stage import PrimalDualStage


def test_auto_takes_the_papers_grid_for_four_elements():
    solution = solve(FiniteGame(4), gap=2e-2)
    assert (solution.method, solution.status) == ("large-game", "gap_reached")
    assert solution.lower <= 0.566130 < 0.566155 <= solution.upper <= solution.lower + 2e-2


def test_steps_that_are_too_long_are_shortened(monkeypatch):
    monkeypatch.setattr(method, "_FIRST_PRODUCT", 12.0)
    game = FiniteGame(2, 50, target=1)
    assert solve(game, method="large-game", gap=1e-4, time_limit=60).upper <= 0.49 + 1e-4


@pytest.mark.parametrize("name", ["s.json", "s.npz"])
def test_single_float_tables_are_saved_verified_and_resumed(name, monkeypatch, tmp_path):
    monkeypatch.setattr("byzsec.discretize.tree._MOST_DOUBLES", 0)
    game, path = FiniteGame(4, 7), tmp_path / name
    solution = solve(game, method="large-game", gap=1e-2, output=path)
    assert solution.algorithm.stops[-1].dtype == np.float32
    assert solution.lower <= verify(path).lower <= solution.lower + 1e-12
    resumed = solve(game, method="large-game", gap=1e-3, start=path, output=path)
    assert solution.lower <= resumed.lower <= resumed.upper <= resumed.lower + 1e-3
    assert verify(path).valid


def test_the_rounds_of_a_very_large_game_go_on_after_a_proof(monkeypatch):
    monkeypatch.setattr("byzsec.discretize.tree._MOST_DOUBLES", 0)
    bracket = Bracket(game_payoff(FiniteGame(4, 8)))
    stage = PrimalDualStage(bracket, cold_start(bracket))
    held = weakref.ref(stage.method)
    for gap in 1e-2, 1e-4:
        stage.narrow(gap)
        assert held() is None
        assert bracket.best.lower <= 0.2624271031 <= bracket.best.upper <= bracket.best.lower + gap


@pytest.mark.parametrize("game", [FiniteGame(7, 3, "random"), FiniteGame(6, 8)], ids=str)
def test_many_reds_do_not_upset_the_first_rounds(game):
    """A preconditioner that lags behind the weights lets the gap swing back up."""
    bracket = Bracket(game_payoff(game))
    stage = PrimalDualStage(bracket, cold_start(bracket))
    for _ in range(6):
        stage.advance(15)
    assert stage.gap < 7e-3


@pytest.mark.slow
def test_it_runs_on_a_processor_with_no_wide_vectors(tmp_path):
    plain = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    words = [
        "-m",
        "byzsec",
        "solve",
        "-n",
        "3",
        "--method",
        "large-game",
        "--gap",
        "1e-4",
        "--json",
    ]
    done = subprocess.run([sys.executable, *words], env=os.environ | plain, capture_output=True)
    found = json.loads(done.stdout)
    assert found["lower"] <= 0.6801327273037 <= found["upper"] <= found["lower"] + 1e-4
