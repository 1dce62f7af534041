from collections import Counter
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
from byzsec.algorithms.value.budgets import CascadingBudgets
from byzsec.algorithms.value.knapsack import KnapsackRule
from byzsec.algorithms.value.knapsack_parameters import Parameters
from byzsec.analysis import simulate
from byzsec.game import (
    Arrival,
    InputError,
    Instance,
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


def test_settling_serves_the_densest_refusals_first():
    budgets = CascadingBudgets({0: 5}, levels=99, settling=True)
    for level in (0, 40, 40, 40, 7, 7, 90):
        budgets.charge(level, 1)
    budgets.cascade()
    assert budgets.budgets == {0: 1, 7: 2, 40: 2}


@given(st.lists(st.lists(st.tuples(st.integers(0, 5), st.floats(0.01, 1)))), st.booleans())
def test_a_cascade_keeps_the_total_and_never_rises(intervals, settling):
    budgets = CascadingBudgets({0: 3}, 6, settling)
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


def test_junk_at_every_level_does_not_fill_the_knapsack():
    chance = np.random.default_rng(0)
    junk = 1.25 ** -np.arange(20.0, 3020)
    times = np.concatenate([np.full(3000, 0.02), np.full(5000, np.nan)])
    instance = Instance(np.concatenate([junk, chance.lognormal(size=5000)]), times)
    assert simulate(UniformMatroidSecretary(500, settling=True), instance, 3, 1).mean > 0.75


def test_slots_catch_the_few_elements_that_carry_the_value():
    # Denser dust takes the budgets of §3.1. Only the slots of (iii) are left for the second prize.
    dust = [(k / 5000, 0.1 / 1.25 ** (k % 40), 0.01) for k in range(1, 5000)]
    arrivals = sorted([(0, 0.39, 1), (0.5, 0.39, 1), *dust])
    prize = arrivals.index((0.5, 0.39, 1)) + 1
    assert prize in play(KnapsackSecretary(10, settling=True), arrivals, seed=1)
    assert prize not in play(KnapsackSecretary(10, estimate=0.39, settling=True), arrivals, seed=1)


def test_the_settling_parameters():
    chosen = KnapsackSecretary(10_000, settling=True).parameters(5)
    assert (chosen.epsilon, chosen.intervals, chosen.value_levels, chosen.slots) == (
        1 / 400,
        33,
        2,
        1,
    )
    assert (chosen.dedicated, chosen.dedicated_in_all, chosen.thinning) == (10, 500, 0)
    small = KnapsackSecretary(1, settling=True).parameters(5)
    assert (small.epsilon, small.intervals, small.settling) == (0.1, 8, True)


@pytest.mark.parametrize("estimate", [None, 3.0])
@pytest.mark.parametrize("seed", range(12))
def test_the_rule_is_a_direct_reading_of_section_3(seed, estimate):
    chance = np.random.default_rng(seed)
    parameters = Parameters(
        0.15, 0.7, 1.0, 6, 0.02, 5, 1.2, 4.0, 2, 1 + seed % 2, seed % 3 / 8, False
    )
    sizes = np.where(chance.random(150) < 0.1, 1 / 150, chance.uniform(0.1, 1, 150))
    rows = zip(np.sort(chance.random(150)), chance.lognormal(0, 1.5, 150), sizes, strict=True)
    stream = [Arrival(*row) for row in rows]
    capacity = (12, 30)[seed // 6]
    rule = KnapsackRule(parameters, 150, capacity, Random(seed), estimate=estimate)
    expected = naive_knapsack.picks(stream, parameters, capacity, Random(seed), estimate)
    assert [rule.wants(arrival) for arrival in stream] == expected


def test_part_1_takes_a_random_element():
    # All come before the first checkpoint, where nothing else takes any.
    stream = [(0.01, 1)] * 4
    picks = Counter(
        tuple(play(KnapsackSecretary(5, settling=True), stream, seed=s)) for s in range(400)
    )
    assert picks.keys() == {(1,), (2,), (3,), (4,)}
    assert min(picks.values()) > 70


def test_dedicated_budgets_and_tiny_sizes_need_no_cascade():
    # In the first interval the cascading budget is at the top level, far above all of these.
    algorithm = KnapsackSecretary(2000, estimate=1, settling=True)
    stream = [(0.01, 1, 1)] * 3 + [(0.01, 0.01, 0.01), (0.01, 0.02, 0.02), (0.01, 9, 1)]
    assert play(algorithm, stream, n=100) == [1, 2, 4, 6]


def test_the_printed_rule_drops_a_share_of_its_picks():
    algorithm = KnapsackSecretary(5000, 0.2, printed=True, estimate=1)
    assert len(play(algorithm, [(0.5, 1)] * 2000, seed=1)) == pytest.approx(1200, abs=70)


@pytest.mark.parametrize("options", [{}, {"settling": True}, {"printed": True}])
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
        lambda: KnapsackSecretary(5, printed=True, settling=True),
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


def test_budget_beyond_all_refusals_settles_one_level_below_them():
    budgets = CascadingBudgets({0: 5}, levels=99, settling=True)
    budgets.charge(7, 1)
    budgets.cascade()
    assert budgets.budgets == {7: 1, 8: 4}


def test_the_printed_levels_span_what_section_3_2_assumes():
    printed = KnapsackSecretary(100, printed=True).parameters(10)
    assert (np.exp(printed.log_top), printed.worthless) == pytest.approx((1e3, 1e-4))
    assert (printed.epsilon, np.exp(printed.log_step)) == pytest.approx((0.1, 1.1))


def test_a_slot_holds_one_element_and_the_last_may_fit_exactly():
    no_budgets = Parameters(0.4, 0.7, 0.0, 1, 9.0, 1, 0.0, 0.0, 2, 1, 0.0, False)
    stream = [Arrival(0.1, 8), Arrival(0.5, 7), Arrival(0.6, 7), Arrival(0.7, 3)]
    rule = KnapsackRule(no_budgets, 10**9, 2, Random(0))
    assert [rule.wants(arrival) for arrival in stream] == [False, True, False, True]
