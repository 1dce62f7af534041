from random import Random

import numpy as np
import pytest

from byzsec.algorithms import KnapsackSecretary, RandomElement, TwoCheckpoints
from byzsec.analysis import simulate
from byzsec.analysis.search.judge import Budget, Judge, is_worse
from byzsec.analysis.search.sketch import Arena
from byzsec.game import Algorithm, Instance, Rule, UniformMatroid


def tally_of(algorithm, instance, trials=0):
    judge = Judge(algorithm, 2, algorithm.ordinal, Budget(np.inf, 10**9, None))
    tally = judge.tally(instance, seed=7)
    if trials:
        tally.scores = tally.run(np.arange(trials))
    return tally


class _Recorder(Algorithm, Rule):
    def draw(self, n, random):
        self.seen = []
        return self

    def wants(self, arrival):
        self.seen.append(arrival[:2])
        return False


@pytest.mark.parametrize("greens", [[3, 4], range(3, 60), [3] * 60], ids=["few", "shared", "own"])
def test_a_trial_shows_every_element_once_in_order_of_time(greens):
    instance = Instance([2, 1, 9, *greens], [0.5, 0.5, 0, *[None] * len(greens)])
    recorder = _Recorder()
    tally = tally_of(recorder, instance)
    streams = []
    for number in 5, 6, 5:
        tally.run(np.array([number]))
        times, values = zip(*recorder.seen, strict=True)
        assert (list(times), sorted(values)) == (sorted(times), sorted(instance.values))
        assert [each for each in recorder.seen if each[0] == 0.5] == [(0.5, 2), (0.5, 1)]
        streams.append(recorder.seen)
    assert streams[0] == streams[2] != streams[1]


@pytest.mark.parametrize(
    ("algorithm", "instance", "trials"),
    [
        (TwoCheckpoints(), Instance([1, 2, 3, 2.5], [None, None, None, 0.6]), 4000),
        (TwoCheckpoints(), Instance(range(40)), 1500),
        (KnapsackSecretary(8), Instance([2] * 9 + [1] * 31), 200),
    ],
)
def test_the_trials_of_a_search_agree_with_simulation(algorithm, instance, trials):
    estimate = simulate(algorithm, instance, trials, seed=1)
    expected = (estimate.capped or estimate).mean
    assert tally_of(algorithm, instance, trials).mean == pytest.approx(expected, abs=0.04)


def test_rare_wins_are_ranked_and_most_trials_are_spared():
    def with_big_red(time):
        # A green must come in the short interval, or else the small red after it is taken.
        return Instance([2, 2, 9, 1, 1], [None, None, time, 0.095, 0.100001])

    algorithm = TwoCheckpoints(0.09, 0.1)
    old = tally_of(algorithm, with_big_red(0.01), 2000)
    assert 0.01 < old.mean < 0.1

    same = tally_of(algorithm, with_big_red(0.02))
    assert not is_worse(same, old, Random(1))
    assert same.budget.trials < 100
    hidden = tally_of(algorithm, with_big_red(0.095))
    assert is_worse(hidden, old, Random(1))
    assert (hidden.mean, len(hidden.scores)) == (0, 2000)


def test_an_edit_that_spoils_the_old_wins_but_gives_more_new_ones_is_dismissed():
    first = Instance([9, 8, 1, 1, 1, 1, 1, 1], [None, None, *[0] * 6])
    second = Instance([9, 8, 10, 10, 10, 1, 1, 1], [None, None, 0, 0, 0, 1, 1, 1])
    few, many = (tally_of(RandomElement(), each, 400) for each in (first, second))
    assert not (few.scores * many.scores).any()
    assert not is_worse(tally_of(RandomElement(), second), few, Random(1))
    assert is_worse(tally_of(RandomElement(), first), many, Random(1))


def test_only_an_ordinal_algorithm_cannot_tell_instances_of_one_order_apart():
    def alike(ordinal, values, times=(None, None, 0.5)):
        likeness = Arena(UniformMatroid(1), 3, 1, 2, None, ordinal).likeness
        return likeness(Instance([1, 3, 2], [None, None, 0.5])) == likeness(Instance(values, times))

    assert [alike(True, [9, 1, 5]), alike(False, [3, 1, 2])] == [True, True]
    assert not alike(False, [1, 9, 5])
    assert not alike(True, [1, 3, 3])
    assert not alike(True, [1, 3, 2], [None, None, 0.6])
