import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.algorithms import (
    GeneralMatroidSecretary,
    KnapsackSecretary,
    PartitionMatroidSecretary,
    SampleThreshold,
    UniformMatroidSecretary,
)
from byzsec.algorithms.value.budgets import CascadingBudgets
from byzsec.algorithms.value.partition_matroid import level_spreads
from byzsec.analysis import Attack, simulate
from byzsec.game import InputError, Instance, Knapsack, PartitionMatroid, UniformMatroid, play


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


def test_the_knapsack_ratio_rises_with_k_and_survives_decoys():
    def ratio(algorithm, trials=6):
        return simulate(algorithm, Attack("decoys", 10 * algorithm.constraint.capacity), trials, 1)

    small, large = ratio(KnapsackSecretary(10), 24), ratio(KnapsackSecretary(1000))
    assert small.high < large.mean
    assert large.mean > 0.85
    assert ratio(SampleThreshold(Knapsack(1000))).mean < 0.2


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


@pytest.mark.parametrize(
    "make",
    [
        lambda: KnapsackSecretary(0),
        lambda: KnapsackSecretary(float("nan")),
        lambda: KnapsackSecretary(5, epsilon=0),
        lambda: KnapsackSecretary(5, estimate=-1),
        lambda: UniformMatroidSecretary(2.5),
        lambda: GeneralMatroidSecretary(Knapsack(2)),
        lambda: SampleThreshold(Knapsack(2), 1),
    ],
)
def test_refusals(make):
    with pytest.raises(InputError):
        make()
