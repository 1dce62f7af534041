from fractions import Fraction
from itertools import pairwise

import naive
import naive_picks
import pytest

from byzsec.analysis import GameModel, tradeoff
from byzsec.discretize import Distribution, FiniteGame, PureInput
from byzsec.game import InputError, TooLargeError
from byzsec.solvers import solve, worst_case

GAMES = [FiniteGame(3, 8), FiniteGame(3, 3, "random", 1), FiniteGame(4, 2, "random", target=1)]


@pytest.mark.parametrize("game", [*GAMES, FiniteGame(2, 3), FiniteGame(1, target=1)], ids=str)
def test_the_frontier_ends_at_both_optima_and_each_point_is_as_claimed(game):
    points = tradeoff(game, 4).points
    no_reds = FiniteGame(game.n, game.slots, game.ties, 0, game.target)
    assert float(points[0].consistency) == pytest.approx(solve(no_reds).value, abs=1e-9)
    assert float(points[-1].robustness) == pytest.approx(solve(game).value, abs=1e-9)
    for point in points:
        assert naive.worst_case(game, point.strategy) == point.robustness
        assert naive.win_probability(game, point.strategy, ()) == point.consistency
    for left, right in pairwise(points):
        assert right.robustness >= left.robustness - 1e-9
        assert right.consistency <= left.consistency + 1e-9


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_equal_chances_of_a_pick_hold_by_enumeration(game):
    model = GameModel(game)
    strategy = model.solve(constraints=[model.pick_probabilities() == 1 / game.n])
    picks = [Fraction()] * game.n
    for chance, arrivals, collided in naive.outcomes(game, ()):
        if not (collided and game.ties == "lose"):
            for position in range(game.n):
                stop = Fraction(strategy(naive.history_of(arrivals[: position + 1])))
                picks[position] += chance * stop
                chance *= 1 - stop
    assert [float(pick / sum(picks)) for pick in picks] == pytest.approx([1 / game.n] * game.n)
    assert Fraction(1, game.n) * 0.9 < worst_case(strategy) <= solve(game).upper


def test_constraints_on_histories_and_inputs_and_a_quadratic_objective():
    import cvxpy

    game, spike = FiniteGame(3, 4, "random"), PureInput([(0, 3)])
    model = GameModel(game)
    objective = cvxpy.Minimize(cvxpy.square(model.win_probability(spike) - 0.6))
    strategy = model.solve(objective, [model.stops_at(((1, 1),)) == 0.25])
    assert strategy(((1, 1),)) == pytest.approx(0.25, abs=1e-5)
    assert float(naive.win_probability(game, strategy, spike.reds)) == pytest.approx(0.6, abs=1e-4)


def test_a_model_of_two_picks_has_the_value_and_counts_both_picks():
    model = GameModel(game := FiniteGame(4, 2, "random", picks=2))
    assert float(naive_picks.worst_case(game, model.solve())) == pytest.approx(0.8483515040)
    no_reds = FiniteGame(4, 2, "random", 0, picks=2)
    consistent = naive_picks.worst_case(no_reds, model.solve(model.consistency))
    assert float(consistent) == pytest.approx(naive_picks.value(no_reds))
    mixed = Distribution({PureInput([(0, 4)]): "1/2", PureInput(level=2): "1/2"})
    wanted = [0.7, 0.6, 0.4, 0.3]
    strategy = model.solve(constraints=[model.pick_probabilities(mixed) == wanted])
    picks = [0.0] * 4
    for chance, arrivals, _ in [*naive.outcomes(game, ((0, 4),)), *naive.outcomes(game, ())]:
        left = 2
        for position in range(4):
            taking = min(left, 1) * strategy(naive.history_of(arrivals[: position + 1]))
            picks[position] += chance * taking / 2
            left -= taking
    assert picks == pytest.approx(wanted)


def test_impossible_constraints_and_large_games_are_named():
    model = GameModel(FiniteGame(3, 4))
    with pytest.raises(InputError, match="infeasible"):
        model.solve(constraints=[model.robustness >= 0.9])
    with pytest.raises(TooLargeError, match=r"\d+ slots would fit"):
        GameModel(FiniteGame(4))
