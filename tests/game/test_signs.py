"""Negative values, for whatever only compares; and sizes of 0, for every knapsack."""

import io
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec import algorithms as named
from byzsec.analysis import simulate
from byzsec.game import (
    ArrivalTable,
    InputError,
    Instance,
    Knapsack,
    UniformMatroid,
    leave_one_out,
    play,
    play_table,
)

ORDINAL = [named.Dynkin(), named.TwoCheckpoints(), named.ArgueOrdinal(), named.RandomElement()]
ORDINAL.append(named.EstimatedN(named.Dynkin()))


@given(st.lists(st.integers(0, 30), min_size=1, max_size=20), st.sampled_from([15, 99, 2**70]))
def test_an_ordinal_algorithm_does_not_feel_a_shift(values, shift):
    stream = [(k / len(values), value) for k, value in enumerate(values)]
    shifted = [(time, value - shift) for time, value in stream]
    for algorithm in ORDINAL:
        assert play(algorithm, shifted, seed=1) == play(algorithm, stream, seed=1)


def test_wins_are_simulated_on_negative_values_but_no_ratio_is():
    def estimate(shift, algorithm=ORDINAL[0], **options):
        instance = Instance([value - shift for value in (5, 1, 9, 7, 3)])
        return simulate(algorithm, instance, trials=200, seed=1, **options).mean

    assert estimate(0) == estimate(6) == estimate(2**60)
    for options in {"measure": "value"}, {"algorithm": named.SingleValue()}:
        with pytest.raises(InputError, match=r"element 2: the value -1\.0 is negative"):
            estimate(2, **options)
        with pytest.raises(InputError, match="is negative"):
            estimate(20, **options)


def test_the_best_row_may_be_a_loss_even_if_nothing_is_taken():
    played = play_table(named.Dynkin(), ArrivalTable(io.BytesIO(b"value\n-2\n-5\n-3\n")), n=3)
    assert (played.selected, played.optimum, played.best) == ([], -2, [1])
    played = play_table(named.Dynkin(), ArrivalTable(io.BytesIO(b"value\n0\n-5\n-3\n")), n=3)
    assert (played.selected, played.optimum, played.best) == ([], 0, [1])


def test_what_is_free_counts_where_the_price_of_room_is_past_all_floats():
    instance = Instance([3e100, 2e100, 1e100], None, [1e-250, 1e-250, 0])
    best = leave_one_out(instance, Knapsack(1.5e-250), target=1)
    assert best.lower == best.upper == 4e100


@given(
    st.lists(st.tuples(st.integers(-3, 20), st.integers(0, 8)), min_size=1, max_size=9),
    st.integers(1, 16),
)
def test_the_best_set_matches_an_enumeration(rows, room):
    instance = Instance([value for value, _ in rows], None, [size / 8 for _, size in rows])
    sets = [each for count in range(len(rows) + 1) for each in combinations(rows, count)]
    for constraint, fitting in (
        (Knapsack(room / 8), [each for each in sets if sum(size for _, size in each) <= room]),
        (UniformMatroid(3), [each for each in sets if len(each) <= 3]),
    ):
        best = leave_one_out(instance, constraint, target=1)
        assert best.lower == best.upper == max(sum(value for value, _ in each) for each in fitting)


@pytest.mark.parametrize(
    "algorithm", [named.KnapsackSecretary(1), named.SampleThreshold(Knapsack(1))]
)
def test_what_is_free_is_taken_and_changes_nothing_else(algorithm):
    assert play(algorithm, [(0.1, 1, 1), (0.9, 50, 1)]) == [2]
    assert play(algorithm, [(0, 999, 0), (0.1, 1, 1), (0.9, 50, 1), (1, 2, 0)]) == [1, 3, 4]


def test_a_table_may_have_nothing_but_free_rows():
    def maker(capacity):
        return named.KnapsackSecretary(capacity, printed=True)

    table = ArrivalTable(
        io.BytesIO(b"value,kg\n" + b"2,0\n" * 30), size_column="kg", largest_size=5
    )
    played = play_table(maker, table, capacity=3, n=30, seed=1)
    assert (played.optimum, played.size) == (60, 0)
    assert played.value > 0
