from collections import Counter
from functools import cache

import numpy as np
import pytest
from known_inputs import mixture

from byzsec.algorithms import OnlineStrategy
from byzsec.analysis import Against, simulate
from byzsec.discretize import FiniteGame, Strategy
from byzsec.discretize.tree import history_tree
from byzsec.game import InputError, Instance, play
from byzsec.solvers import solve

GAME = FiniteGame(3, 8)


@cache
def optimum():
    return solve(GAME)


def test_it_wins_its_value_in_continuous_time_on_every_input():
    algorithm = OnlineStrategy(optimum().algorithm)
    for pure_input in GAME.inputs():
        adversary = Against(mixture((1, pure_input.reds)), 3, 8)
        assert simulate(algorithm, adversary, 400, seed=1).low > optimum().value


def test_equal_values_and_times_off_the_grid_keep_the_guarantee():
    algorithm = OnlineStrategy(optimum().algorithm)
    for values, time in [([1, 2, 2], 0.3), ([0, 5, 9], 0.999), ([2, 2, 2], 1)]:
        assert (
            simulate(algorithm, Instance(values, [time, None, None]), 400, 2).low > optimum().value
        )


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
