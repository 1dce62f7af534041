from collections import Counter
from functools import cache
from random import Random

import numpy as np
import pytest

from byzsec.algorithms import OnlineStrategy, RandomElement
from byzsec.analysis import simulate
from byzsec.discretize import ContinuousGame, FiniteGame, Strategy
from byzsec.discretize.finite.tables import history_tree
from byzsec.game import Arrival, InputError, Instance, play
from byzsec.solvers import solve

GAME = FiniteGame(3, 8)


@cache
def optimum():
    return solve(GAME)


def test_it_wins_what_its_table_wins_on_the_grid():
    game = FiniteGame(4, 4, "random")
    solution = solve(game)
    assert simulate(RandomElement(), solution, 1000, seed=1).high < solution.value - 0.03
    estimate = simulate(solution, solution, 3000, seed=1, ties="random")
    assert estimate.mean == pytest.approx(solution.value, abs=0.03)


def test_it_beats_a_random_pick_in_continuous_time():
    solution = solve(FiniteGame(3, 27))
    assert solution.value > 2 / 3
    for time in (0, 0.3, 0.999, 1):
        instance = Instance([0, 5, 9], [time, None, None])
        assert simulate(solution, instance, 1500, seed=2, continuous=True).low > solution.value


def test_equal_values_get_a_random_order():
    takes_second_if_best = [len(h) == 2 and h[1][1] == 1 for h in GAME.histories()]
    stops = history_tree(GAME).split(np.array(takes_second_if_best, dtype=float))
    algorithm = OnlineStrategy(Strategy(GAME, stops))

    def second(value):
        arrivals = [(0.1, 5), (0.5, value), (0.9, 1)]
        return np.mean([play(algorithm, arrivals, seed=seed) == [2] for seed in range(400)])

    assert [second(4), second(5), second(6)] == [0, pytest.approx(0.5, abs=0.08), 1]


def test_it_stops_with_the_tabled_probability():
    table = {((2, 1),): 0.25, ((2, 1), (5, 2)): 0.5}
    stops = np.array([table.get(history, 0.0) for history in GAME.histories()])
    algorithm = OnlineStrategy(Strategy(GAME, history_tree(GAME).split(stops)))
    arrivals = [(0.25, 7), (0.74, 6), (0.9, 1)]
    taken = Counter(play(algorithm, arrivals, seed=seed)[0] for seed in range(2000))
    assert [taken[k] / 2000 for k in (1, 2, 3)] == pytest.approx([1 / 4, 3 / 8, 3 / 8], abs=0.04)


@pytest.mark.parametrize("times", [(0, 0, 0), (1, 1, 1), (0.5, 1, 1), (0.5, 0.51, 0.52)])
def test_a_full_stream_always_gets_one_pick(times):
    for seed in range(10):
        arrivals = [(time, 4) for time in times]
        assert len(play(OnlineStrategy(optimum().algorithm), arrivals, seed=seed)) == 1


def test_it_plays_only_its_own_n():
    algorithm = OnlineStrategy(optimum().algorithm)
    with pytest.raises(InputError, match="for n = 3"):
        algorithm.start(4)
    with pytest.raises(InputError, match="more arrivals than n = 3"):
        play(algorithm, [(0.1, 1)] * 4)


def test_it_wants_nothing_after_its_own_n():
    rule = OnlineStrategy(optimum().algorithm).draw(9, Random(0))
    assert [rule.wants(Arrival(0.5, value)) for value in (3, 2, 1, 9)][2:] == [True, False]


def test_a_continuous_strategy_draws_its_shift():
    strategy = solve(ContinuousGame(3), cells=2).algorithm
    algorithm = OnlineStrategy(strategy)
    for time in (0.1, 0.4, 0.7):
        first = np.mean([algorithm.start(seed=seed).offer(time, 1) for seed in range(600)])
        assert first == pytest.approx(strategy.pick_probability([(time, 1)]), abs=0.05)
