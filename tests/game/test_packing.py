import math
import sys
from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from processes import finished, posix_only

from byzsec.algorithms import KnapsackSecretary
from byzsec.game import ArrivalTable, Instance, Knapsack, leave_one_out, packing, play_table
from byzsec.game.benchmark import pack


def written(number):
    return Fraction(repr(float(number)))


def best_by_enumeration(rows, capacity):
    sets = [(0, 0)]
    for value, size in rows:
        value, size = written(value), written(size)
        sets += [(v + value, s + size) for v, s in sets if s + size <= written(capacity)]
    return max(sets)[0]


@st.composite
def near_round(draw):
    """Sizes a hair from the tenths of the capacity, and values that nearly go with them."""
    tenth = 10 ** draw(st.sampled_from([2, 7, 13]))
    spread = draw(st.sampled_from([0, 3, tenth // 2]))
    rows = []
    for _ in range(draw(st.integers(4, 11))):
        size = draw(st.integers(1, 5)) * tenth + draw(st.integers(-3, 3))
        rows.append((size + draw(st.integers(0, spread)), size))
    return rows, 10 * tenth


def any_floats(least, most):
    number = st.floats(least, most)
    return st.tuples(st.lists(st.tuples(number, number), min_size=1, max_size=8), number)


KNAPSACKS = (
    near_round() | any_floats(0.1, 1) | any_floats(5e-324, 1e290) | any_floats(5e-324, 1e-321)
)


def packed(rows, capacity, tolerance=0):
    """What `pack` gives, and the exact value of its set, which must fit."""
    values, sizes = np.array(rows, float).T
    found = pack(values, sizes, Knapsack(capacity), tolerance)
    assert len(set(found.chosen)) == len(found.chosen)
    assert sum(map(written, sizes[found.chosen])) <= written(capacity)
    value = sum(map(written, values[found.chosen]))
    assert found.lower == float(value)
    return found, value


@settings(max_examples=300)
@given(KNAPSACKS)
def test_the_best_set_is_that_of_enumeration(knapsack):
    found, value = packed(*knapsack)
    assert (value, found.upper) == (best_by_enumeration(*knapsack), None)


@settings(max_examples=150)
@given(KNAPSACKS, st.integers(0, 6000), st.sampled_from([0, 1e-3, 0.1, math.inf]))
def test_a_search_that_ends_early_has_a_true_bound(knapsack, work, tolerance):
    with patch.object(packing, "_MOST_WORK", work):
        found, value = packed(*knapsack, tolerance)
    best = best_by_enumeration(*knapsack)
    if found.upper is None:
        assert value == best
    else:
        assert found.upper == math.inf or best <= written(found.upper)


@pytest.mark.parametrize("seed", range(8))
def test_a_table_and_the_benchmark_are_exact_on_near_round_sizes(seed, tmp_path):
    chance = np.random.default_rng(seed)
    sizes = chance.integers(1, 6, 12) * 10**7 + chance.integers(-3, 4, 12)
    rows = np.c_[sizes + chance.integers(10**7, size=12), sizes].tolist()
    best = best_by_enumeration(rows, 10**8)
    (path := tmp_path / "t.csv").write_text("value,w\n" + "".join(f"{v},{s}\n" for v, s in rows))
    played = play_table(KnapsackSecretary, ArrivalTable(path, size_column="w"), capacity=1e8)
    assert (played.optimum, played.kinds["optimum"]) == (best, "exact")
    instance = Instance([value for value, _ in rows], sizes=sizes / 10**8)
    found = leave_one_out(instance, Knapsack(1), target=1)
    assert found.lower == found.upper == best


@pytest.mark.parametrize("extra", [0, 10, -10])
def test_values_that_go_with_the_sizes_are_packed_exactly(extra):
    sizes = np.random.default_rng(3).integers(11, 200, 300)
    best = np.zeros(5_001)
    for size in sizes:
        best[size:] = np.maximum(best[size:], best[:-size] + size + extra)
    found, value = packed(np.c_[sizes + extra, sizes], 5_000)
    assert (value, found.upper) == (best[-1], None)


def test_a_tolerance_is_met_where_the_best_set_is_out_of_reach():
    sizes = np.random.default_rng(4).uniform(0.5, 1, 200)
    found, _ = packed(np.c_[sizes, sizes], 3, 1e-4)
    assert found.lower < found.upper <= found.lower * (1 + 1e-4)


def test_a_short_search_is_finished_in_spite_of_a_tolerance():
    """The greedy set is worth 70. The best, at 99, is within the tolerance of the bound 100."""
    found, value = packed([(70, 70), (50, 50), (49, 49), (48, 48), (47, 47)], 100, 0.1)
    assert (value, found.upper) == (99, None)


FORKING = """
import multiprocessing
from byzsec.game import Instance, Knapsack, leave_one_out

def best(capacity):
    instance = Instance([70, 50, 49, 48], sizes=[0.7, 0.5, 0.49, 0.48])
    return leave_one_out(instance, Knapsack(capacity), target=1).lower

print(best(1))
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.map(best, [1]))
"""


@posix_only
def test_a_forked_pool_goes_on_after_a_search():
    assert finished([sys.executable, "-c", FORKING]).stdout.split() == ["99.0", "99.0"]
