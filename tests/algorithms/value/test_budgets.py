from collections import Counter
from dataclasses import replace
from random import Random

import naive_knapsack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.algorithms import (
    GeneralMatroidSecretary,
    KnapsackSecretary,
    SampleThreshold,
    UniformMatroidSecretary,
)
from byzsec.algorithms.value.budgets import CascadingBudgets, KnapsackRun, Parameters
from byzsec.game import (
    Arrival,
    InputError,
    Knapsack,
    play,
)


def test_figure_1():
    budgets = CascadingBudgets({0: 6, 1: 25, 2: 10, 3: 16}, levels=9)
    for level, consumed in ((1, 18), (2, 8), (3, 16)):
        assert all(budgets.charge(level, 1) for _ in range(consumed))
    assert not budgets.charge(3, 1)
    budgets.cascade()
    assert budgets.budgets == {1: 24, 2: 15, 3: 18}


def test_a_dense_element_pays_from_the_first_level_below_it():
    budgets = CascadingBudgets({2: 1, 4: 2}, levels=5)
    assert [budgets.charge(0, 1), budgets.charge(0, 1)] == [True, True]
    budgets.cascade()
    assert budgets.budgets == {2: 1, 4: 2}


@given(st.lists(st.lists(st.tuples(st.integers(0, 5), st.floats(0.01, 1)))))
def test_a_cascade_keeps_the_total_and_never_rises(intervals):
    budgets = CascadingBudgets({0: 3}, 6)
    for arrivals in intervals:
        before = budgets.budgets
        for level, size in arrivals:
            budgets.charge(level, size)
        budgets.cascade()
        assert sum(budgets.budgets.values()) == pytest.approx(3)
        for top in range(6):
            now, then = (
                sum(b for k, b in s.items() if k <= top) for s in (budgets.budgets, before)
            )
            assert now <= then + 1e-9


def test_the_printed_parameters():
    printed = KnapsackSecretary(100, 0.25, printed=True).parameters(1024)
    assert (printed.levels, printed.intervals, printed.slots) == (281, 1124, 80)
    assert printed.dedicated == pytest.approx(281 * np.log2(1124) * 64)
    assert (printed.value_levels, printed.thinning) == (200, 0.5)


def taken(stream, parameters, n, capacity, seed=1, estimate=None):
    rule = KnapsackRun(parameters, n, capacity, Random(seed), estimate=estimate)
    return [place for place, row in enumerate(stream, 1) if rule.wants(Arrival(*row))]


def test_slots_catch_the_few_elements_that_carry_the_value():
    # Denser dust takes the budgets of §3.1. Only the slots of (iii) are left for the second prize.
    parameters = Parameters(0.1, 0.22, 5.0, 10, 0.0, 8, 0.01, 2, 1, 0.0)
    dust = [(k / 5000, 0.1 / 1.25 ** (k % 5), 0.01) for k in range(1, 5000)]
    arrivals = sorted([(0, 0.39, 1), (0.5, 0.39, 1), *dust])
    prize = arrivals.index((0.5, 0.39, 1)) + 1
    assert prize in taken(arrivals, parameters, len(arrivals), 10)
    assert prize not in taken(arrivals, parameters, len(arrivals), 10, estimate=0.39)


@pytest.mark.parametrize("estimate", [None, 3.0])
@pytest.mark.parametrize("seed", range(12))
def test_the_rule_is_a_direct_reading_of_section_3(seed, estimate):
    chance = np.random.default_rng(seed)
    parameters = Parameters(0.15, 0.7, 1.0, 6, 0.02, 5, 1.2, 2, 1 + seed % 2, seed % 3 / 8)
    sizes = np.where(chance.random(150) < 0.1, 1 / 150, chance.uniform(0.1, 1, 150))
    rows = zip(np.sort(chance.random(150)), chance.lognormal(0, 1.5, 150), sizes, strict=True)
    stream = [Arrival(*row) for row in rows]
    capacity = (12, 30)[seed // 6]
    rule = KnapsackRun(parameters, 150, capacity, Random(seed), estimate=estimate)
    expected = naive_knapsack.picks(stream, parameters, capacity, Random(seed), estimate)
    assert [rule.wants(arrival) for arrival in stream] == expected


def test_part_1_takes_a_random_element():
    # All come before the first checkpoint, where nothing else takes any.
    stream = [(0.01, 1)] * 4
    unthinned = replace(KnapsackSecretary(5, printed=True).parameters(4), thinning=0)
    picks = Counter(tuple(taken(stream, unthinned, 4, 5, seed)) for seed in range(400))
    assert picks.keys() == {(1,), (2,), (3,), (4,)}
    assert min(picks.values()) > 70


def test_dedicated_budgets_and_tiny_sizes_need_no_cascade():
    # In the first interval the cascading budget is at the top level, far above all of these.
    parameters = Parameters(0.1, 0.22, 20.0, 200, 0.0, 8, 2.0, 2, 1, 0.0)
    stream = [(0.01, 1, 1)] * 3 + [(0.01, 0.01, 0.01), (0.01, 0.02, 0.02), (0.01, 9, 1)]
    assert taken(stream, parameters, 100, 2000, estimate=1) == [1, 2, 4, 6]


def test_the_printed_rule_drops_a_share_of_its_picks():
    algorithm = KnapsackSecretary(5000, 0.2, printed=True, estimate=1)
    assert len(play(algorithm, [(0.5, 1)] * 2000, seed=1)) == pytest.approx(1200, abs=70)


@pytest.mark.parametrize("options", [{}, {"printed": True}])
def test_a_uniform_matroid_ignores_sizes(options):
    chance = np.random.default_rng(0)
    rows = list(zip(np.sort(chance.random(300)), chance.lognormal(size=300), strict=True))
    sized = [(*row, size) for row, size in zip(rows, chance.uniform(0.01, 1, 300), strict=True)]
    taken = play(UniformMatroidSecretary(20, **options), sized, seed=1)
    assert taken == play(KnapsackSecretary(20, **options), rows, seed=1)
    assert taken != play(KnapsackSecretary(20, **options), sized, seed=1)


@pytest.mark.parametrize(
    "make",
    [
        lambda: KnapsackSecretary(0),
        lambda: KnapsackSecretary(float("nan")),
        lambda: KnapsackSecretary(5, epsilon=0),
        lambda: KnapsackSecretary(5, estimate=-1),
        lambda: KnapsackSecretary(5, epsilon=0.01, printed=True),
        lambda: KnapsackSecretary(5, epsilon=0.51),
        lambda: KnapsackSecretary(5, estimate=0),
        lambda: UniformMatroidSecretary(2.5),
        lambda: GeneralMatroidSecretary(Knapsack(2)),
        lambda: SampleThreshold(Knapsack(2), 1),
    ],
)
def test_refusals(make):
    with pytest.raises(InputError):
        make()


def test_the_printed_levels_span_what_section_3_2_assumes():
    printed = KnapsackSecretary(100, printed=True).parameters(10)
    assert (np.exp(printed.log_top), printed.worthless) == pytest.approx((1e3, 1e-4))
    assert (printed.epsilon, np.exp(printed.log_step)) == pytest.approx((0.1, 1.1))


def test_a_slot_holds_one_element_and_the_last_may_fit_exactly():
    no_budgets = Parameters(0.4, 0.7, 0.0, 1, 9.0, 1, 0.0, 2, 1, 0.0)
    stream = [Arrival(0.1, 8), Arrival(0.5, 7), Arrival(0.6, 7), Arrival(0.7, 3)]
    rule = KnapsackRun(no_budgets, 10**9, 2, Random(0))
    assert [rule.wants(arrival) for arrival in stream] == [False, True, False, True]


@given(st.dictionaries(st.integers(0, 7), st.floats(0.01, 9), min_size=1), st.integers(0, 12))
def test_idling_is_as_many_cascades(funds, intervals):
    stepped, skipped = CascadingBudgets(funds, 8), CascadingBudgets(funds, 8)
    for _ in range(intervals):
        stepped.cascade()
    skipped.idle(intervals)
    assert skipped.budgets == pytest.approx(stepped.budgets)


@pytest.mark.parametrize("estimate", [None, 3.0])
def test_empty_intervals_are_skipped_as_if_each_were_passed(estimate):
    # Only the cascade pays, and most of the intervals are empty. Some times are their ends.
    parameters = Parameters(0.125, 0.1, 1.0, 48, 0.0, 64, 0.0, 0, 0, 0.0)
    answers = Counter()
    for seed in range(150):
        chance = np.random.default_rng(seed)
        times = chance.random(12) if seed % 2 else chance.integers(0, 65, 12) / 64
        rows = zip(np.sort([0, *times]), chance.lognormal(-1, 1, 13), strict=True)
        stream = [Arrival(time, value, 0.3) for time, value in rows]
        rule = KnapsackRun(parameters, 13, 40, Random(seed), estimate=estimate)
        expected = naive_knapsack.picks(stream, parameters, 40, Random(seed), estimate)
        assert [rule.wants(arrival) for arrival in stream] == expected
        answers.update(expected)
    assert min(answers[True], answers[False]) > 300
