import math
from random import Random

import naive_knapsack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.algorithms import KnapsackSecretary, UniformMatroidSecretary
from byzsec.analysis import Attack, simulate
from byzsec.game import Arrival, Instance, play


@pytest.mark.parametrize("capacity", [1, 2.5, 6.9, 7, 30, 120])
def test_the_rule_follows_its_formula(capacity):
    for seed in range(6):
        chance = np.random.default_rng(seed)
        columns = np.sort(chance.random(400)), chance.lognormal(0, 2, 400), 1 - chance.random(400)
        stream = list(zip(*(column.tolist() for column in columns), strict=True))
        expected = naive_knapsack.priced_picks(stream, capacity)
        assert play(KnapsackSecretary(capacity), stream) == expected


@given(st.sampled_from([50, 100, 1000]), st.floats(0.1, 0.5), st.floats(0.05, 1))
def test_reds_that_always_just_pay_the_price_cannot_run_far_ahead_of_the_pace(capacity, time, size):
    rule = KnapsackSecretary(capacity).draw(1, None)
    spent = 0
    while (level := max(-740, rule.log_price(time) + 1e-9)) < 700:
        assert rule.wants(Arrival(time, max(1e-300, math.exp(level) * size), size))
        spent += size
    assert 0 < spent - capacity * time <= 1.8 * math.sqrt(capacity) + 2


def test_it_wins_a_few_prizes_behind_an_early_red():
    assert simulate(KnapsackSecretary(100), Attack("few-prizes", 400), 12, 1).capped.mean > 0.9


@pytest.mark.parametrize(("capacity", "share"), [(100, 0.725), (1000, 0.91), (10_000, 0.97)])
def test_its_worst_named_attack_costs_less_as_k_grows(capacity, share):
    attack = Attack("gallop-flood", 3 * capacity + 700)
    found = simulate(UniformMatroidSecretary(capacity), attack, 1 + 1000 // capacity, 1).mean
    assert 1 - found == pytest.approx(1 - share, rel=0.2)


def test_greens_of_two_values_cost_it_a_seventh():
    instance = Attack("two-levels", 1000).instance(KnapsackSecretary(100).constraint)
    assert (len(instance.greens), instance.values.tolist()) == (1000, [1] * 101 + [0.5] * 899)
    assert simulate(KnapsackSecretary(100), instance, 20, 1).mean == pytest.approx(0.853, abs=0.03)


def test_it_loses_little_without_reds():
    assert simulate(KnapsackSecretary(1000), Attack("none", 10_000), 2, 1).mean > 0.97


@pytest.mark.parametrize("factor", [2.0**-900, 2.0**900])
def test_the_unit_of_value_does_not_matter(factor):
    chance = np.random.default_rng(1)
    stream = list(zip(np.sort(chance.random(300)), chance.lognormal(size=300), strict=True))
    scaled = [(time, value * factor) for time, value in stream]
    assert play(KnapsackSecretary(20), scaled) == play(KnapsackSecretary(20), stream)


def test_it_needs_no_n_and_takes_nothing_worthless():
    player = KnapsackSecretary(10).start()
    assert [player.offer(0.5, value) for value in (0, 1e308, 1e308, 0)] == [
        False,
        True,
        True,
        False,
    ]
    assert KnapsackSecretary(10, printed=True).needs_n


def test_a_perfect_fit_is_taken_and_an_element_too_large_costs_nothing():
    assert play(KnapsackSecretary(0.3), [(1, 99, 0.4), *[(1, 9**k, 0.1) for k in (1, 2, 3)]]) == [
        2,
        3,
        4,
    ]


@pytest.mark.parametrize("options", [{}, {"printed": True}])
@pytest.mark.parametrize("capacity", [1e-12, 1e-7])
def test_a_tiny_knapsack_never_wants_what_is_far_too_large(options, capacity):
    for seed in range(5):
        rule = KnapsackSecretary(capacity, estimate=1, **options).draw(1, Random(seed))
        assert not rule.wants(Arrival(1, 1, 3 * capacity))
        assert rule.wants(Arrival(1, 1, capacity)) or options


def test_only_a_small_knapsack_opens_by_watching():
    assert [play(KnapsackSecretary(k), [(0, 5)]) for k in (6.9, 7)] == [[], [1]]


def test_epsilon_is_the_time_spent_watching():
    assert play(KnapsackSecretary(100, 0.3), [(0.29, 5), (0.3, 5)]) == [2]


def test_an_estimate_starts_at_once_and_competes_with_the_best_green():
    assert play(KnapsackSecretary(10, estimate=50), [(0, 4.9), (0, 5.1)]) == [2]
    one_prize = Instance([1e6] + [1] * 99)
    estimate = simulate(KnapsackSecretary(50, estimate=1e6), one_prize, 20, 1, target=1)
    assert 0.9 < estimate.mean <= 1
