import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from known_inputs import THREE

from byzsec import algorithms as named
from byzsec.algorithms.exact.against import win_probabilities_against
from byzsec.algorithms.ordinal.known_instance import KnownInstance
from byzsec.analysis import Against, Attack, simulate
from byzsec.analysis.simulation.attacks import ATTACK_NAMES
from byzsec.analysis.simulation.designs import DESIGNS
from byzsec.analysis.simulation.trials import briefed
from byzsec.discretize import FiniteGame, PureInput
from byzsec.game import (
    Arrival,
    GraphicMatroid,
    InputError,
    Instance,
    Knapsack,
    PartitionMatroid,
    play,
)
from byzsec.solvers import solve


def test_a_solution_stands_for_its_strategy_and_its_adversary():
    solution = solve(FiniteGame(3, 8))
    plain = named.OnlineStrategy(solution.algorithm), Against(solution.adversary, 3, 8)
    expected = simulate(*plain, 100, 1)
    for algorithm in (solution, solution.algorithm):
        for adversary in (solution, solution.adversary, Against(solution)):
            assert simulate(algorithm, adversary, 100, 1) == expected
    assert named.KnownDistribution(solution).slots == 8
    assert named.GuessedN(named.Dynkin).inner == named.Dynkin()
    exact = win_probabilities_against
    assert exact(solution.game, solution) == exact(solution.game, solution.adversary)
    stream = [(0.2, 1), (0.5, 3), (0.7, 2)]
    assert play(solution, stream, seed=1) == play(plain[0], stream, seed=1)


def test_what_is_no_algorithm_or_adversary_is_named():
    for algorithm, adversary, message in [
        ("dynkin", Instance([1, 2]), "not str"),
        (named.KnapsackSecretary, Instance([1, 2]), "capacity"),
        (named.Dynkin(), [1, 2], "not a list"),
        (named.Dynkin(), THREE, "does not record its n"),
    ]:
        with pytest.raises(InputError, match=message):
            simulate(algorithm, adversary)


def test_numpy_integers_are_integers():
    def run(kind):
        attack = Attack("decoys", kind(2000), reds=kind(3))
        algorithm = named.KnownDistribution(attack.distribution(), intervals=kind(2))
        result = simulate(algorithm, attack, kind(3), kind(1), target=kind(2))
        items = named.GeneralMatroidSecretary(PartitionMatroid({0: kind(2)}, None))
        other = simulate(items, Attack("climb", kind(20)), kind(3), kind(1))
        graph = named.GeneralMatroidSecretary(GraphicMatroid())
        edges = simulate(graph, Attack("climb", kind(20), groups=kind(3)), kind(3), kind(1))
        against = simulate(named.Dynkin(), Against(THREE, kind(3), kind(8)), kind(3), kind(1))
        return json.dumps([each.to_json() for each in (result, other, edges, against)])

    assert run(np.int32) == run(np.uint64) == run(int)


def test_a_rule_function_sees_times_and_ranks():
    asked = []

    def rule(history, n):
        asked.append((history, n))
        return np.bool_(len(history) == 3)

    assert play(named.as_algorithm(rule), [(0.1, 5), (0.5, 7), (1, 6), (1, 9)]) == [3]
    assert asked[-1] == (((0.1, 1), (0.5, 1), (1, 2)), 4)
    quarter = simulate(lambda history, n: 0.25, Instance([1, 2]), 1000, 1)
    assert quarter.mean == pytest.approx(7 / 16, abs=0.05)


@pytest.mark.parametrize("answer", [None, 1.5, -0.1, float("nan"), "1"])
def test_a_rule_must_give_a_probability(answer):
    with pytest.raises(InputError, match="no probability"):
        simulate(lambda history, n: answer, Instance([1, 2]))


def test_the_rank_comes_from_the_adversary():
    def rank(matroid, adversary):
        algorithm = briefed(named.EstimatedN(named.GeneralMatroidSecretary(matroid)), adversary)
        return algorithm.constraint.rank_bound(adversary.n)

    triangle = Instance([1] * 9, labels=[(1, 2), (2, 3), (1, 3)] * 3)
    assert rank(GraphicMatroid(), triangle) == 2
    assert rank(GraphicMatroid(nx.complete_graph(5)), triangle) == 4
    assert rank(GraphicMatroid(), Attack("none", 1000, groups=20)) == 19
    assert rank(GraphicMatroid(), Attack("none", 100)) == 9
    assert rank(PartitionMatroid(default=2), Attack("none", 100, groups=7)) == 14
    assert rank(PartitionMatroid({"a": 3}), Instance([1] * 9, labels=list("aaaabbbbc"))) == 5


@pytest.mark.parametrize("name", ATTACK_NAMES[5:])
def test_a_fixed_attack_keeps_to_n_and_its_reds(name):
    for n, reds in [(2, None), (3, None), (50, 0), (50, 7), (300, None)]:
        for constraint in (None, Knapsack(20), GraphicMatroid()):
            instance = Attack(name, n, reds=reds).instance(constraint)
            assert instance.n == n
            assert len(instance.greens) >= (2 if reds is None else n - reds)


def test_the_pincers_hold_the_robust_algorithms_down():
    assert simulate(named.ArgueOrdinal(), Attack("slow-pincer", 200), 1500, 1).high < 0.02
    instance = KnownInstance().discretized(Attack("pincer", 200).instance())
    assert simulate(KnownInstance(), instance, 1000, 1).high < 0.01


@pytest.mark.parametrize("n", [40, 1000, 70_000])
def test_no_threshold_set_on_a_falling_red_admits_a_later_element(n):
    instance = Attack("falling-reds", n).instance()
    reds = [
        Arrival(*red) for red in zip(instance.times, instance.values, strict=True) if red[0] >= 0
    ]
    stream = [*sorted(reds), Arrival(0.9, instance.values[instance.greens].max())]
    _, *branches = named.SingleValue().branches(n)
    rules = [branch.rule(Fraction(k, 300)) for branch in branches for k in range(300)]
    late = [rule for rule in rules if rule.checkpoints[0] > 0]
    assert len(late) > 400
    assert not any(rule.wants(arrival) for rule in late for arrival in stream)


def test_an_instance_is_told_only_if_a_distribution_can_hold_it():
    told = KnownInstance(10).for_instance(Instance([1, 4, 3, 2], [0.5, None, 0.2, None]))
    assert told.distribution.inputs == (PureInput([(2, 2), (5, 4)]),)
    for instance in (Instance([1, 2, 3], [0.55, None, None]), Instance([1, 2, 2])):
        with pytest.raises(InputError, match="--against"):
            KnownInstance(10).for_instance(instance)
        KnownInstance(10).for_instance(KnownInstance(10).discretized(instance))


def test_the_last_batch_is_cut_to_the_trials_asked_for():
    assert simulate(named.RandomElement(), Instance([1, 2]), 1500, 1).trials == 1500


def test_a_told_distribution_must_be_on_the_adversarys_grid():
    with pytest.raises(InputError, match="27 slots, not 8"):
        simulate(named.KnownDistribution(THREE), Against(THREE, 3, 8))


def test_the_typed_names_are_those_of_all_attacks():
    assert tuple(DESIGNS) == ATTACK_NAMES[5:]
