from random import Random

import numpy as np
import pytest

from byzsec.algorithms import (
    GeneralMatroidSecretary,
    PartitionMatroidSecretary,
    SampleThreshold,
)
from byzsec.algorithms.value.matroids import level_spreads
from byzsec.game import (
    Arrival,
    GraphicMatroid,
    Knapsack,
    PartitionMatroid,
    UniformMatroid,
    play,
)


def test_the_levels_of_a_partition_reach_as_far_as_the_proof_needs():
    assert level_spreads(2**16) == [16, 4, 3, 2]
    # With n = 16, v_0 is the first value, and only a level far above it passes the lure.
    arrivals = [(0.1, 1, 1, "a"), (0.6, 50, 1, "a"), (0.7, 200, 1, "a")]

    def passes_the_lure(printed):
        algorithm = PartitionMatroidSecretary(printed=printed)
        return np.mean([play(algorithm, arrivals, 16, seed) == [3] for seed in range(3000)])

    # So does (i), with chance 1/16. Those levels, 64 and 128, are 2 of 16 in 1 of 2 intervals.
    assert passes_the_lure(True) == pytest.approx(1 / 48, abs=0.008)
    assert passes_the_lure(False) == pytest.approx(1 / 48 + 1 / 48, abs=0.01)


def test_a_part_is_split_so_that_it_can_be_filled():
    algorithm = PartitionMatroidSecretary(PartitionMatroid(default=4))
    arrivals = [(k / 200, 1, 1, "a") for k in range(200)]
    assert max(len(play(algorithm, arrivals, seed=seed)) for seed in range(100)) == 4


def test_a_general_matroid_guesses_among_its_levels():
    # n r = 8 gives the thresholds 1, 2, ..., 32 round the first value; (i) picks each with 1/8.
    algorithm = GeneralMatroidSecretary(UniformMatroid(2))
    arrivals = [(0.5, 8), (0.6, 1), (0.7, 5), (0.8, 40)]
    picks = [tuple(play(algorithm, arrivals, seed=seed)) for seed in range(3000)]
    for taken, chance in {(2, 3): 1 / 12, (3, 4): 2 / 12, (4,): 3 / 12 + 1 / 8}.items():
        assert picks.count(taken) / 3000 == pytest.approx(chance, abs=0.025)


def test_the_sampled_threshold_fills_its_share_of_the_room():
    sample = [(0.1, 9), (0.2, 5), (0.3, 7), (0.4, 1)]
    later = [(0.6, 6), (0.7, 7), (0.8, 8), (0.9, 99)]
    assert play(SampleThreshold(UniformMatroid(2), 0.5), sample + later) == [6, 7]


class Scripted(Random):
    """Runs one procedure of §6.1, on one interval and level, with one outcome of every coin."""

    def __init__(self, procedure, interval, level=1, coin=0.0):
        super().__init__(0)
        self.script = procedure, interval, level, coin

    def choice(self, options):
        return options[self.script[0] - 1]

    def randrange(self, count):
        assert count == 2
        return self.script[1] - 1

    def randint(self, least, most):
        assert (least, most) == (1, 16 // self.script[1])
        return self.script[2]

    def random(self):
        return self.script[3]


def wanted(random, rows, printed=False):
    """For n = 16: I_1 = (1/2, 3/4] with λ = 4, and I_2 = (3/4, 1] with λ = 2."""
    rule = PartitionMatroidSecretary(printed=printed).draw(16, random)
    return [(t, part) for t, value, part in rows if rule.wants(Arrival(t, value, 1, part))]


def test_the_first_levels_lie_round_the_best_of_the_first_half():
    rows = [(0.2, 8, "a"), (0.5, 10, "b"), (0.6, 19.9, "a"), (0.7, 20, "a"), (0.8, 99, "a")]
    assert wanted(Scripted(2, 1, level=7), [*rows, (0.9, 20, "b")]) == [(0.7, "a"), (0.9, "b")]
    assert wanted(Scripted(2, 1, level=1), rows, printed=True) == [(0.7, "a")]


def test_later_levels_lie_round_each_parts_best_of_the_interval_before():
    before = [(0.1, 999, "a"), (0.6, 10, "a"), (0.7, 50, "b"), (0.75, 3, "a")]
    later = [(0.8, 19, "a"), (0.81, 99, "b"), (0.85, 20, "a"), (0.9, 100, "b"), (0.95, 0, "c")]
    assert wanted(Scripted(2, 2, level=3), before + later) == [(0.85, "a"), (0.9, "b"), (0.95, "c")]


def test_a_jump_in_value_is_taken_once_in_a_hundred():
    class ThirdCoin(Scripted):
        coins = iter([0.01, 0.5, 0.0099])

        def random(self):
            return next(self.coins)

    values = {0.6: 99, 0.8: 1, 0.82: 4, 0.84: 2, 0.86: 17, 0.88: 68, 0.9: 273, 0.92: 9999}
    rows = [(time, value, "a") for time, value in values.items()]
    assert wanted(ThirdCoin(3, 2), rows) == [(0.9, "a")]
    assert wanted(Scripted(3, 1), rows) == [(0.6, "a")]
    assert wanted(Scripted(3, 1), rows[1:]) == []


def test_a_part_without_capacity_is_never_wanted():
    rule = PartitionMatroidSecretary(PartitionMatroid({"a": 0})).draw(16, Scripted(2, 2))
    assert [rule.wants(Arrival(0.9, 1, 1, part)) for part in "ab"] == [False, True]


def test_the_sample_ends_by_the_room_and_ranks_by_density():
    # K = 64 gives the sample [0, 1/4), which must fill 64/3.
    sample = [(0.1, 100 - k, 1) for k in range(21)] + [(0.2, 30, 0.5), (0.249, 50, 1)]
    later = [(0.25, 59, 1), (0.25, 30, 0.5), (0.3, 50, 1), (0.4, 49, 1)]
    assert play(SampleThreshold(Knapsack(64)), sample + later) == [25]
    assert play(SampleThreshold(UniformMatroid(64)), sample + later) == [24, 26]
    assert play(SampleThreshold(Knapsack(2)), [(0.36, 0.0), (0.37, 0.0)]) == [2]


def test_each_part_has_its_own_sampled_threshold():
    rows = [(0.1, 9, 1, "a"), (0.2, 1, 1, "b"), (0.6, 5, 1, "a"), (0.7, 5, 1, "b")]
    assert play(SampleThreshold(PartitionMatroid()), rows) == [4]


def test_only_an_unknown_rank_needs_n():
    matroids = GraphicMatroid(), GraphicMatroid(rank=3), PartitionMatroid(), UniformMatroid(2)
    assert [SampleThreshold(each).needs_n for each in matroids] == [True, False, False, False]


def test_a_single_element_has_one_interval_and_two_levels():
    assert level_spreads(1) == [1]
    algorithm = GeneralMatroidSecretary(UniformMatroid(1))
    rules = [algorithm.draw(1, Random(seed)) for seed in range(400)]
    asked = [[rule.wants(Arrival(*row)) for row in ((0, 8), (1, 3), (1, 4))] for rule in rules]
    assert {tuple(each) for each in asked} == {(1, 0, 0), (0, 0, 1), (0, 0, 0)}
