import math
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive_thresholds import mixtures, rule_wins, streams

from byzsec.discretize.thresholds import (
    OnlineThresholds,
    StreamInput,
    ThresholdMixture,
    ThresholdRule,
    TimedRed,
)
from byzsec.solvers.thresholds.chain import NEVER, win_table
from byzsec.solvers.thresholds.restricted_game import input_arrays


def chain_wins(rule, stream, target):
    row = np.array([[*map(float, (rule.start, *rule.times)), NEVER]])
    return win_table(row, *input_arrays([stream]), target)[0, 0]


def test_the_classical_rules_win_their_published_values():
    no_reds = StreamInput(())
    best, two_best = ThresholdRule(1, 0, (1 / math.e,)), ThresholdRule(1, 0, (0.347, 2 / 3))
    assert chain_wins(best, no_reds, 1) == pytest.approx(1 / math.e, abs=1e-5)
    assert chain_wins(two_best, no_reds, 2) == pytest.approx(0.5736, abs=5e-5)


@given(st.data())
def test_it_agrees_with_the_chain_forward_in_time(data):
    mixture = data.draw(mixtures(most_rules=1))
    stream, (rule,) = data.draw(streams(mixture.reds)), mixture.rules
    expected = rule_wins(rule, stream.reds, mixture.target)
    assert chain_wins(rule, stream, mixture.target) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_playing_the_rule_on_random_inputs(seed):
    random, nature, trials = Random(seed), np.random.default_rng(seed), 3000
    reds, target = 1 + seed % 3, 1 + seed % 2
    times = sorted(random.randrange(4, 10) / 10 for _ in range(reds + target))
    rule = ThresholdRule(1, random.choice([0, 0.1]), tuple(times))
    moments = sorted(random.randrange(11) / 10 for _ in range(reds))
    stream = StreamInput(tuple(map(TimedRed, random.sample(range(1, 6), reds), moments)))
    algorithm = OnlineThresholds(ThresholdMixture(reds, target, (rule,)))
    instance, wins = stream.instance(50), 0
    for _ in range(trials):
        arrivals = instance.arrivals(*instance.draw_order(nature))
        taken = next(filter(algorithm.draw(1, random).wants, arrivals), None)
        wins += taken is not None and taken.value >= instance.green_value(target)
    chance = chain_wins(rule, stream, target)
    assert abs(wins / trials - chance) <= 4 * math.sqrt(chance * (1 - chance) / trials) + 1e-5
