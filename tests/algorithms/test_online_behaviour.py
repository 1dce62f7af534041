import inspect
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known_inputs import mixture

from byzsec import algorithms as named
from byzsec.analysis import Attack
from byzsec.game import (
    Arrival,
    GraphicMatroid,
    Knapsack,
    OracleMatroid,
    PartitionMatroid,
    UniformMatroid,
    play,
)

N = 60
PARTS = PartitionMatroid({0: 3, 1: 1, 2: 0}, default=None)
EVEN_ONLY = OracleMatroid(lambda labels: len(labels) <= 4 and all(x % 2 == 0 for x in labels), 4)
PLAIN = [
    named.RandomElement(),
    named.TwoCheckpoints(),
    named.Dynkin(),
    named.ArgueOrdinal(),
    named.KnownDistribution(Attack("hard-intervals", N).distribution(), N**3),
    named.SingleValue(),
    named.KnapsackSecretary(3.5),
    named.KnapsackSecretary(3.5, 0.3, printed=True),
    named.KnapsackSecretary(3.5, estimate=5),
    named.UniformMatroidSecretary(5),
    named.PartitionMatroidSecretary(PARTS),
    named.PartitionMatroidSecretary(PARTS, printed=True),
    named.UniformMatroidSecretary(5, estimate=5, printed=True),
    *map(named.GeneralMatroidSecretary, (UniformMatroid(3), PARTS, GraphicMatroid(), EVEN_ONLY)),
    *map(named.SampleThreshold, (Knapsack(3.5), PARTS, GraphicMatroid(nx.petersen_graph()))),
]
ALL = [*PLAIN, *map(named.GuessedN, PLAIN[:7]), *map(named.EstimatedN, PLAIN[:11])]


def stream(algorithm, attack, seed):
    chance = np.random.default_rng(seed)
    instance = Attack(attack, N).draw(chance, algorithm.constraint)
    return list(instance.arrivals(*instance.draw_order(chance)))


def is_feasible(constraint, taken):
    labels = [arrival.label for arrival in taken]
    match constraint:
        case Knapsack(capacity):
            return sum(Fraction(repr(arrival.size)) for arrival in taken) <= capacity
        case UniformMatroid(rank):
            return len(taken) <= rank
        case PartitionMatroid(capacities):
            return all(count <= capacities[part] for part, count in Counter(labels).items())
        case GraphicMatroid():
            return not labels or nx.is_forest(nx.MultiGraph(labels))
    return constraint.is_independent(labels)


@pytest.mark.parametrize("algorithm", ALL, ids=lambda algorithm: algorithm.name)
def test_selections_are_feasible_and_owe_nothing_to_the_future(algorithm):
    ever_took = False
    for seed in range(24):
        arrivals = stream(algorithm, ["none", "staircase", "hard-intervals"][seed % 3], seed)
        cut = 10 + 2 * seed
        other = arrivals[:cut] + [a._replace(value=1e6 / a.value, time=1) for a in arrivals[cut:]]
        taken, otherwise = (play(algorithm, each, N, seed) for each in (arrivals, other))
        assert [k for k in taken if k <= cut] == [k for k in otherwise if k <= cut]
        assert is_feasible(algorithm.constraint, [arrivals[k - 1] for k in taken])
        assert is_feasible(algorithm.constraint, [other[k - 1] for k in otherwise])
        ever_took |= bool(otherwise)
    # A guess is nearly always above n, and `random` and `dynkin` then wait too long.
    assert ever_took or algorithm in (named.GuessedN(PLAIN[0]), named.GuessedN(PLAIN[2]))


def test_no_colour_reaches_an_algorithm():
    assert Arrival._fields == ("time", "value", "size", "label")
    for algorithm in ALL:
        assert list(inspect.signature(algorithm.draw).parameters) == ["n", "random"]


@pytest.mark.parametrize("algorithm", PLAIN[:5], ids=lambda algorithm: algorithm.name)
def test_ordinal_algorithms_see_only_the_order(algorithm):
    for seed in range(20):
        arrivals = stream(algorithm, "hard-intervals", seed)
        squeezed = [(arrival.time, 5 + arrival.value**0.1) for arrival in arrivals]
        assert play(algorithm, arrivals, seed=seed) == play(algorithm, squeezed, seed=seed)


EXTREMES = st.sampled_from([0, 5e-324, 1e-300, 1, 1, 2, 1e300, 1.7e308])
ROWS = st.tuples(st.sampled_from([0, 0.25, 0.3, 0.5, 0.75, 1]), EXTREMES, st.floats(5e-324, 1))


@settings(max_examples=25)
@given(st.lists(ROWS, max_size=12), st.integers(0, 99))
def test_odd_streams_get_feasible_answers(rows, seed):
    arrivals = [Arrival(*row, label=0) for row in sorted(rows)]
    unknown = named.KnownDistribution(mixture((1, [(3, 1)])), 8, intervals=1)
    for algorithm in (*PLAIN[:4], unknown, *PLAIN[5:15], named.SampleThreshold(Knapsack(0.5))):
        taken = play(algorithm, arrivals, max(3, len(arrivals)), seed)
        assert is_feasible(algorithm.constraint, [arrivals[k - 1] for k in taken])
