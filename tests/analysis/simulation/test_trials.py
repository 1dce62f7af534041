import numpy as np
import pytest

from byzsec.algorithms import TwoCheckpoints
from byzsec.analysis import simulate
from byzsec.analysis.simulation.trials import Experiment
from byzsec.game import Algorithm, Benchmark, InputError, Instance, Rule, UniformMatroid


class Greedy(Algorithm, Rule):
    def __init__(self, count):
        self.count = count

    @property
    def constraint(self):
        return UniformMatroid(self.count)

    def draw(self, n, random):
        return self

    def wants(self, arrival):
        return True


def test_the_least_score_divides_by_the_top_of_the_bracket():
    experiment = Experiment(Greedy(3), Instance([1, 2, 3]), 1, 2, False, None, 1, Benchmark(4, 8))
    batch = experiment.run((0, 2))
    assert (batch.least.tolist(), batch.most.tolist()) == ([0.75] * 2, [1.5] * 2)


def test_target_1_keeps_the_best_green_in_the_benchmark():
    instance = Instance([6, 3, 1, 10], [None, None, None, 0])
    ratios = [simulate(Greedy(4), instance, 3, 1, target=target).mean for target in (1, 2, None)]
    assert ratios == [2, 5, 5]


def test_the_uncapped_interval_reaches_no_higher_than_the_best_set():
    instance = Instance([4, 2, 1, 50], [None, None, 0, 1])
    estimate = simulate(Greedy(1), instance, 40, 1)
    assert (estimate.mean, estimate.interval_holds) == (0.5, True)
    assert estimate.high == pytest.approx(0.5 + 24.5 * 0.097, abs=0.1)


@pytest.mark.parametrize(
    ("red", "ties", "chance"),
    [(9, "lose", 2 / 9), (9, "random", 1), (1, "random", 4 / 9 / 2 + 1 / 9 * 2 / 3), (1, None, 0)],
)
def test_the_grid_treats_a_shared_slot_by_its_rule(red, ties, chance):
    instance = Instance([3, 2, red], [None, None, 0])
    estimate = simulate(Greedy(1), instance, 1000, 1, measure="wins", ties=ties, slots=ties and 3)
    assert estimate.mean == pytest.approx(chance, abs=0.04)


def test_reds_in_one_slot_keep_their_order_and_do_not_collide():
    instance = Instance([3, 2, 9, 1], [None, None, 0, 1e-9])
    assert simulate(Greedy(1), instance, 50, 1, measure="wins", ties="lose", slots=10**6).mean == 1


def test_batches_differ_and_repeat():
    experiment = Experiment(TwoCheckpoints(), Instance([1, 2]), 1, 2, True, None, 1, None)
    first, again, second = (experiment.run((number, 60)).least for number in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, second)


def test_a_haul_beyond_all_floats_is_refused():
    with pytest.raises(InputError, match="too many times"):
        simulate(Greedy(4), Instance([1, 1, 1e308, 1e308], [None, None, 0, 0]), 2, 1)
