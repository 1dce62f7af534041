from byzsec.discretize import FiniteGame
from byzsec.solvers import solve
from byzsec.solvers.descent import descent


def test_auto_takes_the_papers_grid_for_four_elements():
    solution = solve(FiniteGame(4), gap=2e-2)
    assert (solution.method, solution.status) == ("large-game", "gap_reached")
    assert solution.lower <= 0.566130 < 0.566155 <= solution.upper <= solution.lower + 2e-2


def test_steps_that_are_too_long_are_shortened(monkeypatch):
    monkeypatch.setattr(descent, "_FIRST_PRODUCT", 12.0)
    game = FiniteGame(2, 50, target=1)
    assert solve(game, method="large-game", gap=1e-4, time_limit=60).upper <= 0.49 + 1e-4
