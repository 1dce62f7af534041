import math
import pickle
from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive_thresholds import mixtures

from byzsec.discretize.thresholds import OnlineThresholds, ThresholdMixture, ThresholdRule
from byzsec.game import Arrival, Instance, play
from byzsec.solvers import load_solution

SAMPLE = load_solution(Path(__file__).parents[2] / "samples" / "thresholds-v1.json")


def single(start, *times):
    return OnlineThresholds(ThresholdMixture(1, 2, (ThresholdRule(1, start, times),)))


@given(mixtures(most_rules=1), st.permutations(range(12)), st.data())
def test_it_takes_the_first_arrival_that_is_late_enough_for_its_rank(mixture, values, data):
    (rule,) = mixture.rules
    times = sorted(data.draw(st.integers(0, 10)) / 10 for _ in values)
    expected, seen = [], []
    for position, (time, value) in enumerate(zip(times, values, strict=True), 1):
        if time >= float(rule.start):
            seen.append(value)
            rank = sorted(seen, reverse=True).index(value) + 1
            expected += [position] * (
                rank <= len(rule.times) and time >= float(rule.times[rank - 1])
            )
    assert play(OnlineThresholds(mixture), zip(times, values, strict=True)) == expected[:1]


def test_a_threshold_and_a_start_belong_to_the_time_after_them():
    assert play(single(0, 0.35), [(math.nextafter(0.35, 0), 1), (0.35, 2)]) == [2]
    assert play(single(0.1, 0.35), [(math.nextafter(0.1, 0), 9), (0.5, 2)]) == [2]
    assert play(single(0.1, 0.35), [(0.1, 9), (0.5, 2), (1, 3)]) == []


def test_equal_values_are_ordered_at_random():
    stream = [(0.1, 7), (0.2, 7), (0.3, 7), (0.9, 7)]
    taken = sum(bool(play(single(0, 0.5), stream, seed=seed)) for seed in range(1000))
    assert 200 < taken < 300


@pytest.mark.parametrize(
    ("values", "times"),
    [
        ([1, 2], None),
        ([3, 2, 1], [0, None, None]),
        ([1, 2, 3], [0.5, None, None]),
        ([5] * 20, [0.25] + [None] * 19),
        ([9, 9, 9] + [1] * 17, [0] + [None] * 19),
    ],
)
def test_the_guarantee_holds_on_short_streams_and_with_ties(values, times):
    instance, algorithm = Instance(values, times), OnlineThresholds(SAMPLE.algorithm)
    nature, random, wins = np.random.default_rng(1), Random(1), 0
    for _ in range(2000):
        arrivals = instance.arrivals(*instance.draw_order(nature))
        taken = next(filter(algorithm.draw(1, random).wants, arrivals), None)
        wins += taken is not None and taken.value >= instance.green_value(2)
    assert wins / 2000 > SAMPLE.lower - 0.035


def test_rules_are_drawn_by_their_weights():
    rules = ThresholdRule(0.2, 0, (0.1,)), ThresholdRule(0.8, 0, (0.9,))
    algorithm = OnlineThresholds(ThresholdMixture(0, 1, rules))
    assert 160 < sum(algorithm.start(seed=seed).offer(0.5, 1) for seed in range(1000)) < 240


def test_its_memory_does_not_grow():
    rule, sizes = single(0, 0.5, 0.6, 0.7).draw(1, Random(0)), []
    for value in range(1000):
        rule.wants(Arrival(0.1, float(value)))
        sizes.append(
            len(pickle.dumps(vars(rule) | {"_best": vars(rule._best) | {"_random": None}}))
        )
    assert max(sizes) <= max(sizes[:10])
