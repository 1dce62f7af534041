import re

import pytest

from byzsec.discretize import FiniteGame
from byzsec.solvers.finite.routes import why_not_exact


@pytest.mark.parametrize("size", [(2, 50), (3, 27), (3, 270), (4, 32), (4, 64), (5, 12)])
def test_games_that_were_solved_exactly_are_in_reach(size):
    assert why_not_exact(FiniteGame(*size)) is None


@pytest.mark.parametrize("size", [(3, 10**4), (4, 200), (5, 125), (9, 10**9), (3, 10**30)])
def test_a_game_out_of_reach_names_one_that_is_not(size):
    reason = why_not_exact(FiniteGame(*size))
    assert "out of reach" in reason
    assert "\n" not in reason
    n, slots = re.search(r"; (?:n = (\d+) and )?(\d+) slots? should", reason).groups()
    assert why_not_exact(FiniteGame(int(n or size[0]), int(slots))) is None
