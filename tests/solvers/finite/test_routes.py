import re

import pytest

from byzsec.discretize import FiniteGame
from byzsec.solvers.finite.routes import choose_route, why_not_exact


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


@pytest.mark.parametrize("size", [(3, 270), (4, 24), (4, 64), (5, 16)])
def test_a_wider_gap_takes_the_route_of_a_narrower_one_or_stops_soon_after_leaving_it(size):
    routes = [choose_route(FiniteGame(*size), "large-game", 2.0**-k) for k in range(8, 31)]
    (finish_at,) = {route.finish_at for route in routes} - {None}
    alone = [route.gap for route in routes if route.finish_at is None]
    assert alone == [route.gap for route in routes[: len(alone)]]
    assert finish_at / 10 < min(alone) < finish_at
