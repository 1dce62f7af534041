"""The values of grids with several picks, against a plain enumeration with an LP of its own."""

import naive_picks
import pytest

from byzsec.discretize import FiniteGame
from byzsec.solvers import solve, verify

slow = pytest.mark.slow


def grid(n, slots, picks, ties="random", reds=None, target=2):
    return FiniteGame(n, slots, ties, reds, target, picks)


@pytest.mark.parametrize(
    "game",
    [
        grid(3, 3, 2, target=1),
        grid(3, 4, 2, "lose", target=1),
        grid(3, 5, 2, "lose"),
        grid(3, 4, 3, "lose", target=1),
        grid(4, 3, 2),
        grid(4, 2, 3, target=1),
        grid(4, 2, 2, reds=1, target=1),
        grid(4, 4, 2, "lose", reds=1),
        grid(4, 4, 3, "lose", reds=1, target=1),
        grid(4, 4, 2, "lose", target=3),
        grid(5, 1, 2, target=3),
        pytest.param(grid(5, 1, 3, reds=2), marks=slow),
        pytest.param(grid(5, 2, 2, reds=1, target=3), marks=slow),
        pytest.param(grid(5, 2, 3, reds=1, target=1), marks=slow),
    ],
    ids=str,
)
def test_the_enumeration_has_the_same_value(game):
    solution = solve(game, method="sequence-form", exact=True)
    assert float(solution.exact) == pytest.approx(naive_picks.value(game), abs=1e-7)
    assert 0 < solution.exact < 1
    assert naive_picks.worst_case(game, solution.algorithm.stop_probability) == solution.exact
    assert naive_picks.best_response(game, solution.adversary.table.tolist()) == solution.exact
    assert verify(solution).exact == solution.exact


@pytest.mark.parametrize(
    ("game", "value"),
    [
        (grid(3, 4, 2), 1),
        (grid(4, 2, 2), 0.8483515040),
        (grid(4, 4, 2), 0.8484644765),
        (grid(4, 3, 2, reds=1), 0.8499879103),
        (grid(4, 3, 2, reds=2, target=1), 0.5661428428),
        (grid(4, 6, 2, "lose"), 0.2340589569),
        (grid(5, 2, 2), 0.7347219756),
        (grid(5, 2, 3), 0.8876476897),
        (grid(5, 2, 2, reds=0, target=1), 0.6166666667),
        (grid(6, 1, 2, reds=0), 0.775),
        (grid(6, 1, 3, reds=0), 0.8425925926),
    ],
    ids=str,
)
def test_values_that_were_computed_elsewhere_are_solved_and_proved(game, value):
    verdict = verify(solve(game, method="sequence-form"))
    assert verdict.valid
    assert (verdict.lower, verdict.upper) == pytest.approx((value, value), abs=2e-9)
