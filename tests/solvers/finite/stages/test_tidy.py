import numpy as np

from byzsec.discretize import FiniteGame, Strategy
from byzsec.discretize.finite.ties import game_payoff
from byzsec.discretize.tree import flatten
from byzsec.solvers import solve, worst_case
from byzsec.solvers.bracket import Bracket
from byzsec.solvers.finite.stages.tidy import tidy


def test_a_blurred_algorithm_gets_plainer_and_keeps_its_bound():
    game = FiniteGame(4, 6)
    solution, bracket = solve(game), Bracket(game_payoff(game))
    blurred = [np.clip(table, 1e-4, 1 - 1e-4) for table in solution.algorithm.stops]
    bracket.offer_stops(blurred, solution._weights)
    before = bracket.best
    tidy(bracket, before.gap)
    assert (flatten(bracket.best.stops) % 1 == 0).sum() > 10
    assert before.lower <= bracket.best.lower <= worst_case(Strategy(game, bracket.best.stops))
