import math

import numpy as np
import pytest
from known_inputs import SEVEN, THREE

from byzsec import algorithms as named
from byzsec.algorithms.exact.against import win_probabilities_against
from byzsec.analysis import Against, Attack, simulate
from byzsec.discretize import FiniteGame
from byzsec.game import InputError, Instance

ORDINAL = [named.ArgueOrdinal(), named.TwoCheckpoints(), named.Dynkin(), named.RandomElement()]


def near(estimate, exact):
    """Within four standard errors."""
    return abs(estimate.mean - exact) <= 4 * math.sqrt(exact * (1 - exact) / estimate.trials)


@pytest.mark.parametrize(
    ("game", "distribution"),
    [(FiniteGame(3, 8), THREE), (FiniteGame(7, 12, "random"), SEVEN)],
)
def test_simulated_rates_agree_with_the_exact_figures(game, distribution):
    exact = win_probabilities_against(game, distribution)
    adversary = Against(distribution, game.n, game.slots)
    for algorithm in (*ORDINAL, named.KnownDistribution(distribution, game.slots, game.ties)):
        estimate = simulate(algorithm, adversary, 3000, seed=5, ties=game.ties)
        assert near(estimate, exact[algorithm.name]), algorithm.name


@pytest.mark.parametrize(("t1", "t2"), [(0, 0.5), (0.2, 0.6)])
def test_two_checkpoints_wins_its_closed_form(t1, t2):
    # A small red is ready to be taken, so that only g2 in [t1, t2] and the best green later wins.
    bare = Instance([3, 2, 1], [None, None, t2 + 1e-9])
    assert near(simulate(named.TwoCheckpoints(t1, t2), bare, 4000, 1), (t2 - t1) * (1 - t2))
    crowded = Instance([*range(40), 99, 98], [None] * 40 + [t2 + 0.1, 1])
    assert simulate(named.TwoCheckpoints(t1, t2), crowded, 1000, 1).low > (t2 - t1) * (1 - t2)


@pytest.mark.parametrize("algorithm", ORDINAL, ids=lambda algorithm: algorithm.name)
def test_the_staircase_holds_every_ordinal_algorithm_down(algorithm):
    estimate = simulate(algorithm, Attack("staircase", 5, reds=4), 1500, seed=2, target=1)
    assert 0.1 < estimate.mean < 1 / 5 or near(estimate, 1 / 5)


def test_one_spike_defeats_dynkin_and_not_the_paper():
    assert near(simulate(named.Dynkin(), Attack("none", 7), 2000, 1, target=1), 29 / 70)
    assert simulate(named.Dynkin(), Attack("early-spike", 50), 300, 1).mean == 0
    assert simulate(named.ArgueOrdinal(), Attack("early-spike", 50), 300, 1).low > 0.02


def test_value_is_measured_against_the_benchmark():
    estimate = simulate(named.RandomElement(), Instance([8, 2, 1, 0]), 3000, 1, measure="value")
    assert estimate.low < 11 / 8 < estimate.high
    assert estimate.capped.low < 2.5 / 4 < estimate.capped.high


def test_attacks_are_what_they_say():
    def draw(name):
        instance = Attack(name, 256).draw(np.random.default_rng(1))
        reds = 256 - len(instance.greens)
        return instance, instance.values[:reds], instance.times[:reds]

    instance, values, times = draw("staircase")
    steps = [instance.green_value(3), *values, instance.green_value(2)]
    assert (len(values), steps, list(times)) == (13, sorted(set(steps)), sorted(times))
    instance, values, times = draw("hard-intervals")
    assert np.ceil((times - 0.25) * 16).tolist() == list(range(1, 9))
    assert values.min() > instance.green_value(1)
    told = Attack("hard-intervals", 256).distribution().inputs[0].reds
    assert [(slot / 256**3, rank) for slot, rank in told] == list(
        zip(times, range(1, 9), strict=True)
    )
    instance, values, times = draw("early-spike")
    assert (values.tolist(), times.tolist()) == ([1000 * instance.green_value(1)], [0])
    instance, values, _ = draw("none")
    assert (len(values), 0 < instance.sizes.min() < instance.sizes.max() <= 1) == (0, True)


def test_processes_give_the_same_result():
    job = named.SingleValue(), Attack("decoys", 2000), 150, 9
    seen = []
    assert simulate(*job, workers=2, progress=lambda *now: seen.append(now)) == simulate(*job)
    assert len(seen) > 2
    assert seen[-1] == (150, 150)


@pytest.mark.parametrize(
    ("algorithm", "adversary", "options", "message"),
    [
        (named.Dynkin(), Instance([1, 2], [0.5, None]), {}, "two greens"),
        (named.SingleValue(), Instance([1, 0]), {}, r"V\* is 0"),
        (named.Dynkin(), Instance([1, 2]), {"trials": 0}, "trials"),
        (named.Dynkin(), Instance([1, 2]), {"ties": "win"}, "lose or random"),
        (named.KnapsackSecretary(2), Instance([1, 2]), {"measure": "wins"}, "by value"),
        (named.KnownDistribution(THREE), Instance([1, 2, 3]), {"target": 1}, "target 2 only"),
        (
            named.KnownDistribution(THREE),
            Instance([1, 2, 3]),
            {"target": 1, "measure": "value"},
            "target 2 only",
        ),
        (named.KnownDistribution(THREE), Against(THREE, 3), {"ties": "lose"}, "made for ties"),
        (named.KnownDistribution(THREE), Against(THREE, 3, 8), {}, "27 slots, not 8"),
        (named.PartitionMatroidSecretary(), Instance([1, 2]), {}, "part"),
    ],
)
def test_refusals(algorithm, adversary, options, message):
    with pytest.raises(InputError, match=message):
        simulate(algorithm, adversary, **options)
