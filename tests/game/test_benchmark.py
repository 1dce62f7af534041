import math
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.game import (
    Arrival,
    GraphicMatroid,
    InputError,
    Instance,
    Knapsack,
    OracleMatroid,
    PartitionMatroid,
    UniformMatroid,
    leave_one_out,
    packing,
)


def best_subset(values, allowed):
    rest = sorted(range(len(values)), key=lambda k: -values[k])[1:]
    subsets = (each for size in range(len(values)) for each in combinations(rest, size))
    return max(math.fsum(values[k] for k in each) for each in subsets if allowed(each))


def test_reds_and_the_top_green_are_left_out():
    instance = Instance([100, 9, 7, 5], [0.5, None, None, None])
    assert leave_one_out(instance).lower == 7
    assert leave_one_out(instance, UniformMatroid(9)).upper == 12


@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(1, 10)), min_size=1, max_size=9),
    st.integers(1, 30),
    st.sampled_from([1e-9, 1, 1e12]),
)
def test_a_knapsack_matches_enumeration(items, tenths, unit):
    values, sizes = [value * unit for value, _ in items], [size / 10 for _, size in items]
    found = leave_one_out(Instance(values, sizes=sizes), Knapsack(tenths / 10))
    best = best_subset(values, lambda each: sum(items[k][1] for k in each) <= tenths)
    assert found.exact
    assert found.lower == pytest.approx(best, rel=1e-12)


def test_a_knapsack_with_another_idea_of_what_fits_has_no_benchmark():
    class Roomy(Knapsack):
        def empty(self):
            return Knapsack(2 * self.capacity).empty()

    with pytest.raises(InputError, match="defined for a knapsack or a matroid"):
        leave_one_out(Instance([1, 2, 3]), Roomy(1))


def test_a_large_knapsack_matches_dynamic_programming_and_its_bracket_holds(monkeypatch):
    chance = np.random.default_rng(1)
    values, cents = chance.lognormal(size=600), chance.integers(1, 101, 600)
    best = np.zeros(3001)
    for k in np.argsort(-values)[1:]:
        best[cents[k] :] = np.maximum(best[cents[k] :], best[: -cents[k]] + values[k])
    instance = Instance(values, sizes=cents / 100)
    found = leave_one_out(instance, Knapsack(30))
    assert found.exact
    assert found.lower == pytest.approx(best[-1], rel=1e-12)
    monkeypatch.setattr(packing, "_MOST_WORK", 0)
    bracket = leave_one_out(instance, Knapsack(30))
    assert bracket.lower - 1e-9 <= best[-1] < bracket.upper < 1.01 * bracket.lower


@pytest.mark.parametrize("seed", range(4))
def test_matroids_match_enumeration(seed):
    chance = np.random.default_rng(seed)
    values, parts = chance.random(8).tolist(), chance.integers(3, size=8).tolist()
    edges = [tuple(pair) for pair in chance.integers(4, size=(8, 2)).tolist()]
    vectors = chance.integers(2, size=(8, 3))

    def forest(each):
        return not each or nx.is_forest(nx.MultiGraph([edges[k] for k in each]))

    def within_quota(each):
        return all([parts[k] for k in each].count(part) <= (2, 1, 1)[part] for part in range(3))

    def independent(each):
        return not each or np.linalg.matrix_rank(vectors[list(each)]) == len(each)

    for matroid, labels, allowed in [
        (GraphicMatroid(), edges, forest),
        (PartitionMatroid({0: 2}), parts, within_quota),
        (OracleMatroid(independent, 3), range(8), independent),
    ]:
        found = leave_one_out(Instance(values, labels=labels), matroid)
        assert found.lower == found.upper == best_subset(values, allowed)


def test_sizes_add_up_as_their_decimals():
    assert sum(map(Fraction, [0.1] * 10)) > 1
    assert Knapsack(1).allows([Arrival(0, 1, 0.1)] * 10)
    assert not Knapsack(1).allows([Arrival(0, 1, 1e-300)] + [Arrival(0, 1, 0.1)] * 10)


def test_a_graph_gives_its_rank_and_its_edges():
    matroid = GraphicMatroid(nx.disjoint_union(nx.cycle_graph(4), nx.path_graph(2)))
    assert matroid.rank_bound(99) == 4
    with pytest.raises(InputError, match="not an edge"):
        matroid.check_label((0, 2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, -math.inf],), "element 2: the value -inf is not finite"),
        (([1, math.nan],), "element 2: the value nan is not finite"),
        (([1, 2], [1.5, None]), "element 1: a time"),
        (([1, 2], None, [1, -0.1]), "element 2: a size"),
        (([1, 2], [0.5]), "as many"),
        (([],), "at least one"),
    ],
)
def test_a_faulty_instance_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance(*arguments)
